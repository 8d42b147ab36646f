"""The conditions of ``--where``. They are parsed by a grammar, and never run as code.

A comparison with a missing value is neither true nor false, as in SQL and R, so truth is carried
as a number: 1, 0 or NaN. Rows whose condition is unknown are left out, and counted aloud.
"""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, reduce
from typing import Any

import numpy as np
from lark import Lark, Token, Tree, UnexpectedInput
from numpy.typing import NDArray

from kmenta.errors import InputError, suggestion
from kmenta.numeric.arrays import Array
from kmenta.numeric.data.columns import Columns
from kmenta.output import printable

_LONGEST = 10_000
_GRAMMAR = r"""
?either: both (_OR both)*
?both: negation (_AND negation)*
?negation: _NOT negation -> negated | comparison
?comparison: sum (RELATION sum)* | sum _IN values -> member | sum _NOT _IN values -> stranger
values: ("(" | "[" | "{" | _C) sum ("," sum)* ","? (")" | "]" | "}") | NUMBER ":" NUMBER -> span
?sum: product | sum SIGN product -> arithmetic
?product: signed | product TIMES signed -> arithmetic
?signed: SIGN signed | power
?power: atom | atom POWER signed -> arithmetic
?atom: NUMBER -> number | TEXT -> text | NAME -> column | QUOTED -> column | "." -> absent
     | NAME "(" either ("," either)* ")" -> call | "(" either ")"
_OR.2: /or\b|\|\|?/i
_AND.2: /and\b|&&?/i
_NOT.2: /not\b|[!~](?!=)/i
_IN.2: /in\b|%in%/i
_C: "c("
RELATION: /[<>=!~]=|<>|[<>=]/
SIGN: /[-+]/
TIMES: /\*(?!\*)|\/|%%?/
POWER: /\*\*|\^/
NUMBER.2: /(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?/
NAME: /[^\W\d][\w.]*/
QUOTED: /`[^`]+`/
TEXT: /"[^"]*"|'[^']*'/
%ignore /\s+/
"""
_PASTED = str.maketrans(
    {"−": "-", "≤": "<=", "≥": ">=", "≠": "!=", "‘": "'", "’": "'", "“": '"', "”": '"', "×": "*"}
)
_RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    **dict.fromkeys(("==", "="), operator.eq),
    **dict.fromkeys(("!=", "~=", "<>"), operator.ne),
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
}
_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide},
    **{"^": np.power, "**": np.power, "%": np.mod, "%%": np.mod},
}
_FUNCTIONS = {"log": np.log, "ln": np.log, "exp": np.exp, "sqrt": np.sqrt, "abs": np.abs}
_MISSING_TESTS = ("missing", "mi", "is.na", "isna")
_CONSTANTS = {"true": 1.0, "false": 0.0}


def matching_rows(
    table: Columns, expression: str, notes: list[str] | None = None
) -> NDArray[np.bool_]:
    """Where ``expression`` is true. What the user should know of it is added to ``notes``."""
    if not isinstance(expression, str) or len(expression) > _LONGEST:
        raise InputError(f"--where takes a condition as text, of at most {_LONGEST} characters.")
    text = expression.translate(_PASTED)
    condition = _Condition(table, [] if notes is None else notes)
    try:
        with np.errstate(all="ignore"):
            truth = condition.truth(_parser().parse(text))
    except UnexpectedInput as error:
        ended = getattr(getattr(error, "token", None), "type", "") == "$END"
        at = len(text) if ended else error.pos_in_stream or 0
        raise InputError(
            f"--where cannot be read at the mark:\n    {printable(text)}\n    {' ' * at}^\n"
            "Write a condition such as: year >= 1970 and state in ('Ohio', 'Utah'). "
            "A column name with spaces goes in backticks: `value added` > 0."
        ) from None
    except RecursionError:
        raise InputError("--where is nested too deeply. Use 'in' for a list of values.") from None
    if truth.ndim == 0:
        raise InputError(
            "--where names no column. Write a column's name bare or in backticks, not in quotes."
        )
    if unknown := int(np.isnan(truth).sum()):
        rows = "1 row was" if unknown == 1 else f"{unknown} rows were"
        condition.notes.append(f"{rows} left out because --where needs a value that is missing.")
    return np.asarray(truth == 1)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, start="either", parser="lalr")


def _known(truth: Any, *operands: Array) -> Array:
    return np.where(reduce(np.logical_or, map(np.isnan, operands)), np.nan, truth)


def _any(truths: list[Array]) -> Array:
    return np.where(reduce(np.fmax, truths) == 1, 1.0, reduce(np.maximum, truths))


def _all(truths: list[Array]) -> Array:
    return 1 - _any([1 - truth for truth in truths])


