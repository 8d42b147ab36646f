"""Reads one expression, such as a user's production function, outside any claim."""

import re
from collections.abc import Iterable

import sympy as sp

from kmenta.proofs.reading.context import Context
from kmenta.proofs.reading.definitions import definition_of
from kmenta.proofs.reading.faults import Unreadable, pointing_into
from kmenta.proofs.reading.meaning import Meaning
from kmenta.proofs.reading.names import Name, word_stem
from kmenta.proofs.reading.scanner import Lexicon
from kmenta.proofs.reading.scope import Scope
from kmenta.proofs.reading.syntax import kind, only_expression, parse
from kmenta.proofs.reading.vocabulary import GREEK


def read_expression(text: str, names: Iterable[str] = ()) -> sp.Expr:
    """LaTeX, or plain text such as ``A*K^alpha``, as SymPy with real symbols named in ASCII.

    ``names`` are known to be single names, and keep their spelling. A leading ``Y =`` is dropped.
    """
    given = [name for name in names if name]
    plain = not re.search(r"[\\{]", text) and bool(re.search(r"\*|[A-Za-z]{3}", text))
    words = [name for name in given if len(name) > 1 and (plain or "\\" + name not in GREEK)]
    lexicon = Lexicon(frozenset(words), plain=plain)
    context = Context([], lexicon)
    context.known |= {Name("\\" + n if "\\" + n in GREEK else word_stem(n)) for n in given}
    meaning = Meaning(context)
    with pointing_into(text):
        tree = parse(text, lexicon)
        if [kind(child) for child in tree.children] == ["chain"]:
            left, sign, right, *more = tree.children[0].children
            named = None if more or sign not in ("=", ":=") else definition_of(left, text)
            if named is None:
                raise Unreadable("Write one expression, or Y = and one expression.", sign)
            value = meaning.number(right, Scope())
            value = sp.exp(value) if named.is_logarithm else value
        else:
            value = meaning.number(only_expression(tree), Scope())
        return value.xreplace(_identifiers(value, meaning, given))


def _identifiers(value: sp.Expr, meaning: Meaning, given: list[str]) -> dict[sp.Expr, sp.Expr]:
    """x_{1} is the given x_1 or x1, whichever there is."""
    as_given = {Name(word_stem(name)): name for name in given}
    compact = {name.replace("_", ""): name for name in given}
    symbols = {}
    for symbol in value.free_symbols & set(meaning.names):
        name = meaning.names[symbol]
        own = as_given.get(name, name.identifier)
        own = own if own in given else compact.get(own.replace("_", ""), own)
        symbols[symbol] = sp.Symbol(own, real=True)
    return symbols
