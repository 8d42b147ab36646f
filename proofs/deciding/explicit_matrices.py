"""Matrix expressions of known size, entry by entry."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, reduce
from itertools import product

import sympy as sp
from sympy.matrices.expressions.matexpr import MatrixElement

from kmenta.proofs.deciding.obstacles import Undefined, Unsupported
from kmenta.proofs.statement import Power, Relation

MATRICES = (sp.MatrixExpr, sp.MatrixBase)
LARGEST_POWER = 64


def is_matrix(expression: sp.Expr) -> bool:
    return isinstance(expression, MATRICES)


def entries_of(matrix: sp.MatrixSymbol) -> sp.ImmutableMatrix:
    def entry(row: int, column: int) -> sp.Symbol:
        return sp.Symbol(f"{matrix.name}[{row + 1},{column + 1}]", real=True)

    return sp.ImmutableMatrix(*matrix.shape, entry)


def determinant(matrix: sp.MatrixBase) -> sp.Expr:
    """By Laplace's expansion, left unexpanded: it divides by nothing."""

    @cache
    def minor(columns: tuple[int, ...]) -> sp.Expr:
        row = matrix.rows - len(columns)
        terms = (
            (-1) ** place * matrix[row, column] * minor(columns[:place] + columns[place + 1 :])
            for place, column in enumerate(columns)
            if matrix[row, column] != 0
        )
        return sp.Add(*terms) if columns else sp.S.One

    return minor(tuple(range(matrix.cols)))


class Entrywise:
    """Turns a relation into scalar ones. ``shorten`` may put a symbol for a long entry."""

    def __init__(
        self,
        values: Mapping[sp.Expr, sp.Expr] | None = None,
        shorten: Callable[[sp.Expr], sp.Expr] = lambda entry: entry,
    ) -> None:
        self._shorten = shorten
        self._known: dict[sp.Expr, sp.Expr] = dict(values or {})

    def relations(self, relation: Relation) -> list[Relation]:
        powers = tuple(map(self._scalar_power, relation.powers))
        left, right = self(relation.left), self(relation.right)
        if not (is_matrix(left) or is_matrix(right)):
            return [replace(relation, left=left, right=right, powers=powers)]
        if relation.operator != "=":
            raise Unsupported("matrices can only be said to be equal")
        shape = (left if is_matrix(left) else right).shape
        left, right = (self._shaped(side, shape) for side in (left, right))
        prefix = f"{relation.label}, " if relation.label else ""
        return [
            Relation(
                left[i, j],
                "=",
                right[i, j],
                powers,
                f"{prefix}entry ({i + 1}, {j + 1})",
                relation.tolerance,
            )
            for i, j in product(*map(range, shape))
        ]

    def _shaped(self, side: sp.Expr, shape: tuple[int, int]) -> sp.MatrixBase:
        if not is_matrix(side) and (side == 0 or shape == (1, 1)):
            return sp.ones(*shape) * side
        if not is_matrix(side) or side.shape != shape:
            raise Undefined("the two sides are not of the same shape")
        return side

    def _scalar_power(self, power: Power) -> Power:
        base = self(power.base)
        return Power(determinant(base) if is_matrix(base) else base, self(power.exponent))

    def __call__(self, node: sp.Expr) -> sp.Expr:
        if node not in self._known:
            value = self._evaluate(node) if node.has(*MATRICES) else node
            self._known[node] = value.applyfunc(self._shorten) if is_matrix(value) else value
        return self._known[node]

    def _evaluate(self, node: sp.Expr) -> sp.Expr:
        if isinstance(node, sp.MatrixSymbol):
            return entries_of(node)
        if isinstance(node, sp.MatrixBase):
            return sp.ImmutableMatrix(node).applyfunc(self)
        if isinstance(node, sp.Identity | sp.ZeroMatrix | sp.OneMatrix):
            return node.as_explicit()
        parts = [self(argument) for argument in node.args]
        if isinstance(node, sp.MatMul):
            return reduce(
                lambda a, b: (a * b).applyfunc(self._shorten) if is_matrix(a) else a * b, parts
            )
        if isinstance(node, sp.MatAdd):
            return reduce(lambda a, b: a + b, parts)
        if isinstance(node, sp.MatPow):
            return self._power(parts[0], node.exp)
        if isinstance(node, sp.Transpose):
            return parts[0].T
        if isinstance(node, sp.Trace):
            return sp.Add(*parts[0].diagonal())
        if isinstance(node, sp.Determinant):
            return self._shorten(determinant(parts[0]))
        if isinstance(node, MatrixElement):
            return parts[0][parts[1], parts[2]]
        if is_matrix(node) or any(map(is_matrix, parts)):
            raise Unsupported(f"no method for {type(node).__name__} of matrices")
        return node.func(*parts)

    def _power(self, matrix: sp.MatrixBase, exponent: sp.Expr) -> sp.MatrixBase:
        if not exponent.is_Integer or abs(exponent) > LARGEST_POWER:
            raise Unsupported("no method for this power of a matrix")
        if exponent < 0:
            scale, size = self._shorten(determinant(matrix)), matrix.rows
            minors = sp.ImmutableMatrix(
                size, size, lambda i, j: (-1) ** (i + j) * determinant(matrix.minor_submatrix(j, i))
            )
            matrix = (minors / scale).applyfunc(self._shorten)
        result = sp.ImmutableMatrix(sp.eye(matrix.rows))
        for _ in range(abs(exponent)):
            result = (result * matrix).applyfunc(self._shorten)
        return result
