"""Derivatives, limits, sums and integrals by mpmath's numerical methods alone.

This shares nothing with the exact methods, and so can check them.
"""

from collections.abc import Callable, Mapping
from typing import Any

import mpmath
import sympy as sp

from kmenta.proofs.deciding.enclosures import holds
from kmenta.proofs.deciding.obstacles import Unsupported

Point = Mapping[sp.Symbol, Any]
MOST_EVALUATIONS = 80_000
AGREEMENT = mpmath.mpf(10) ** -13
_SAME_NAMES = "exp log sin cos tan asin acos atan sinh cosh tanh erf erfc gamma factorial binomial"
FUNCTIONS = {
    **{getattr(sp, name): getattr(mpmath, name) for name in _SAME_NAMES.split()},
    sp.sign: mpmath.sign,
    sp.floor: mpmath.floor,
    sp.Abs: abs,
    sp.Max: max,
    sp.Min: min,
    sp.ceiling: mpmath.ceil,
}


def approximate(expression: sp.Expr, point: Callable[[], Point]) -> tuple[Any, Any]:
    """The value and a generous bound on its error, if a coarse and a fine run agree.

    ``point`` gives the coordinates at mpmath's working precision.
    """
    values = []
    for fineness in (1, 2):
        with mpmath.workdps(400):
            coordinates = point()
        with mpmath.workdps(16 + 6 * fineness):
            try:
                values.append(_Numerics(fineness).value(expression, coordinates))
            except (ArithmeticError, ValueError, mpmath.libmp.NoConvergence) as failure:
                raise Unsupported("a numerical method failed") from failure
    coarse, fine = values
    margin = AGREEMENT * (1 + abs(fine))
    if not mpmath.isfinite(fine) or not abs(coarse - fine) < margin:
        raise Unsupported("a numerical method did not converge")
    return fine, 1_000 * margin


class _Numerics:
    def __init__(self, fineness: int) -> None:
        self._fineness = fineness
        self._allowance = MOST_EVALUATIONS

    def value(self, node: sp.Expr, point: Point) -> Any:
        self._allowance -= 1
        result = self._evaluate(node, point)
        if self._allowance < 0 or isinstance(result, mpmath.mpc):
            raise Unsupported("a numerical method gave no real value")
        return result

    def _evaluate(self, node: sp.Expr, point: Point) -> Any:
        if node.is_Rational:
            return mpmath.mpf(node.p) / node.q
        if node.is_Symbol and node in point:
            return point[node]
        if node in (sp.oo, -sp.oo):
            return mpmath.inf if node is sp.oo else -mpmath.inf
        if node.is_NumberSymbol:
            return mpmath.mpf(node.evalf(mpmath.mp.dps))
        if (method := getattr(self, f"_{type(node).__name__.lower()}", None)) is not None:
            return method(node, point)
        arguments = [self.value(argument, point) for argument in node.args]
        if node.is_Add or node.is_Mul:
            return (mpmath.fsum if node.is_Add else mpmath.fprod)(arguments)
        if isinstance(node, sp.exp) and arguments[0] < -1e9:
            return mpmath.mpf(0)
        if node.is_Pow or node.func in FUNCTIONS:
            if node.func in (sp.Pow, sp.exp, sp.gamma, sp.factorial) and abs(arguments[-1]) > 1e300:
                raise OverflowError
            return (mpmath.power if node.is_Pow else FUNCTIONS[node.func])(*arguments)
        raise Unsupported(f"cannot evaluate {type(node).__name__}")

    def _of(self, body: sp.Expr, x: sp.Symbol, point: Point) -> Callable[[Any], Any]:
        return lambda at: self.value(body, {**point, x: at})

    def _piecewise(self, node: sp.Expr, point: Point) -> Any:
        for branch, condition in node.args:
            if holds(condition, lambda gap: frozenset({int(mpmath.sign(self.value(gap, point)))})):
                return self.value(branch, point)
        raise Unsupported("no case applies")

    def _subs(self, node: sp.Expr, point: Point) -> Any:
        with mpmath.extradps(100):
            moved = {
                x: self.value(at, point) for x, at in zip(node.variables, node.point, strict=True)
            }
        return self.value(node.expr, {**point, **moved})

    def _derivative(self, node: sp.Expr, point: Point) -> Any:
        *inner, (x, order) = node.variable_count
        body = sp.Derivative(node.expr, *inner) if inner else node.expr
        if body.has(sp.Integral, sp.Sum) or order > 6:
            raise Unsupported("too costly to differentiate numerically")
        return mpmath.diff(self._of(body, x, point), self.value(x, point), int(order))

    def _limit(self, node: sp.Expr, point: Point) -> Any:
        body, x, target, direction = node.args
        if body.has(sp.Integral, sp.Sum):
            raise Unsupported("too costly to take this limit numerically")
        with mpmath.workdps(400):
            step = mpmath.mpf(10) ** (-18 * self._fineness)
            side = 1 if "+" in str(direction) else -1
            end = self.value(target, point)
            return self._of(body, x, point)(
                mpmath.sign(end) / step if mpmath.isinf(end) else end + side * step
            )

    def _range(self, node: sp.Expr, point: Point) -> tuple[Callable[[Any], Any], Any, Any]:
        *inner, (x, low, high) = node.limits
        body = node.func(node.function, *inner) if inner else node.function
        return self._of(body, x, point), self.value(low, point), self.value(high, point)

    def _integral(self, node: sp.Expr, point: Point) -> Any:
        integrand, low, high = self._range(node, point)
        cuts = [cut for cut in (0, self._fineness) if low < cut < high]
        value, error = mpmath.quad(integrand, [low, *cuts, high], error=True, maxdegree=6)
        return value if error < AGREEMENT * (1 + abs(value)) else mpmath.nan

    def _sum(self, node: sp.Expr, point: Point) -> Any:
        """Extrapolation would give a value to a divergent series, so the terms must vanish."""
        term, low, high = self._range(node, point)
        if not mpmath.isinf(high):
            return mpmath.fsum(term(mpmath.mpf(k)) for k in range(int(low), int(high) + 1))
        far = mpmath.mpf(10) ** 12
        if abs(term(far)) + abs(term(far + 1)) > 1e-6:
            return mpmath.nan
        return mpmath.nsum(term, [low, high], maxterms=150 * self._fineness, strict=True)

    def _product(self, node: sp.Expr, point: Point) -> Any:
        factor, low, high = self._range(node, point)
        return mpmath.fprod(factor(mpmath.mpf(k)) for k in range(int(low), int(high) + 1))
