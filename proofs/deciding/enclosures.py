"""Values at a point: exact fractions where possible, else intervals that enclose the truth.

Rounding can only widen an interval, so cancellation can never fake a difference.
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import cache, reduce
from typing import Any

import mpmath
import sympy as sp
from mpmath.ctx_iv import MPIntervalContext

from kmenta.proofs.deciding.obstacles import Undefined, Unsupported
from kmenta.proofs.statement import Power

Value = Any  # a Fraction, or one of mpmath's intervals
Signs = frozenset[int]

ANY: Signs = frozenset({-1, 0, 1})
POSITIVE, ZERO, NEGATIVE = frozenset({1}), frozenset({0}), frozenset({-1})
NONNEGATIVE, NONZERO, NONPOSITIVE = ANY - NEGATIVE, ANY - ZERO, ANY - POSITIVE
SIGNS_OF = {
    "=": ZERO,
    "!=": NONZERO,
    "<": NEGATIVE,
    "<=": NONPOSITIVE,
    ">": POSITIVE,
    ">=": NONNEGATIVE,
}

BITS = 200
EXACT_BITS = 40_000  # a power that would be longer than this is enclosed instead
MOST_TERMS = 5_000
MONOTONE = {
    sp.erf: "erf",
    sp.erfc: "erfc",
    sp.atan: "atan",
    sp.asin: "asin",
    sp.acos: "acos",
    sp.sinh: "sinh",
    sp.tanh: "tanh",
}


@cache
def _intervals(bits: int) -> Any:
    context = MPIntervalContext()
    context.prec = bits
    return context


def signs_of(value: Value) -> Signs:
    """The signs that the enclosed number may have."""
    if isinstance(value, Fraction):
        return POSITIVE if value > 0 else NEGATIVE if value < 0 else ZERO
    low, high = (mpmath.libmp.mpf_sign(end) for end in value._mpi_)
    return frozenset(range(low, high + 1))


def middle(value: Value) -> Any:
    """The value as one mpmath number, at mpmath's working precision."""
    if isinstance(value, Fraction):
        return mpmath.mpf(value.numerator) / value.denominator
    low, high = (mpmath.mpf(end) for end in value._mpi_)
    return (low + high) / 2


