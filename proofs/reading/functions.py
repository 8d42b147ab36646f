"""The functions that have fixed names."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import sympy as sp

from kmenta.proofs.reading import arithmetic, limits
from kmenta.proofs.reading.faults import Unreadable
from kmenta.proofs.reading.names import Name
from kmenta.proofs.reading.scope import Scope
from kmenta.proofs.reading.syntax import Syntax, brackets, scripts_of
from kmenta.proofs.statement import BigO, LittleO, Power

if TYPE_CHECKING:
    from kmenta.proofs.reading.meaning import Meaning

_EVERYWHERE = {"sin": sp.sin, "cos": sp.cos, "sinh": sp.sinh, "cosh": sp.cosh, "tanh": sp.tanh}
_EVERYWHERE |= {"arctan": sp.atan, "abs": sp.Abs, "sgn": sp.sign, "erf": sp.erf}
_RATIOS = {"tan": (sp.tan, sp.cos), "cot": (sp.cot, sp.sin)}
_RATIOS |= {"sec": (sp.sec, sp.cos), "csc": (sp.csc, sp.sin)}
_PHI = Name(r"\Phi")


def apply(meaning: Meaning, factor: Syntax, arguments: list[sp.Expr], scope: Scope) -> sp.Expr:
    """``factor`` is the function's name with its scripts, as in log_2 or ln^2."""
    name = str(factor.children[0])
    if name in ("max", "min") and (len(factor.children) > 1 or len(arguments) < 2):
        cause = (
            rf"\{name} takes a list of values. For an optimum, state its first-order conditions."
        )
        raise Unreadable(cause, factor)
    scripts = scripts_of(factor, {"above", "below"} if name == "ln" else {"above"})
    value = _value(meaning, name, arguments, factor)
    if "below" in scripts:
        value *= meaning.power(
            meaning.logarithm(meaning.number(scripts["below"], scope)), -1, factor
        )
    if "above" not in scripts:
        return value
    exponent = meaning.number(scripts["above"], scope)
    if exponent == -1:
        raise Unreadable(
            "Is this the inverse function or 1 over it? Write it out.", scripts["above"]
        )
    return meaning.power(value, exponent, factor)


def _value(meaning: Meaning, name: str, arguments: list[sp.Expr], at: Syntax) -> sp.Expr:
    if name in ("max", "min", "diag"):
        numbers = [arithmetic.scalar(argument, at) for argument in arguments]
        if name == "diag":
            return sp.ImmutableMatrix(sp.diag(*numbers))
        if any(number.is_extended_real is False or number is sp.nan for number in numbers):
            raise Unreadable("One of these values is not a real number.", at)
        return (sp.Max if name == "max" else sp.Min)(*numbers)
    if len(arguments) > 1:
        raise Unreadable(f"{name} takes one argument.", at)
    if name in ("det", "tr"):
        return _of_matrix(meaning, name, arguments[0], at)
    argument = arithmetic.scalar(arguments[0], at)
    if name == "ln":
        return meaning.logarithm(argument)
    if name == "exp":
        return meaning.power(sp.E, argument, at)
    if name in _RATIOS:
        function, denominator = _RATIOS[name]
        meaning.power(denominator(argument), -1, at)
        return function(argument)
    if name in ("arcsin", "arccos"):
        meaning.powers.append(Power(1 - argument**2, sp.S.Half))
        return (sp.asin if name == "arcsin" else sp.acos)(argument)
    return _EVERYWHERE[name](argument)


def _of_matrix(meaning: Meaning, name: str, matrix: sp.Expr, at: Syntax) -> sp.Expr:
    if matrix in meaning.from_matrices:
        return matrix
    if not matrix.is_Matrix:
        cause = r"This needs a matrix of known size. Declare one as A \in \mathbb{R}^{n \times n}."
        raise Unreadable(cause, at)
    if name == "det":
        return arithmetic.determinant(matrix, at)
    arithmetic.square(matrix, at)
    return matrix.trace() if isinstance(matrix, sp.MatrixBase) else sp.Trace(matrix)


def modest(argument: sp.Expr, at: Syntax) -> sp.Expr:
    """The argument of a factorial, which SymPy works out at once."""
    number = arithmetic.scalar(argument, at).as_coeff_Add()[0]
    if number.is_Rational and abs(number) > limits.FACTORIAL:
        raise Unreadable(f"This factorial is too large; the limit is {limits.FACTORIAL:,}.", at)
    return argument


def special(
    meaning: Meaning, name: Name, group: Syntax, scope: Scope
) -> Callable[[sp.Expr], sp.Expr] | None:
    """O, o, Γ, Φ or φ before a bracket, unless the claim uses the letter for something else."""
    if (
        brackets(group) == "{}"
        or not meaning.is_free(name, scope)
        or name in meaning.standing_alone
    ):
        return None
    if name.latex in ("O", r"\mathcal{O}", "o"):
        return LittleO if name.latex == "o" else BigO
    if name.stem in ("O", "o") and name.letters & {"p", "P"}:
        raise Unreadable("Orders in probability are not supported.", group)
    if name.latex == r"\Gamma":
        meaning.note("Γ is the gamma function.")
        return lambda x: sp.gamma(modest(x, group))
    if name == _PHI:
        meaning.note("Φ is the standard normal distribution function.")
        return lambda x: (1 + sp.erf(x / sp.sqrt(2))) / 2
    with_phi = _PHI in meaning.written | meaning.context.mentioned and meaning.is_free(_PHI, scope)
    if name.latex in (r"\phi", r"\varphi") and with_phi and _PHI not in meaning.standing_alone:
        meaning.note("φ is the standard normal density.")
        return lambda x: sp.exp(-(x**2) / 2) / sp.sqrt(2 * sp.pi)
    return None
