"""Parses a formula with the grammar in latex.lark, and answers simple questions about trees."""

from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from lark import Lark, Token, Tree, UnexpectedToken
from lark.lexer import Lexer

from kmenta.proofs.reading.faults import Unreadable, pointing_into
from kmenta.proofs.reading.names import Name
from kmenta.proofs.reading.scanner import Lexicon
from kmenta.proofs.reading.tokens import tokenize

# Lark types a tree's children as tokens or trees; the grammar fixes which stands where.
Syntax = Any


class _Tokenized(Lexer):
    def __init__(self, _: object) -> None: ...

    def lex(self, tokens: list[Token]) -> Iterator[Token]:  # type: ignore[override]
        return iter(tokens)


@cache
def _parser() -> Lark:
    grammar = (files(__package__) / "latex.lark").read_text(encoding="utf-8")
    return Lark(grammar, start="clauses", parser="lalr", lexer=_Tokenized)


@lru_cache(maxsize=1024)  # every claim of a file reads the same definitions
def parse(text: str, lexicon: Lexicon = Lexicon()) -> Syntax:  # noqa: B008
    """The tree of ``text``, whose tokens know their places in it."""
    with pointing_into(text):
        try:
            return _parser().parse(tokenize(text, lexicon))
        except UnexpectedToken as fault:
            token = fault.token
            if "DIFFERENTIAL" in fault.expected and token.type in ("$END", "RELATION", "CLOSE"):
                cause = "Something is missing here, such as a term or an integral's dx."
            elif token.type == "$END":
                cause = "The formula ends too soon. Complete it."
            else:
                cause = "This cannot stand here. Look for a missing term or a stray sign."
            raise Unreadable(cause, len(text.rstrip()) if token.type == "$END" else token) from None


def kind(node: Syntax) -> str:
    """A tree's rule, or a token's terminal."""
    return str(node.data if isinstance(node, Tree) else node.type)


def head(node: Syntax) -> str:
    """The kind of a factor's atom, or of a token that stands between factors."""
    return kind(node.children[0]) if kind(node) == "factor" else kind(node)


def sole_term(node: Syntax) -> list[Syntax]:
    """The items of the only term in a sum or a group; none if there is more than a term."""
    while kind(node) in ("group", "clauses", "sum"):
        inside = node.children[1:2] if kind(node) == "group" else node.children
        if len(inside) != 1:
            return []
        node = inside[0]
    return list(node.children) if kind(node) == "term" else []


def bare_atom(node: Syntax) -> Syntax | None:
    """The atom that is all of a factor, sum or group."""
    items = [node] if kind(node) == "factor" else sole_term(node)
    alone = len(items) == 1 and kind(items[0]) == "factor" and len(items[0].children) == 1
    return items[0].children[0] if alone else None


def bare_name(node: Syntax) -> Name | None:
    atom = bare_atom(node)
    return atom.value if atom is not None and kind(atom) == "NAME" else None


def brackets(group: Syntax) -> str:
    return str(group.children[0] + group.children[2])


def listed(group: Syntax) -> list[Syntax]:
    """The expressions between the commas, or semicolons, of a group."""
    parts = group.children[1].children
    for position, part in enumerate(parts):
        if kind(part) not in (("COMMA", "BREAK") if position % 2 else ("sum",)):
            raise Unreadable("An expression is needed here.", part)
    if len(parts) % 2 == 0:
        raise Unreadable("An expression is needed here.", group.children[2])
    return list(parts[::2])


def tokens_in(node: Syntax, terminal: str) -> list[Syntax]:
    tokens = node.scan_values(lambda _: True) if isinstance(node, Tree) else [node]
    return [token for token in tokens if token.type == terminal]


def names_in(node: Syntax) -> list[Name]:
    return [token.value for token in tokens_in(node, "NAME")]


def mentions(node: Syntax, letter: str) -> bool:
    """Whether ``letter`` stands in the tree, by itself or in a subscript."""
    return any(name.latex == letter or letter in name.letters for name in names_in(node))


def with_children(tree: Syntax, children: list[Syntax]) -> Syntax:
    return Tree(tree.data, children)


def scripts_of(factor: Syntax, allowed: set[str]) -> dict[str, Syntax]:
    """The groups above and below an operator, which may have no other script."""
    scripts: dict[str, Syntax] = {}
    for script in factor.children[1:]:
        if kind(script) not in allowed or kind(script) in scripts:
            raise Unreadable("This cannot stand here.", script)
        scripts[kind(script)] = script.children[1]
    return scripts


def only_expression(clauses: Syntax) -> Syntax:
    if [kind(child) for child in clauses.children] != ["sum"]:
        raise Unreadable("One expression is needed here, with no relation or comma.", clauses)
    return clauses.children[0]


def spelling(node: Syntax) -> str:
    """The same for parts that read the same, wherever they stand."""
    if isinstance(node, Token):
        return f"{node.type} {node}"
    if not hasattr(node.meta, "spelling"):
        node.meta.spelling = f"({' '.join(map(spelling, node.children))})"
    return str(node.meta.spelling)