class Enclosure:
    """Evaluates expressions at a point, whose coordinates are fractions or expressions in those."""

    def __init__(self, point: Mapping[sp.Symbol, Any], bits: int = BITS) -> None:
        self._point = point
        self._bits = bits
        self._context = _intervals(bits)
        self._known: dict[sp.Expr, Value] = {}

    def __call__(self, expression: sp.Expr) -> Value:
        value = self._known.get(expression)
        if value is None:
            value = self._known[expression] = self._evaluate(expression)
        return value

    def signs(self, expression: sp.Expr) -> Signs:
        return signs_of(self(expression))

    def around(self, centre: Any, radius: Any) -> Value:
        return self._context.mpf(centre) + self._context.mpf([-radius, radius])

    def require(self, power: Power) -> None:
        """Raise unless the power is certainly defined."""
        base = self.signs(power.base)
        if base == POSITIVE:
            return
        exponent = self(power.exponent)
        whole = isinstance(exponent, Fraction) and exponent.denominator == 1
        allowed = POSITIVE | (NEGATIVE if whole else frozenset())
        if signs_of(exponent) <= NONNEGATIVE:
            allowed |= ZERO
        if not base <= allowed:
            raise Undefined("a power or quotient has no real value")

    def _evaluate(self, node: sp.Expr) -> Value:
        if node.is_Rational:
            return Fraction(node.p, node.q)
        if node.is_Symbol and node in self._point:
            value = self._point[node]
            return self(value) if isinstance(value, sp.Basic) else value
        if node.is_Add:
            return reduce(self.add, map(self, node.args))
        if node.is_Mul:
            return reduce(self._multiply, map(self, node.args))
        if node.is_Pow:
            self.require(Power(*node.args))
            return self._power(self(node.base), self(node.exp))
        if node is sp.E or node is sp.pi:
            return +(self._context.e if node is sp.E else self._context.pi)
        if node in (sp.nan, sp.zoo, sp.I):
            raise Undefined("a constant has no real value")
        if isinstance(node, sp.Sum | sp.Product):
            return self._accumulate(node)
        if isinstance(node, sp.Piecewise):
            return self._branch(node)
        if isinstance(node, sp.Function | sp.Max | sp.Min):
            return self._function(node.func, *map(self, node.args))
        raise Unsupported(f"cannot evaluate {type(node).__name__}")

    def _interval(self, value: Value) -> Value:
        if isinstance(value, Fraction):
            return self._context.mpf(value.numerator) / value.denominator
        return value

    def add(self, first: Value, second: Value) -> Value:
        if isinstance(first, Fraction) and isinstance(second, Fraction):
            return first + second
        return self._interval(first) + self._interval(second)

    def _multiply(self, first: Value, second: Value) -> Value:
        if isinstance(first, Fraction) and isinstance(second, Fraction):
            return first * second
        if any(isinstance(each, Fraction) and not each for each in (first, second)):
            return Fraction(0)
        return self._interval(first) * self._interval(second)

    def _power(self, base: Value, exponent: Value) -> Value:
        if isinstance(base, Fraction):
            if base == 1 or (base == 0 and signs_of(exponent) == POSITIVE):
                return base
            if isinstance(exponent, Fraction) and (exact := _exact_power(base, exponent)):
                return exact
        if isinstance(exponent, Fraction) and exponent.denominator == 1 and abs(exponent) < 2**64:
            return self._interval(base) ** int(exponent) if exponent else Fraction(1)
        if signs_of(base) != POSITIVE:
            raise Unsupported("a base is too near zero")
        return self._exp(self._interval(exponent) * self._context.ln(self._interval(base)))

    def _exp(self, argument: Value) -> Value:
        if abs(argument).b > 2**50:
            raise Unsupported("a number is too large")
        return self._context.exp(argument)

    def _function(self, function: Any, *arguments: Value) -> Value:
        if function in (sp.Max, sp.Min):
            return reduce(lambda a, b: self._extreme(function, a, b), arguments)
        if function is sp.binomial:
            return _binomial(*arguments)
        if len(arguments) != 1:
            raise Unsupported(f"cannot evaluate {function.__name__}")
        (argument,) = arguments
        if function is sp.Abs:
            return abs(argument)
        if function is sp.sign:
            return Fraction(_only(signs_of(argument)))
        if function in (sp.floor, sp.ceiling) and isinstance(argument, Fraction):
            return Fraction((math.floor if function is sp.floor else math.ceil)(argument))
        if function in (sp.factorial, sp.gamma):
            return self._factorial(self.add(argument, Fraction(-(function is sp.gamma))))
        if function is sp.log and signs_of(argument) != POSITIVE:
            raise Undefined("a logarithm has no real value")
        if isinstance(argument, Fraction) and argument == (function is sp.log):
            exact = function(int(argument))
            if exact.is_Integer:
                return Fraction(int(exact))
        return self._transcendental(function, self._interval(argument))

    def _transcendental(self, function: Any, argument: Value) -> Value:
        if function is sp.log:
            return self._context.ln(argument)
        if function is sp.exp:
            return self._exp(argument)
        if abs(argument).b > 2**50:
            raise Unsupported("a number is too large")
        if function is sp.cosh:
            return (self._exp(argument) + self._exp(-argument)) / 2
        if function in (sp.sin, sp.cos, sp.tan):
            return getattr(self._context, function.__name__)(argument)
        if function not in MONOTONE:
            raise Unsupported(f"cannot evaluate {function.__name__}")
        with mpmath.workprec(self._bits + 30):
            ends = [getattr(mpmath, MONOTONE[function])(mpmath.mpf(end)) for end in argument._mpi_]
            if any(isinstance(end, mpmath.mpc) for end in ends):
                raise Undefined(f"{function.__name__} has no real value")
            margin = mpmath.ldexp(max(map(abs, ends)), -self._bits)
            return self._context.mpf([min(ends) - margin, max(ends) + margin])

    def _extreme(self, function: Any, first: Value, second: Value) -> Value:
        gap = self.add(first, -second)
        if signs_of(gap) <= NONNEGATIVE or signs_of(gap) <= NONPOSITIVE:
            return first if (signs_of(gap) <= NONNEGATIVE) == (function is sp.Max) else second
        return (self.add(first, second) + (abs(gap) if function is sp.Max else -abs(gap))) / 2

    def _factorial(self, argument: Value) -> Value:
        if isinstance(argument, Fraction) and argument.denominator == 1:
            if argument < 0:
                raise Undefined("a factorial has no value")
            if argument <= MOST_TERMS:
                return Fraction(math.factorial(int(argument)))
        shifted = self._interval(argument) + 1
        if signs_of(shifted) != POSITIVE or shifted.b > 2**30 or self._bits > 4_000:
            raise Unsupported("a factorial is out of range")
        return self._context.gamma(shifted)

    def _accumulate(self, node: sp.Expr) -> Value:
        *inner, (index, low, high) = node.limits
        term = node.func(node.function, *inner) if inner else node.function
        first, last = self(low), self(high)
        if not all(isinstance(end, Fraction) and end.denominator == 1 for end in (first, last)):
            raise Undefined("the bounds of a sum are not integers")
        if not -1 <= last - first <= MOST_TERMS:
            raise Unsupported("a sum is too long, or runs backwards")
        terms = (
            Enclosure({**self._point, index: Fraction(each)}, self._bits)(term)
            for each in range(int(first), int(last) + 1)
        )
        if isinstance(node, sp.Sum):
            return reduce(self.add, terms, Fraction(0))
        return reduce(self._multiply, terms, Fraction(1))

    def _branch(self, node: sp.Expr) -> Value:
        for value, condition in node.args:
            if holds(condition, self.signs):
                return self(value)
        raise Undefined("no case applies")


