"""E[x], Var(x) and plim x. Their algebra is not known here, but each can serve as a name."""

from collections.abc import Mapping, Sequence

import sympy as sp

from kmenta.proofs.reading.names import Name
from kmenta.proofs.reading.pieces import latex_run
from kmenta.proofs.reading.syntax import Syntax, head, kind


def moment_at(items: Sequence[Syntax], indices: Mapping[str, sp.Expr]) -> tuple[Name, int] | None:
    """The name of the moment with which ``items`` start, and how many of them it takes up."""
    if len(items) < 2 or head(items[0]) not in ("MOMENT", "NAME") or kind(items[1]) != "factor":
        return None
    operator = items[0].children[0].value
    if head(items[0]) == "NAME" and (operator.stem != "E" or head(items[1]) != "group"):
        return None
    word = operator.stem.removeprefix(r"\mathrm{").rstrip("}")
    below = operator.at(indices).latex.removeprefix(operator.stem)
    below += "".join(_spelt(script, indices) for script in items[0].children[1:])
    atom = items[1].children[0]
    if inner := moment_at(items[1:], indices):
        argument, length = inner[0].latex, inner[1] + 1
    elif kind(atom) == "group":
        argument, length = _spelt(atom.children[1], indices), 2
    else:
        argument, length = _spelt(items[1], indices), 2
    if word in ("Cov", "Corr"):
        argument = ",".join(sorted(argument.split(",")))
    return Name(rf"\operatorname{{{word}}}{below}({argument})"), length


def _spelt(node: Syntax, indices: Mapping[str, sp.Expr]) -> str:
    tokens = list(node.scan_values(lambda _: True)) if hasattr(node, "children") else [node]
    return latex_run([_token_text(token, indices) for token in tokens])


def _token_text(token: Syntax, indices: Mapping[str, sp.Expr]) -> str:
    if isinstance(token.value, Name):
        return token.value.at(indices).latex
    if token.type == "FUNCTION":
        return rf"\operatorname{{{token}}}"
    return "^" if token.type == "CARET" else str(token)
