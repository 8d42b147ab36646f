"""Formulas as an economist writes them: 1 - δ rather than -δ + 1, and fractions in front."""

from sympy import Add, Basic, Expr, Mul, Rational, S, factor_list, fraction, together
from sympy.printing.latex import LatexPrinter


def factored(expression: Expr) -> Expr:
    """A rational function in factors, each with a positive constant term if it has one."""
    numerator, denominator = fraction(together(expression))
    constant, factors = S.One, []
    for part, side in ((numerator, 1), (denominator, -1)):
        content, pairs = factor_list(part)
        constant *= content**side
        for factor, power in pairs:
            if factor.as_coeff_Add()[0].is_negative:
                factor, constant = -factor, constant * (-1) ** power
            factors.append(factor ** (side * power))
    return Mul(constant, *factors)


class _Typesetter(LatexPrinter):  # type: ignore[misc]
    def _as_ordered_terms(self, total: Add, order: str | None = None) -> list[Expr]:
        has_constant = total.as_coeff_Add()[0].is_positive
        terms: list[Expr] = total.as_ordered_terms("grlex")
        if has_constant and all(term.is_polynomial() for term in terms):
            terms = total.as_ordered_terms("rev-grlex") if len(total.free_symbols) == 1 else terms
            terms.sort(key=lambda term: not term.is_number)
        lead = next((term for term in terms if not term.could_extract_minus_sign()), terms[0])
        if len(terms) == 2 or terms[0].could_extract_minus_sign():
            terms.remove(lead)
            terms.insert(0, lead)
        return terms

    def _print_Mul(self, product: Mul) -> str:
        constant, rest = product.as_coeff_Mul()
        if not (isinstance(constant, Rational) and constant.q > 1 and fraction(rest)[1] == 1):
            return str(super()._print_Mul(product))
        body = self._print(rest)
        body = rf"\left({body}\right)" if rest.is_Add else body
        sign = "- " if constant < 0 else ""
        return rf"{sign}\frac{{{abs(constant.p)}}}{{{constant.q}}} {body}"


def typeset(expression: Basic) -> str:
    """``expression`` as LaTeX."""
    return str(_Typesetter({"ln_notation": True}).doprint(expression))
