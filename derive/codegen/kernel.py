"""A derivation's result, described for the printers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from sympy import Expr, MatrixBase, Symbol, cse, numbered_symbols
from sympy.utilities.iterables import topological_sort

Assignment = tuple[Symbol, Expr]


@dataclass(frozen=True)
class Kernel:
    """One generated function.

    ``arguments`` maps each argument, in order, to the interval on which the tests hold the
    printed code against ``reference``. They accept an error of ``accuracy * max(1, |value|)``.

    ``outputs`` are returned in order: one bare, several as a tuple. A column matrix becomes one
    trailing axis, and any other matrix two. Outputs may use the symbols that ``steps`` defines.
    Where they are rearranged to be stable in floating point, ``source`` gives the plain formulas.
    """

    name: str
    doc: str
    arguments: Mapping[Symbol, tuple[float, float]]
    outputs: Mapping[str, Expr | MatrixBase]
    steps: Sequence[Assignment] = ()
    source: Mapping[str, Expr | MatrixBase] = field(default_factory=dict)
    accuracy: float = 1e-11

    def reference(self) -> dict[str, Expr | MatrixBase]:
        """The outputs as derived, in the arguments alone."""
        known: dict[Symbol, Expr] = {}
        for symbol, value in self.steps:
            known[symbol] = value.xreplace(known)
        return {
            name: self.source[name] if name in self.source else value.xreplace(known)
            for name, value in self.outputs.items()
        }

    def program(self) -> tuple[list[Assignment], dict[str, Expr | MatrixBase]]:
        """Assignments in a workable order, with subexpressions shared, and then the outputs."""
        named = [symbol for symbol, _ in self.steps]
        taken = {symbol.name for symbol in (*self.arguments, *named)} | set(self.outputs)
        fresh = (symbol for symbol in numbered_symbols("_") if symbol.name not in taken)
        shared, reduced = cse([value for _, value in self.steps] + [*self.outputs.values()], fresh)
        assignments = dict([*zip(named, reduced, strict=False), *shared])
        position = {symbol: index for index, symbol in enumerate(assignments)}
        needs = [
            (used, symbol)
            for symbol, value in assignments.items()
            for used in value.free_symbols & assignments.keys()
        ]
        order = topological_sort((list(assignments), needs), key=position.get)
        outputs = dict(zip(self.outputs, reduced[len(named) :], strict=True))

        used = {symbol for value in outputs.values() for symbol in value.free_symbols}
        for symbol in reversed(order):
            if symbol in used:
                used |= assignments[symbol].free_symbols
        if unknown := used - {*self.arguments, *assignments}:
            raise ValueError(f"kernel {self.name} uses {unknown}, which it is not given")
        return [(symbol, assignments[symbol]) for symbol in order if symbol in used], outputs
