"""From an expansion's coefficients back to the parameters, and the identities among them.

Each coefficient gives an equation. One that is linear in an unknown is solved and substituted;
otherwise a resultant removes the unknown. What is left without unknowns is an identity. Of an
equation's factors, only the one that vanishes at a generic point of the model is kept.
"""

from collections.abc import Iterator, Mapping

from sympy import (
    Add,
    Eq,
    Expr,
    Matrix,
    Mul,
    Symbol,
    degree,
    exp,
    factor_list,
    fraction,
    lcm_list,
    resultant,
    solve,
    together,
)

from kmenta.derive.codegen.printers import NumPyPrinter
from kmenta.derive.formula.atoms import Atoms, factored_atoms, tidy
from kmenta.derive.formula.identification import NEGLIGIBLE, Values, number
from kmenta.derive.rational_functions import lowest_terms
from kmenta.derive.typesetting import factored
from kmenta.errors import InputError

Coefficients = Mapping[Symbol, Expr]


def linear_identities(coefficients: Coefficients) -> dict[Symbol, Expr]:
    """The coefficients that are linear in earlier ones, with numbers as weights."""
    atoms, names = Atoms(), [1, *coefficients]
    parts = [fraction(together(atoms.rational(value))) for value in coefficients.values()]
    common = lcm_list([bottom for _, bottom in parts])
    cleared = [common, *(top * lowest_terms(common / bottom) for top, bottom in parts)]
    columns = [each.expand().as_coefficients_dict() for each in cleared]
    monomials = dict.fromkeys(monomial for column in columns for monomial in column)
    table = Matrix([[column[monomial] for column in columns] for monomial in monomials])
    found = {}
    for weights in table.to_DM().to_field().nullspace(divide_last=True).to_Matrix().tolist():
        last = max(at for at, weight in enumerate(weights) if weight != 0)
        found[names[last]] = -Matrix(weights[:last]).dot(names[:last])
    return found


def _one_exponential(value: Expr) -> Expr:
    factors = Mul.make_args(factored_atoms(value))
    power = Add(*(factor.exp for factor in factors if isinstance(factor, exp)))
    return Mul(*(factor for factor in factors if not isinstance(factor, exp)), exp(tidy(power)))


class Elimination:
    """The equations ``name = value``, and ``constraint = 0``, which hold at ``point``."""

    def __init__(
        self, coefficients: Coefficients, constraint: Expr, unknowns: list[Symbol], point: Values
    ) -> None:
        self.names = list(coefficients)
        self.atoms = atoms = Atoms()
        self.pending = [name - atoms.rational(value) for name, value in coefficients.items()]
        self.pending += [atoms.rational(constraint)] if constraint != 0 else []
        self.parameters = unknowns
        self.unknowns = [w for w, meaning in atoms.meanings.items() if meaning.has(*unknowns)]
        self.unknowns += unknowns
        valued = {**coefficients, **atoms.meanings}
        self.point = point | {symbol: number(value, point) for symbol, value in valued.items()}
        self.solution: dict[Symbol, Expr] = {}

    def identities(self) -> Iterator[Eq]:
        """Runs the elimination, and gives each identity as it is found."""
        waiting: list[Expr] = []
        for equation in self.pending:
            waiting.append(equation)
            while True:
                reduced = [self._reduced(each) for each in waiting]
                waiting = [each for each in reduced if each.has(*self.unknowns)]
                yield from (self._identity(e) for e in reduced if e != 0 and e not in waiting)
                if not any(map(self._solve_linear, waiting)):
                    break
        while waiting:
            pairs = [(e, u) for e in waiting for u in self.unknowns if e.has(u)]
            pivot, unknown = min(pairs, key=lambda pair: (degree(*pair), pair[0].count_ops()))
            rest = [resultant(e, pivot, unknown) if e.has(unknown) else e for e in waiting]
            reduced = [self._reduced(each) for each in rest]
            waiting = [each for each in reduced if each.has(*self.unknowns)]
            yield from (self._identity(e) for e in reduced if e != 0 and e not in waiting)

    def recovered(self) -> dict[Symbol, Expr]:
        """The parameters that have one closed form. Call it after ``identities``."""
        known = {
            p: self.atoms.restored(v) for p, v in self.solution.items() if p in self.parameters
        }
        ties = [self.atoms.restored(w - v) for w, v in self.solution.items() if w not in known]
        for _ in self.parameters:  # an atom that is restored may bring a solved parameter back
            closed = {p: v for p, v in known.items() if not v.has(*self.parameters)}
            known = {p: value.xreplace(closed) for p, value in known.items()}
            for tie in ties:
                known = self._invert(tie.xreplace(known).xreplace(known), known)
        return {p: _one_exponential(v) for p, v in known.items() if not v.has(*self.parameters)}

    def _invert(self, tie: Expr, known: Values) -> Values:
        """Solves ``tie = 0``, such as ln γ = c, if it holds one unknown and has one root."""
        left = [p for p in self.parameters if tie.has(p)]
        if len(left) != 1 or left[0] in known:
            return known
        try:
            roots = solve(factored_atoms(tie), left[0], check=False, simplify=False)
            for root in roots:
                NumPyPrinter().text(root)  # Lambert's W, for one, has no code
        except (NotImplementedError, TypeError, InputError):
            return known
        if len(roots) != 1 or not self._vanishes(roots[0] - left[0]):
            return known
        found = {left[0]: roots[0]}
        return {p: value.xreplace(found) for p, value in known.items()} | found

    def _vanishes(self, value: Expr) -> bool:
        size = sum(abs(number(term, self.point)) for term in value.as_ordered_terms())
        return bool(abs(number(value, self.point)) <= NEGLIGIBLE * size)

    def _reduced(self, equation: Expr) -> Expr:
        top = fraction(together(lowest_terms(equation.xreplace(self.solution))))[0]
        if top == 0 or (not top.has(*self.unknowns) and degree(top, self._last(top)) == 1):
            return top
        factors = (factor for factor, _ in factor_list(top)[1] if self._vanishes(factor))
        return next(factors, top)

    def _solve_linear(self, equation: Expr) -> bool:
        slopes = {u: equation.diff(u).expand() for u in self.unknowns if equation.has(u)}
        linear = [u for u, slope in slopes.items() if not (slope.has(u) or self._vanishes(slope))]
        if not linear:
            return False
        unknown = min(linear, key=lambda u: (slopes[u].has(*self.unknowns), slopes[u].count_ops()))
        found = {unknown: lowest_terms(-equation.xreplace({unknown: 0}) / slopes[unknown])}
        self.solution = {u: lowest_terms(v.xreplace(found)) for u, v in self.solution.items()}
        self.solution |= found
        return True

    def _last(self, equation: Expr) -> Symbol:
        return next(name for name in reversed(self.names) if equation.has(name))

    def _identity(self, equation: Expr) -> Eq:
        """With the terms in the last coefficient on the left."""
        right = -equation.xreplace({self._last(equation): 0})
        left, right = factored((equation + right).expand()), factored(right)
        scale, left = left.as_coeff_Mul()
        return Eq(self.atoms.restored(left), self.atoms.restored(right / scale), evaluate=False)