@dataclass
class _Condition:
    table: Columns
    notes: list[str]

    def truth(self, node: Tree[Token]) -> Array:
        value = self.value(node)
        if not np.all((value == 0) | (value == 1) | np.isnan(value)):
            raise InputError(
                "--where has a part that is a number, not true or false. "
                "Compare it with something: year == 1970 or year == 1980."
            )
        return value

    def value(self, node: Any) -> Array:
        parts = node.children
        match node.data:
            case "either":
                return _any([self.truth(part) for part in parts])
            case "both":
                return _all([self.truth(part) for part in parts])
            case "negated":
                return 1 - self.truth(parts[0])
            case "comparison":
                links = range(0, len(parts) - 1, 2)
                return _all([self.compare(*parts[at : at + 3]) for at in links])
            case "member":
                return self.member(*parts)
            case "stranger":
                return 1 - self.member(*parts)
            case "arithmetic":
                left, right = self.value(parts[0]), self.value(parts[2])
                return _known(_ARITHMETIC[parts[1]](left, right), left, right)
            case "signed":
                return self.value(parts[1]) * (-1 if parts[0] == "-" else 1)
            case "number":
                return np.array(float(parts[0]))
            case "call":
                return self.call(str(parts[0]), parts[1:])
            case "column":
                name = parts[0].strip("`")
                if name.lower() in _CONSTANTS and name not in self.table.data:
                    return np.array(_CONSTANTS[name.lower()])
                return self.table.numbers(self.column(node))
        raise InputError(
            f"--where uses {printable(parts[0]) if parts else '.'} where a number or a condition "
            "belongs. Text can only be compared with a column; a column's name goes in backticks."
        )

    def column(self, node: Any) -> Any:
        try:
            return self.table.find(node.children[0].strip("`"))
        except InputError as error:
            raise InputError(
                f"{error} In --where, text goes in quotes (state == 'Ohio'), "
                "and missing(x) tests for a missing value."
            ) from None

    def call(self, name: str, arguments: list[Any]) -> Array:
        first, *rest = arguments
        if name in _MISSING_TESTS:
            return _any([self.missing(each) for each in arguments])
        if name == "inlist" and rest:
            return self.member(first, Tree("values", rest))
        if name in ("inrange", "between") and len(rest) == 2:
            return _all([self.compare(first, ">=", rest[0]), self.compare(first, "<=", rest[1])])
        if name in _FUNCTIONS and not rest:
            return np.asarray(_FUNCTIONS[name](self.value(first)))
        raise InputError(
            f"--where has no function {printable(name)} of {len(arguments)} argument(s). It has "
            f"{', '.join(_FUNCTIONS)}, missing(x), inlist(x, a, b, ...) and inrange(x, low, high)."
        )

    def missing(self, node: Any) -> Array:
        if node.data == "column":
            return (self.table.groups(self.column(node)) < 0).astype(float)
        return np.asarray(np.isnan(self.value(node)), float)

    def member(self, node: Any, values: Any) -> Array:
        if values.data == "span":
            value, (low, high) = self.value(node), sorted(map(float, values.children))
            return _known((low <= value) & (value <= high) & ((value - low) % 1 == 0), value)
        return _any([self.compare(node, "==", each) for each in values.children])

    def compare(self, left: Any, relation: str, right: Any) -> Array:
        holds = _RELATIONS[relation]
        if right.data == "absent":  # Stata's missing value is larger than every number
            return np.asarray(holds(self.missing(left), 1), float)
        if left.data == "text" and right.data == "column":
            return self.compare_text(right, lambda a, b: holds(b, a), left, relation)
        if left.data == "column" and right.data == "text":
            return self.compare_text(left, holds, right, relation)
        if left.data == right.data == "text":
            raise InputError(
                f"--where compares two texts. If {printable(left.children[0])} is a column, "
                "write its name bare or in backticks."
            )
        second, first = self.value(right), self.value(left)  # text without quotes is on the right
        return _known(holds(first, second), first, second)

    def compare_text(
        self, column: Any, holds: Callable[[Any, Any], Any], text: Any, relation: str
    ) -> Array:
        key, wanted = self.column(column), text.children[0][1:-1].strip()
        codes = self.table.groups(key)
        distinct, first_rows = np.unique(codes, return_index=True)
        cells = np.asarray(self.table.data[key])[first_rows[distinct >= 0]]
        labels = self.table.attrs.get("value_labels", {}).get(key, {})
        if cells.dtype.kind == "M":
            return self.compare_dates(key, holds, wanted)
        if cells.dtype.kind in "fiu" and not labels:
            try:
                number = float(wanted)
            except ValueError:
                raise InputError(
                    f"--where compares {printable(key)}, which holds numbers, with the text "
                    f"'{printable(wanted)}'. Give a number; missing(x) tests for a missing value."
                ) from None
            values = self.table.numbers(key)
            return _known(holds(values, number), values)
        texts = [str(labels.get(cell, cell)).strip() for cell in cells]
        if wanted == "" and relation in ("==", "=", "!=", "~=", "<>"):
            return np.asarray(holds(codes < 0, True), float)
        if wanted not in texts and relation not in ("<", "<=", ">", ">="):
            known = suggestion(wanted, map(printable, texts[:1000]))
            self.notes.append(f"{printable(key)} is never '{printable(wanted)}'. {known}")
        return np.array([*(holds(each, wanted) for each in texts), np.nan], float)[codes]

    def compare_dates(self, key: Any, holds: Callable[[Any, Any], Any], wanted: str) -> Array:
        dates = np.asarray(self.table.data[key])
        try:
            return np.where(np.isnat(dates), np.nan, holds(dates, np.datetime64(wanted)))
        except ValueError:
            raise InputError(
                f"--where compares the dates in {printable(key)} with '{printable(wanted)}'. "
                "Write a date as '1990-12-31'."
            ) from None
