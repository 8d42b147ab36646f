"""Which symbol of a formula is the output, which are inputs, and which are parameters."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from sympy import Expr, I, S, Symbol, count_ops, log, nan, oo, preorder_traversal, zoo

from kmenta.derive.codegen.printers import NumPyPrinter
from kmenta.derive.formula.function import Range, UserFunction
from kmenta.errors import InputError, require_choice, suggestion
from kmenta.output import printable

Reader = Callable[[str, Sequence[str]], Expr]  # text, and the names of several letters in it

MOST_INPUTS = 8
MOST_PARAMETERS = 60
_MOST_CHARACTERS = 5_000
_MOST_OPERATIONS = 1_000
_NAME = re.compile(r"[A-Za-z](\w*[A-Za-z0-9])?", re.ASCII)
_OUTPUTS = ("Y", "y", "Q", "q", "V", "C", "output")
_COSTS = ("C", "c", "TC", "cost")
_KINKED = {"Abs", "Max", "Min", "Piecewise", "sign", "floor", "ceiling"}
_RELATION = re.compile(r"(<=?|>=?|≤|≥|\\[lg]eq?(?![a-z]))")
# In f(K, L) = ... or ln C(w, r) = ..., the arguments only repeat what the right side shows.
_HEAD = re.compile(
    r"(?P<log>\\?(?:ln|log)[\s_]*)?(?!ln|log|exp|sqrt)(?P<name>[A-Za-z]\w*)"
    r"\s*(?:(?:\\left)?\([\w\s,;\\{}]*\))?",
    re.ASCII,
)


@dataclass(frozen=True)
class Sides:
    """A formula as read. ``names`` are its symbols, in the order in which they were written."""

    left: Expr | None
    right: Expr
    names: list[str]


def is_name(text: object) -> bool:
    """Whether ``text`` can be a symbol."""
    return isinstance(text, str) and bool(_NAME.fullmatch(text))


def read_sides(text: str, read: Reader, known: Iterable[str | None]) -> Sides:
    """An expression or an equation. What is ``known`` is read as one name, not as a product."""
    if not isinstance(text, str) or len(text) > _MOST_CHARACTERS:
        raise InputError(f"--formula takes text of at most {_MOST_CHARACTERS:,} characters.")
    *lefts, rest = re.split(r"[:&]?=(?![^{]*\})", text.strip().strip("$"))
    if len(lefts) > 1 or not all(side.strip() for side in (*lefts, rest)):
        raise InputError("--formula takes one expression or equation, such as Y = A*K^a*L^b.")
    words = [name for name in known if name and is_name(name)]
    left, right = None, read(rest.strip(), words)
    if lefts and (head := _HEAD.fullmatch(lefts[0].strip())):
        left = Symbol(head["name"], real=True)
        left = log(left) if head["log"] else left
    elif lefts:
        left = read(lefts[0].strip(), [*words, *_symbol_names(right)])
        if right.is_Symbol and right.name in _OUTPUTS and not left.is_Symbol:
            left, right = right, left
    sides = [right] if left is None else [left, right]
    for side in sides:
        _require_smooth(side)
    bare = re.sub("[α-ω]", lambda letter: _spelt(letter[0]), re.sub("[{}]", "", text))

    def position(name: str) -> int:
        found = re.search(rf"(?<![A-Za-z_]){re.escape(name)}(?![A-Za-z0-9_])", bare)
        return found.start() if found else len(bare)

    return Sides(left, right, sorted(_symbol_names(*sides), key=position))


def _spelt(greek: str) -> str:
    return f" {unicodedata.name(greek).split()[-1].lower().replace('lamda', 'lambda')} "


def read_bounds(assumptions: Sequence[str], read: Reader, names: Sequence[str]) -> dict[str, Range]:
    """Assumptions such as ``0 < delta < 1``, as a range for each name."""
    bounds: dict[str, Range] = {}
    for text in assumptions:
        pieces = _RELATION.split(text)
        sides = [read(piece, names) for piece in pieces[::2]]
        links = [
            pair if re.match(r"<|≤|\\l", sign) else pair[::-1]
            for pair, sign in zip(pairwise(sides), pieces[1::2], strict=True)
        ]
        simple = [
            (a.is_Symbol and b.is_Rational) or (a.is_Rational and b.is_Symbol) for a, b in links
        ]
        if not links or not all(simple):
            raise InputError(
                f"--assume has '{printable(text)}'. Compare one parameter with numbers, "
                "as in '0 < delta < 1'."
            )
        for small, large in links:
            name = (small if small.is_Symbol else large).name
            low, high = bounds.get(name, (None, None))
            low, high = (low, float(large)) if small.is_Symbol else (float(small), high)
            if low is not None and high is not None and low >= high:
                raise InputError(f"--assume leaves no range for {name}. Check the signs.")
            bounds[name] = low, high
    return bounds


def assign_roles(
    sides: Sides,
    inputs: Sequence[str],
    *,
    parameters: Sequence[str],
    time: str | None,
    cost: bool,
    bounds: Mapping[str, Range],
    output: str | None = None,
) -> UserFunction:
    """The function that two sides state. Without ``parameters``, every other symbol is one."""
    left, right, names = sides.left, sides.right, sides.names
    given = [*inputs, *parameters, *([time] if time else [])]
    for name in [*given, *bounds]:
        if name not in names:
            raise InputError(f"The formula has no '{printable(name)}'. {suggestion(name, names)}")
        if given.count(name) > 1:
            raise InputError(f"{name} is named twice. Give each symbol one role.")
    free = [name for name in names if name not in given]
    if left is None:
        spare = ["C", "cost"] if cost else ["Y", "Q", "output"]
        output = next(name for name in [*spare, "_".join([*names, "0"])] if name not in names)
        left = Symbol(output, real=True)
    elif output not in free:
        output = _output_name([name for name in _symbol_names(left) if name in free], free)
    unknown = list(parameters or [name for name in free if name != output])
    if not 0 < len(inputs) <= MOST_INPUTS or len(unknown) > MOST_PARAMETERS:
        raise InputError(
            f"Name from 1 to {MOST_INPUTS} of the formula's symbols with --inputs; up to "
            f"{MOST_PARAMETERS} others can be parameters. It has {', '.join(names) or 'none'}."
        )

    typed = {name: _symbol(name, bounds.get(name, (None, None))) for name in names}
    typed |= {name: Symbol(name, positive=True) for name in (output, *inputs)}
    function = UserFunction(
        left=left.xreplace({s: typed[s.name] for s in left.free_symbols}),
        right=right.xreplace({s: typed[s.name] for s in right.free_symbols}),
        output=typed[output],
        inputs=tuple(typed[name] for name in inputs),
        parameters=tuple(typed[name] for name in unknown),
        time=typed[time] if time else None,
        cost=cost or output in _COSTS,
        bounds=tuple(pair for pair in bounds.items() if pair[0] in unknown),
    )
    if function.stretch == 0 or function.equation.has(I, nan, zoo) or function.right.is_negative:
        raise InputError(f"The formula gives no positive {output}. Check its signs and both sides.")
    return function


def read_point(
    function: UserFunction, about: Mapping[str, float | str], read: Reader
) -> dict[Symbol, Expr]:
    """Where to expand: values of parameters, or of the inputs (else 1) and time (else 0)."""
    symbols = {each.name: each for each in (*function.variables, *function.parameters)}
    taken = {each.name: each for each in function.equation.free_symbols}
    point = {}
    about = {n if is_name(n) else str(read(n, list(taken))): text for n, text in about.items()}
    for name, text in about.items():
        require_choice("input or parameter", name, symbols)
        symbol, value = symbols[name], read(str(text), list(taken))
        _require_smooth(value)
        new = {s: taken.get(s.name, Symbol(s.name, positive=True)) for s in value.free_symbols}
        point[symbol] = value = value.xreplace(new)
        moving = [function.output, *function.variables, *(symbols.get(n, symbol) for n in about)]
        if value.has(*moving) or (symbol in function.inputs and value.is_positive is False):
            raise InputError(
                f"--about has {name} = {value}. Give a constant, such as 2 or {name}_0; "
                "that of an input must be positive."
            )
    if set(point) <= set(function.variables):
        return {x: S.One if x in function.inputs else S.Zero for x in function.variables} | point
    if set(point) & set(function.variables):
        raise InputError("--about takes values of inputs or of parameters. Give one kind.")
    return point


def _symbol_names(*sides: Expr) -> list[str]:
    return sorted({symbol.name for side in sides for symbol in side.free_symbols})


def _output_name(on_left: list[str], free: list[str]) -> str:
    if len(on_left) == 1:
        return on_left[0]
    for name in _OUTPUTS:
        if name in (on_left or free):
            return name
    raise InputError("The formula does not show which symbol is the output. Call it Y.")


def _symbol(name: str, ends: Range) -> Symbol:
    if not is_name(name):
        raise InputError(f"'{printable(name)}' cannot name a symbol. Use letters and digits.")
    low, high = ends
    if low is not None and low >= 0:
        return Symbol(name, positive=True)
    return (
        Symbol(name, negative=True) if high is not None and high <= 0 else Symbol(name, real=True)
    )


def _require_smooth(side: Expr) -> None:
    if not isinstance(side, Expr) or side.is_Matrix or side.has(nan, zoo, oo, -oo):
        raise InputError("The formula is not a finite number. Look for a division by zero.")
    for part in preorder_traversal(side):
        if type(part).__name__ in _KINKED:
            raise InputError(
                f"The formula has {type(part).__name__}, which is not smooth. Write a function "
                "with derivatives everywhere; a CES with a large rho comes close to a minimum."
            )
    if count_ops(side) > _MOST_OPERATIONS:
        raise InputError(f"The formula has over {_MOST_OPERATIONS:,} operations. Shorten it.")
    NumPyPrinter().text(side)  # refuses the functions that have no code
