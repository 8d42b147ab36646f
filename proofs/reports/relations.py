"""Shows a statement as it was read, in LaTeX and in plain text."""

import re
import unicodedata
from itertools import islice

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from kmenta.proofs.reading.pasted import COMBINING
from kmenta.proofs.reading.vocabulary import GREEK
from kmenta.proofs.results import Shown
from kmenta.proofs.statement import Relation, Statement

_LARGEST = 600  # nodes; past this nobody reads it, and printing takes longer than proving
_TOO_LONG = "(too long to show)"
_LATEX_SIGNS = {"!=": r"\ne", "<=": r"\le", ">=": r"\ge", "≈": r"\approx"}
_ACCENTS = {command: mark for mark, command in reversed(COMBINING.items())}


def plain_name(latex: str) -> str:
    """``\\hat{\\beta}_{1}`` as ``β̂_1``. Other text passes through."""
    text = re.sub(r"\\(?:var)?([A-Za-z]+)(?: (?=[A-Za-z]))?", _letter, latex)
    text = re.sub(r"\\(?:mathrm|mathbf|operatorname)\{([^{}]*)\}", r"\1", text)
    for _ in range(2):
        text = re.sub(r"(\\[a-z]+)\{([^{}\\][\u0300-\u036f]?)\}", _accented, text)
    return re.sub(r"([_^])\{(\w+|\*+)\}", r"\1\2", text).replace("^*", "*")


def _letter(command: re.Match[str]) -> str:
    if command[0].strip() not in GREEK or command[1] in ("ell", "imath", "jmath"):
        return command[0]
    if command[0].strip() in (r"\epsilon", r"\phi", r"\vartheta"):
        return {"epsilon": "ϵ", "phi": "ϕ", "theta": "ϑ"}[command[1]]
    case = "CAPITAL" if command[1][0].isupper() else "SMALL"
    return unicodedata.lookup(f"GREEK {case} LETTER {command[1].upper().replace('MBD', 'MD')}")


def _accented(accent: re.Match[str]) -> str:
    return accent[2] + _ACCENTS[accent[1]] if accent[1] in _ACCENTS else accent[0]


class _Latex(LatexPrinter):  # type: ignore[misc]
    """Prints so that the reader takes it back to the same expression."""

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        return str(symbol.name)

    _print_Dummy = _print_MatrixSymbol = _print_Symbol

    def _print_Indexed(self, member: sp.Indexed) -> str:
        indices = ",".join(map(self._print, member.indices))
        name, joined = re.subn(
            r"_\{(.*?)\}(?=\^|$)", lambda m: f"_{{{m[1]},{indices}}}", member.base.name
        )
        return name if joined else f"{name}_{{{indices}}}"

    def _print_Function(self, call: sp.Function, exp: str | None = None) -> str:
        name = {"BigO": "O", "LittleO": "o"}.get(call.func.__name__)
        if name is None and not isinstance(call, sp.core.function.AppliedUndef):
            return str(super()._print_Function(call, exp))
        text = rf"{name or call.func.__name__}\left({', '.join(map(self._print, call.args))}\right)"
        return text if exp is None else f"{text}^{{{exp}}}"

    _print_AppliedUndef = _print_Function

    def _print_Derivative(self, derivative: sp.Derivative) -> str:
        order = sum(count for _, count in derivative.variable_count)
        below = " ".join(
            rf"\partial {self._print(variable)}" + (f"^{{{count}}}" if count > 1 else "")
            for variable, count in reversed(derivative.variable_count)
        )
        sign = r"\partial" + (f"^{{{order}}}" if order > 1 else "")
        return rf"\frac{{{sign}}}{{{below}}}\left[{self._print(derivative.expr)}\right]"

    def _needs_mul_brackets(self, factor: sp.Expr, first: bool = False, last: bool = False) -> bool:
        reaches_on = isinstance(factor, sp.Derivative | sp.Limit | sp.Product) and not last
        return reaches_on or bool(super()._needs_mul_brackets(factor, first, last))


class _Text(StrPrinter):  # type: ignore[misc]
    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        name = plain_name(symbol.name)
        return name.replace("*", "∗")  # a star on a name is not a product

    _print_Dummy = _print_MatrixSymbol = _print_Symbol

    def _print_MatrixBase(self, matrix: sp.MatrixBase) -> str:
        return str(self._print(matrix.tolist()))


def latex_of(expression: sp.Expr) -> str:
    return str(_Latex({"ln_notation": True, "inv_trig_style": "full"}).doprint(expression))


def shown(relation: Relation) -> Shown:
    sign = relation.operator if relation.tolerance is None else "≈"
    (left, left_text), (right, right_text) = (
        _side(side, rounded=sign == "≈") for side in (relation.left, relation.right)
    )
    latex, text = (
        f"{left} {_LATEX_SIGNS.get(sign, sign)} {right}",
        f"{left_text} {sign} {right_text}",
    )
    if relation.tolerance is not None:
        text += f" ± {float(relation.tolerance):.3g}"
        latex += rf" \pm {sp.latex(sp.Float(relation.tolerance, 3))}"
    return Shown(latex, text, relation.label)


def _side(side: sp.Expr, *, rounded: bool) -> tuple[str, str]:
    if any(True for _ in islice(sp.preorder_traversal(side), _LARGEST, None)):
        return rf"\text{{{_TOO_LONG}}}", _TOO_LONG
    if rounded and side.is_Rational:
        side = sp.Float(side, 10)
    text = _Text({"full_prec": False}).doprint(side)
    return latex_of(side), text.replace("**", "^")


def assumptions_shown(statement: Statement) -> tuple[Shown, ...]:
    """The assumptions that are linked to the claim by shared names."""

    def names(relation: Relation) -> set[sp.Basic]:
        return set(sp.Tuple(relation.left, relation.right).atoms(sp.Symbol, sp.MatrixSymbol))

    linked = set().union(*map(names, statement.relations))
    used = {assumption: names(assumption) for assumption in statement.assumptions}
    for _ in used:
        linked = linked.union(*(own for own in used.values() if own & linked))
    return tuple(shown(assumption) for assumption, own in used.items() if own & linked)
