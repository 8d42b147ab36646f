"""The names that are bound at a place in a formula."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy as sp

from kmenta.proofs.reading.clauses import Member
from kmenta.proofs.reading.names import Name


@dataclass(frozen=True)
class Scope:
    """A definition is read in the scope of its use, just as if its text stood there.

    ``values`` hide definitions, and ``indices`` reach into subscripts. ``summed`` are the symbols
    that sums bind; ``varying`` are the variables of limits, integrals and derivatives.
    """

    values: Member = field(default_factory=dict)
    indices: dict[str, sp.Expr] = field(default_factory=dict)
    summed: frozenset[sp.Symbol] = frozenset()
    varying: frozenset[Name] = frozenset()

    @cached_property
    def key(self) -> object:
        return frozenset(self.values.items()), frozenset(self.indices.items()), self.varying

    def with_values(self, values: Member) -> "Scope":
        """With arguments for parameters. Of those only t, i and j are also read in subscripts."""
        dated = {name: value for name, value in values.items() if name.latex in ("t", "i", "j")}
        return replace(self.with_indices(dated), values=self.values | values)

    def with_indices(self, values: Member) -> "Scope":
        parts = {
            name.latex: self._as_part(value)
            for name, value in values.items()
            if not value.is_Matrix and (value.is_Integer or not value.is_number)
        }
        return replace(self, values=self.values | values, indices=self.indices | parts)

    def summing(self, name: Name, index: sp.Symbol) -> "Scope":
        return replace(self, summed=self.summed | {index}).with_indices({name: index})

    def with_variable(self, name: Name, symbol: sp.Expr) -> "Scope":
        return replace(self.with_values({name: symbol}), varying=self.varying | {name})

    def uses(self, symbol: sp.Expr, *, apart_from: Name) -> bool:
        """Whether binding ``symbol`` would capture it in the value of another name."""
        return any(v.has(symbol) for name, v in self.values.items() if name != apart_from)

    def _as_part(self, value: sp.Expr) -> sp.Expr:
        return value.xreplace({s: sp.Symbol(s.name) for s in value.atoms(sp.Symbol) - self.summed})
