"""Users' own commands, from \\newcommand and its kin. Expanding them only replaces text."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from kmenta.errors import InputError
from kmenta.proofs.reading import limits

DEFINER = re.compile(
    r"\\(?:(?:new|renew|provide)command|DeclareRobustCommand|DeclareMathOperator"
    r"|DeclarePairedDelimiter|[gex]?def|let)(?![A-Za-z])\*?"
)
_COMMAND = re.compile(r"\\(?:[A-Za-z]+|.)", re.DOTALL)
_TOKEN = re.compile(r"\\(?:[A-Za-z]+|.)|\S", re.DOTALL)
_OPTION = re.compile(r"\s*\[([^\[\]]{0,200})\]")
_SIZE_OPTION = re.compile(r"\*|\[\\[bB]igg?\]")


class Macro(NamedTuple):
    """``default`` is that of an optional first argument."""

    body: str
    arguments: int = 0
    default: str | None = None
    is_delimiter: bool = False


def argument_at(text: str, position: int) -> tuple[str, int]:
    """The braced group or the single token at ``position``, and where it ends."""
    depth, start = 0, position
    for token in _TOKEN.finditer(text, position):
        if depth == 0:
            if token[0] != "{":
                return token[0], token.end()
            start = token.end()
        depth += {"{": 1, "}": -1}.get(token[0], 0)
        if depth == 0:
            return text[start : token.start()], token.end()
    raise InputError("A command's argument is missing, or its { is never closed.")


def read_macro(text: str, definer: re.Match[str], macros: dict[str, Macro]) -> int:
    """Add the macro whose definition starts at ``definer``, and return where that ends."""
    name, position = argument_at(text, definer.end())
    name, arguments, default = name.strip(), 0, None
    if definer[0] == r"\let":
        body, position = argument_at(text, position)
        body, position = argument_at(text, position) if body == "=" else (body, position)
        macros[name] = macros.get(body, Macro(body))
        return position
    if definer[0].endswith("def"):
        pattern = text[position : position + 200].partition("{")[0]
        arguments, position = pattern.count("#"), position + len(pattern)
        if not re.fullmatch(r"\s*(#\d)*\s*", pattern):  # left unknown, and refused where it is used
            return argument_at(text, position)[1]
    elif (count := _OPTION.match(text, position)) and count[1].strip() in set("0123456789"):
        arguments, position = int(count[1]), count.end()
        if option := _OPTION.match(text, position):
            default, position = option[1], option.end()
    body, position = argument_at(text, position)
    macro = Macro(body, arguments, default)
    if "Operator" in definer[0]:
        macro = Macro(rf"\operatorname{{{body}}}")
    elif "Paired" in definer[0]:
        closer, position = argument_at(text, position)
        macro = Macro(rf"\left{body} #1 \right{closer}", 1, is_delimiter=True)
    if "provide" not in definer[0] or name not in macros:
        macros[name] = macro
    return position


def read_macros(text: str) -> dict[str, Macro]:
    macros: dict[str, Macro] = {}
    position = 0
    while definer := DEFINER.search(text, position):
        position = read_macro(text, definer, macros)
    return macros


def expand(text: str, macros: Mapping[str, Macro]) -> str:
    position, expansions = 0, 0
    while macros and (command := _COMMAND.search(text, position)):
        macro, position = macros.get(command[0]), command.end()
        if macro is None or macro.body == command[0]:
            continue
        body, end = _filled(macro, text, position)
        text, position = _spliced(text[: command.start()], body, text[end:]), command.start()
        expansions += 1
        if expansions > limits.MACRO_EXPANSIONS or len(text) > 5 * limits.FORMULA_CHARACTERS:
            raise InputError(f"Expanding {command[0]} does not end. Does it use itself?")
    return text


def _filled(macro: Macro, text: str, position: int) -> tuple[str, int]:
    arguments = []
    if macro.is_delimiter and (size := _SIZE_OPTION.match(text, position)):
        position = size.end()
    if macro.default is not None:
        option = _OPTION.match(text, position)
        arguments.append(option[1] if option else macro.default)
        position = option.end() if option else position
    while len(arguments) < macro.arguments:
        argument, position = argument_at(text, position)
        arguments.append(argument)
    parts = re.split(r"#([1-9])", macro.body)
    parts[1::2] = ["".join(arguments[int(n) - 1 : int(n)]) for n in parts[1::2]]
    if sum(map(len, parts)) > 5 * limits.FORMULA_CHARACTERS:
        raise InputError("A macro grows too long here. Does it use itself?")
    return _spliced(*parts), position


def _spliced(*parts: str) -> str:
    """Joined so that a command at the end of one part does not run into letters of the next."""
    text = ""
    for part in parts:
        runs_on = part[:1].isalpha() and re.search(r"\\[A-Za-z]+$", text[-40:])
        text += " " + part if runs_on else part
    return text
