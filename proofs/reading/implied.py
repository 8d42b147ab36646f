"""What the use of a name shows it to be, though it was never declared."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

from kmenta.proofs.reading.names import Name
from kmenta.proofs.reading.syntax import Syntax

_CONSTANTS = {Name("e"), Name(r"\pi")}


class Use(Enum):
    ALONE = auto()
    BEFORE_A_BRACKETED_NAME = auto()
    BEFORE_A_BRACKET = auto()
    AS_A_VARIABLE = auto()


class Implied(NamedTuple):
    """``functions`` are like the f of f'(x), and ``variables`` like the π of ∂V/∂π."""

    functions: tuple[Name, ...]
    variables: tuple[Name, ...]


def uses_in(tree: Syntax) -> Iterator[tuple[Name, Use]]:
    tokens: list[Syntax] = ["", "", "", *tree.scan_values(lambda _: True), "", "", ""]
    for place, token in enumerate(tokens[3:-3], 3):
        if token.type != "NAME":
            continue
        before, after = tokens[place - 3 : place], tokens[place + 1 : place + 4]
        if before[2] in ("d", r"\partial") and (before[1] == "/" or before[:2] == ["}", "{"]):
            yield token.value, Use.AS_A_VARIABLE
        elif after[0] != "(":
            yield token.value, Use.ALONE
        elif after[2] == ")" and after[1].type == "NAME":
            yield token.value, Use.BEFORE_A_BRACKETED_NAME
        else:
            yield token.value, Use.BEFORE_A_BRACKET


def implied_by(uses: Iterable[tuple[Name, Use]], known: set[Name]) -> Implied:
    """A primed name before a bracket is a derivative only if it never stands without one."""
    by_use: dict[Use, set[Name]] = {use: set() for use in Use}
    for name, use in uses:
        by_use[use].add(name)
    alone = set(map(_unprimed, by_use[Use.ALONE] | by_use[Use.AS_A_VARIABLE]))
    of_a_name = by_use[Use.BEFORE_A_BRACKETED_NAME]
    called = of_a_name | by_use[Use.BEFORE_A_BRACKET]
    functions = {
        _unprimed(name)
        for name in called
        if "'" in name.marks and (name in of_a_name or _unprimed(name) in called)
    }
    variables = by_use[Use.AS_A_VARIABLE] & _CONSTANTS
    return Implied(
        tuple(sorted(functions - alone - known, key=str)), tuple(sorted(variables - known, key=str))
    )


def _unprimed(name: Name) -> Name:
    return replace(name, marks=tuple(m for m in name.marks if m != "'")) if name.marks else name