def holds(condition: sp.Basic, signs: Any) -> bool:
    """Whether one of a piecewise expression's conditions holds, by the function ``signs``."""
    if condition is sp.true or condition is sp.false:
        return bool(condition)
    if isinstance(condition, sp.And | sp.Or):
        every = all if isinstance(condition, sp.And) else any
        return every(holds(part, signs) for part in condition.args)
    if not condition.is_Relational:
        raise Unsupported("cannot read the condition of a case")
    found = signs(condition.lhs - condition.rhs)
    wanted = SIGNS_OF[condition.rel_op.replace("==", "=")]
    if found & wanted and found - wanted:
        raise Unsupported("too near the border between two cases")
    return bool(found & wanted)


def _only(signs: Signs) -> int:
    if len(signs) > 1:
        raise Unsupported("a number is too near zero")
    return min(signs)


def _exact_power(base: Fraction, exponent: Fraction) -> Fraction | None:
    length = max(base.numerator.bit_length(), base.denominator.bit_length())
    if length * abs(exponent) > EXACT_BITS and abs(base) != 1:
        return None
    if exponent.denominator > 1:
        if exponent.denominator > length:
            return None
        roots = [sp.integer_nthroot(part, exponent.denominator) for part in base.as_integer_ratio()]
        if not all(exact for _, exact in roots):
            return None
        base = Fraction(int(roots[0][0]), int(roots[1][0]))
    return base**exponent.numerator


def _binomial(top: Value, bottom: Value) -> Fraction:
    if not all(isinstance(each, Fraction) for each in (top, bottom)) or bottom.denominator > 1:
        raise Unsupported("a binomial coefficient is not of whole numbers")
    if not 0 <= bottom <= MOST_TERMS:
        raise Unsupported("a binomial coefficient is out of range")
    return math.prod(((top - k) / (k + 1) for k in range(int(bottom))), start=Fraction(1))
