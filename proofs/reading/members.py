"""Makes x_1, x_n and the x_i of a sum members of one family, throughout a statement."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

import sympy as sp

from kmenta.proofs.reading.arithmetic import UNSIZED_IDENTITY
from kmenta.proofs.reading.names import Name
from kmenta.proofs.statement import Power, Relation, Statement


def expressions_in(relations: tuple[Relation, ...]) -> sp.Tuple:
    return sp.Tuple(*(e for r in relations for e in (r.left, r.right, *sum(r.powers, ()))))


def unified(statement: Statement, names: Mapping[sp.Expr, Name]) -> Statement:
    """The statement with one SymPy object for each quantity, and whole numbers for all counts."""
    everything = expressions_in(statement.relations + statement.assumptions)
    present = everything.atoms(sp.Symbol, sp.Indexed, sp.Sum, sp.Product)
    changes = _members({each: names[each] for each in present if each in names})
    whole = _whole_numbers(present, changes.values())
    for symbol in present & names.keys():
        if symbol.is_Symbol and symbol.name in whole:
            changes.setdefault(symbol, sp.Symbol(symbol.name, integer=True))
    if UNSIZED_IDENTITY in present:
        changes[UNSIZED_IDENTITY] = sp.Symbol("I", real=True)
    if not changes:
        return statement
    return Statement(
        tuple(_changed(relation, changes) for relation in statement.relations),
        tuple(_changed(relation, changes) for relation in statement.assumptions),
    )


def _whole_numbers(present: set[sp.Expr], members: Iterable[sp.Indexed]) -> set[str]:
    """The names in bounds, subscripts and sizes. An index leaves a free name like it alone."""
    ranges = [r for each in present if isinstance(each, sp.Sum | sp.Product) for r in each.limits]
    counts = sp.Tuple(*(index for member in members for index in member.indices)).atoms(sp.Symbol)
    counts |= {each for each in present if each.is_Symbol and each.is_integer}
    counts -= {index for index, _, _ in ranges}
    counts |= sp.Tuple(*(bound for each in ranges for bound in each[1:])).atoms(sp.Symbol)
    return {symbol.name for symbol in counts}


def _members(names: dict[sp.Expr, Name]) -> dict[sp.Expr, sp.Indexed]:
    """A place in a subscript is an index if any sum runs over it; the rest is part of the name."""
    summed_places = defaultdict(set)
    for name in names.values():
        for place, part in enumerate(name.subscript):
            if any(symbol.is_integer for symbol in part.free_symbols):
                summed_places[name.stem, name.marks, len(name.subscript)].add(place)
    members = {}
    for symbol, name in names.items():
        parts = name.subscript
        if (name.stem, name.marks, len(parts)) not in summed_places and len(parts) > 1:
            is_number = all(part.is_Integer and part >= 0 for part in parts)
            parts = (sp.Integer("".join(map(str, parts))),) if is_number and parts[0] else parts
        places = summed_places.get((name.stem, name.marks, len(parts)), set())
        indices = [part for place, part in enumerate(parts) if place in places]
        labels = {s for index in indices for s in index.free_symbols}
        if indices and all(s.is_integer or len(s.name) == 1 for s in labels):
            whole = {s: sp.Symbol(s.name, integer=True) for s in labels}
            fixed = tuple(part for place, part in enumerate(parts) if place not in places)
            base = sp.IndexedBase(replace(name, subscript=fixed).latex, real=True)
            members[symbol] = base[tuple(index.xreplace(whole) for index in indices)]
    return members


def _changed(relation: Relation, changes: dict[sp.Expr, sp.Expr]) -> Relation:
    return replace(
        relation,
        left=relation.left.xreplace(changes),
        right=relation.right.xreplace(changes),
        powers=tuple(Power(*(part.xreplace(changes) for part in p)) for p in relation.powers),
    )
