"""The normal form: an expression as a rational function of symbols, logarithms and powers.

A base is split into factors of known sign before any law of powers or logarithms is used on it.
The exponents of one base are written in a basis over the rationals, and each member of the basis
gets a generator: B^(σ/(σ-1)) is B × g for g = B^(1/(σ-1)). Every step is an identity wherever
the expression is defined, so a normal form of zero is a proof. The converse may fail.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from kmenta.proofs.deciding.enclosures import NONNEGATIVE, NONPOSITIVE, POSITIVE, Signs, holds
from kmenta.proofs.deciding.obstacles import NeedSign, Undefined, Unsupported
from kmenta.proofs.deciding.polynomials import (
    ONE,
    Factored,
    Polynomial,
    by_powers,
    cancelled,
    multiplied,
    over_common_factor,
    product,
    raised,
    ring_of,
    variables,
)

MOST_RESTARTS = 60
EULER = None  # stands for the base e, which is no polynomial
ODD_FUNCTIONS = (sp.sin, sp.erf, sp.atan, sp.asin)


class SignOracle(Protocol):
    def signs(self, expression: sp.Expr) -> Signs: ...

    def sign(self, expression: sp.Expr) -> int: ...


@dataclass
class Generator:
    """What one variable of the polynomial ring stands for."""

    meaning: sp.Expr
    power: tuple[Polynomial, Factored] | None = None  # a base that is not negative, an exponent
    logarithm: Polynomial | None = None  # of this positive polynomial
    relation: tuple[int, Polynomial] | None = None  # this power of it equals this polynomial


class _Restart(Exception):
    """The ring needs more generators, or a finer root of one."""


class Tower:
    """Normal forms of several expressions in one ring: ``forms``, in the order given.

    An ``optional`` expression that cannot be converted has ``None`` in ``optional_forms``.
    """

    def __init__(
        self, oracle: SignOracle, expressions: Sequence[sp.Expr], optional: Sequence[sp.Expr] = ()
    ) -> None:
        self._oracle = oracle
        self._size = 8
        self._roots: dict[tuple[sp.Expr, sp.Expr], int] = {}
        for _ in range(MOST_RESTARTS):
            self.ring = ring_of(self._size)
            self.generators: list[Generator] = []
            self._known: dict[sp.Expr, Factored] = {}
            self._axes: dict[Polynomial, list[tuple[Factored, int, Factored]]] = {}
            self._calls: list[tuple[Any, list[Factored], Factored]] = []
            try:
                self.optional_forms = [self._attempt(each) for each in optional]
                self.forms = [self._convert(each) for each in expressions]
            except _Restart:
                continue
            return
        raise Unsupported("too many different roots")

    def expression(self, value: Factored | Polynomial) -> sp.Expr:
        """Back from the ring to SymPy."""
        if isinstance(value, Factored):
            parts = (self.expression(factor) ** k for factor, k in value.factors.items())
            return sp.Mul(sp.Rational(*value.coefficient.as_integer_ratio()), *parts)
        meanings = [generator.meaning for generator in self.generators]
        return sp.Add(
            *(
                sp.Mul(coefficient, *(meanings[i] ** k for i, k in enumerate(monomial) if k))
                for monomial, coefficient in value.items()
            )
        )

    def add(self, *terms: Factored) -> Factored:
        present = [term for term in terms if term]
        if len(present) < 2:
            return present[0] if present else Factored(Fraction(0))
        common, parts = over_common_factor(present, self.ring)
        below = [factor for factor, power in common.factors.items() if power < 0]
        return self._lowered(common * cancelled(self._reduced(sum(parts, self.ring.zero)), below))

    def _attempt(self, expression: sp.Expr) -> Factored | None:
        try:
            return self._convert(expression)
        except (NeedSign, Unsupported):
            return None

    def _convert(self, node: sp.Expr) -> Factored:
        form = self._known.get(node)
        if form is None:
            form = self._known[node] = self._lowered(self._build(node))
        return form

    def _build(self, node: sp.Expr) -> Factored:
        if node.is_Rational:
            return Factored(Fraction(node.p, node.q))
        if node.is_Symbol or node is sp.pi or isinstance(node, sp.Indexed):
            degree = self._roots.get((node, sp.S.One), 1)
            return self._adjoin(Generator(node ** sp.Rational(1, degree))) ** degree
        if node.is_Add:
            return self.add(*map(self._convert, node.args))
        if node.is_Mul:
            return product(map(self._convert, node.args))
        if node.is_Pow:
            return self._power(self._convert(node.base), self._convert(node.exp))
        if node is sp.E or isinstance(node, sp.exp):
            return self._exponential(ONE if node is sp.E else self._convert(node.exp))
        if isinstance(node, sp.log):
            return self._logarithm(self._convert(node.args[0]))
        if isinstance(node, sp.Abs | sp.sign | sp.Max | sp.Min | sp.Piecewise):
            return self._convert(self._branch(node))
        if isinstance(node, sp.Function):
            rewritten = self._in_basic_functions(node)
            return self._call(node) if rewritten == node else self._convert(rewritten)
        raise Unsupported(f"no exact method for {type(node).__name__}")

    def _adjoin(self, generator: Generator) -> Factored:
        if len(self.generators) == self._size:
            self._size += 8
            raise _Restart
        self.generators.append(generator)
        return Factored.of(self.ring.gens[len(self.generators) - 1])

    def _generator(self, factor: Polynomial) -> Generator | None:
        return self.generators[variables(factor)[0]] if factor.is_generator else None

    def _reduced(self, polynomial: Polynomial) -> Polynomial:
        """With r² replaced by B wherever r is √B, and so on."""
        for index in reversed(range(len(self.generators))):
            relation = self.generators[index].relation
            if relation and polynomial.degree(index) >= relation[0]:
                degree, value = relation
                root = self.ring.gens[index]
                terms = (
                    multiplied(part, raised(value, k // degree)) * root ** (k % degree)
                    for k, part in by_powers(polynomial, index).items()
                )
                polynomial = sum(terms, self.ring.zero)
        return polynomial

    def _lowered(self, form: Factored) -> Factored:
        """The same reduction, for the roots that are factors."""
        for factor, power in form.factors.items():
            generator = self._generator(factor)
            if generator and generator.relation and not 0 <= power < generator.relation[0]:
                degree, value = generator.relation
                unit = Factored.of(value) * Factored.of(factor) ** -degree
                return self._lowered(form * unit ** (power // degree))
        return form

    def _orientation(self, expression: sp.Expr, *, strictly: bool) -> int:
        """±1, such that the product with the expression is positive, or at least not negative."""
        signs = self._oracle.signs(expression)
        if (strictly and 0 in signs) or not (signs <= NONNEGATIVE or signs <= NONPOSITIVE):
            raise NeedSign(expression)
        return 1 if signs <= NONNEGATIVE else -1

    def _branch(self, node: sp.Expr) -> sp.Expr:
        if isinstance(node, sp.Piecewise):
            for value, condition in node.args:
                if holds(condition, lambda gap: self._settled(gap, condition)):  # noqa: B023
                    return value
            raise Undefined("no case applies")
        first, *others = node.args
        if isinstance(node, sp.sign):
            return sp.Integer(self._oracle.sign(first))
        if isinstance(node, sp.Abs):
            return first * self._orientation(first, strictly=False)
        second = node.func(*others)
        larger = self._orientation(first - second, strictly=False) > 0
        return first if larger == isinstance(node, sp.Max) else second

    def _settled(self, gap: sp.Expr, condition: sp.Basic) -> Signs:
        signs = self._oracle.signs(gap)
        if isinstance(condition, sp.Eq | sp.Ne) and 0 not in signs:
            return signs
        return frozenset({self._oracle.sign(gap)})

    def _bases(
        self, form: Factored, *, strictly: bool
    ) -> tuple[int, list[tuple[Polynomial, Factored]]]:
        """The form as a sign times a product of powers of bases that are not negative."""
        form = form.split()
        sign = 1 if form.coefficient > 0 else -1
        bases = [
            (self.ring(prime), ONE.scaled(side * power))
            for side, whole in zip((1, -1), abs(form.coefficient).as_integer_ratio(), strict=True)
            for prime, power in _primes(whole).items()
        ]
        for factor, power in form.factors.items():
            generator = self._generator(factor)
            if generator and generator.power and not generator.relation:
                bases.append((generator.power[0], generator.power[1].scaled(power)))
                continue
            side = self._orientation(self.expression(factor), strictly=strictly)
            sign *= side ** (power % 2)
            if generator and generator.power:
                bases.append((generator.power[0], generator.power[1].scaled(power)))
            else:
                bases.append((factor * side, ONE.scaled(power)))
        return sign, bases

    def _power(self, base: Factored, exponent: Factored) -> Factored:
        if not exponent.factors and exponent.coefficient.denominator == 1:
            return base ** int(exponent.coefficient)
        if not base:
            return base ** self._oracle.sign(self.expression(exponent))
        sign, bases = self._bases(base, strictly=bool(exponent.factors))
        if sign < 0 and not exponent.factors:
            self._bases(base, strictly=True)
            raise Undefined("a root of a negative number")
        unit = self._alternating(exponent) if sign < 0 else ONE
        if self._logarithms_in(exponent):
            return unit * self._exponential(exponent * self._logarithm(base.scaled(sign)))
        return unit * product(self._raise(each, power * exponent) for each, power in bases)

    def _alternating(self, exponent: Factored) -> Factored:
        """(-1)^exponent, which is defined only where the exponent is an integer."""
        axes = self._axes.setdefault(-self.ring.one, [(ONE, 1, ONE.scaled(-1))])
        weights = self._coordinates(exponent, [axis for axis, _, _ in axes])
        if weights and all(weight.denominator == 1 for weight in weights):
            return product(unit ** int(k % 2) for k, (*_, unit) in zip(weights, axes, strict=True))
        meaning = sp.Pow(-1, self.expression(exponent))
        unit = self._adjoin(Generator(meaning, relation=(2, self.ring.one)))
        axes.append((exponent, 1, unit))
        return unit

    def _logarithms_in(self, form: Factored) -> list[int]:
        used = {index for factor in form.factors for index in variables(factor)}
        return sorted(index for index in used if self.generators[index].logarithm is not None)

    def _exponential(self, argument: Factored) -> Factored:
        """exp(a ln B + c) is B^a exp(c)."""
        argument = argument.split()
        below = Factored(
            Fraction(1, argument.coefficient.denominator),
            {factor: power for factor, power in argument.factors.items() if power < 0},
        )
        if self._logarithms_in(below):
            return self._raise(EULER, argument)
        result, rest = ONE, argument.numerator(self.ring)
        logarithms = self._logarithms_in(argument)
        for index in logarithms:
            terms = by_powers(rest, index).get(1, {}).items()
            slope = self.ring({m: c for m, c in terms if not any(m[k] for k in logarithms)})
            rest = rest - slope * self.ring.gens[index]
            result *= self._raise(self.generators[index].logarithm, Factored.of(slope) * below)
        return result * self._raise(EULER, Factored.of(rest) * below)

    def _raise(self, base: Polynomial, exponent: Factored) -> Factored:
        if not exponent:
            return ONE
        if base not in self._axes:
            self._axes[base] = [] if base is EULER else [self._first_axis(base)]
        axes = self._axes[base]
        weights = self._coordinates(exponent, [axis for axis, _, _ in axes])
        if weights is None:
            axis = Factored(Fraction(1), exponent.factors)
            degree = self._degree(base, axis, exponent.coefficient.denominator)
            step = axis.scaled(Fraction(1, degree))
            meaning = self._base(base) ** self.expression(step)
            axes.append((axis, degree, self._adjoin(Generator(meaning, power=(base, step)))))
            weights = [*[Fraction(0)] * (len(axes) - 1), exponent.coefficient]
        result = ONE
        for weight, (axis, degree, unit) in zip(weights, axes, strict=True):
            if (weight * degree).denominator > 1:
                self._degree(base, axis, weight.denominator)
                raise _Restart
            result *= unit ** int(weight * degree)
        return result

    def _base(self, base: Polynomial) -> sp.Expr:
        return sp.E if base is EULER else self.expression(base)

    def _degree(self, base: Polynomial, axis: Factored, needed: int) -> int:
        """Which root of base^axis is the generator. Roots only get finer, across restarts."""
        key = (self._base(base), self.expression(axis))
        if base is not EULER and base.is_generator and axis == ONE:
            symbol, root = key[0].as_base_exp()
            if symbol.is_Symbol and root.is_Rational:
                self._roots[symbol, sp.S.One] = root.q * needed
                return 1
        self._roots[key] = math.lcm(self._roots.get(key, 1), needed)
        return self._roots[key]

    def _first_axis(self, base: Polynomial) -> tuple[Factored, int, Factored]:
        degree = self._degree(base, ONE, 1)
        if degree == 1:
            return ONE, 1, Factored.of(base)
        meaning = self.expression(base) ** sp.Rational(1, degree)
        root = Generator(meaning, (base, ONE.scaled(Fraction(1, degree))), relation=(degree, base))
        return ONE, degree, self._adjoin(root)

    def _coordinates(self, target: Factored, axes: list[Factored]) -> list[Fraction] | None:
        """Rational weights with which the axes sum to the target."""
        for place, axis in enumerate(axes):
            if axis.factors == target.factors:
                weight = target.coefficient / axis.coefficient
                return [weight * (place == each) for each in range(len(axes))]
        _, columns = over_common_factor([*axes, target], self.ring)
        monomials = sorted({monomial for column in columns for monomial in column})
        rows = [[column.get(monomial, 0) for column in columns] for monomial in monomials]
        echelon, pivots = DomainMatrix.from_list(rows, sp.QQ).rref()
        if len(axes) in pivots:
            return None
        found = dict(zip(pivots, (row[-1] for row in echelon.to_list()), strict=False))
        weights = (found.get(place, sp.QQ.zero) for place in range(len(axes)))
        return [Fraction(int(each.numerator), int(each.denominator)) for each in weights]

    def _logarithm(self, argument: Factored) -> Factored:
        sign, bases = self._bases(argument, strictly=True) if argument else (0, [])
        if sign <= 0:
            raise Undefined("a logarithm of a number that is not positive")
        return self.add(*(power * self._logarithm_of_base(base) for base, power in bases))

    def _logarithm_of_base(self, base: Polynomial) -> Factored:
        if base is EULER:
            return ONE
        for generator, variable in zip(self.generators, self.ring.gens, strict=False):
            if generator.logarithm is not None and generator.logarithm == base:
                return Factored.of(variable)
        return self._adjoin(Generator(sp.log(self.expression(base)), logarithm=base))

    def _in_basic_functions(self, node: sp.Expr) -> sp.Expr:
        argument = node.args[0]
        if isinstance(node, sp.binomial):
            top, bottom = node.args
            if bottom.is_Integer:
                return sp.expand_func(node)
            if all(self._oracle.signs(each + 1) == POSITIVE for each in (bottom, top - bottom)):
                return sp.gamma(top + 1) / sp.gamma(bottom + 1) / sp.gamma(top - bottom + 1)
        rules: dict[Any, Callable[[], sp.Expr]] = {
            sp.factorial: lambda: sp.gamma(argument + 1),
            sp.erfc: lambda: 1 - sp.erf(argument),
            sp.tan: lambda: sp.sin(argument) / sp.cos(argument),
            **dict.fromkeys((sp.sinh, sp.cosh, sp.tanh), lambda: node.rewrite(sp.exp)),
            **dict.fromkeys((sp.sin, sp.cos), lambda: sp.expand_trig(node)),
        }
        return rules[node.func]() if node.func in rules else node

    def _call(self, node: sp.Expr) -> Factored:
        """A function of which we use only that equal arguments give equal values, and symmetry."""
        arguments = [self._convert(argument) for argument in node.args]
        tidied = node.func(*map(self.expression, arguments))
        if not tidied.has(node.func):
            return self._convert(tidied)
        for function, earlier, value in self._calls:
            if function != node.func or len(earlier) != len(arguments):
                continue
            gaps = [self.add(a, b.scaled(-1)) for a, b in zip(arguments, earlier, strict=True)]
            if not any(gaps):
                return value
            if function in ODD_FUNCTIONS and not self.add(arguments[0], earlier[0]):
                return value.scaled(-1)
            if (
                function is sp.gamma
                and not gaps[0].factors
                and gaps[0].coefficient in range(-50, 51)
            ):
                steps = int(gaps[0].coefficient)
                low = earlier[0] if steps > 0 else arguments[0]
                rising = product(self.add(low, ONE.scaled(k)) for k in range(abs(steps)))
                return value * rising ** (1 if steps > 0 else -1)
        generator = Generator(node)
        if isinstance(node, sp.cos):
            sine = self._convert(sp.sin(node.args[0]))
            if sine.coefficient.denominator == 1 and all(k > 0 for k in sine.factors.values()):
                generator.relation = (2, 1 - sine.numerator(self.ring) ** 2)
        self._calls.append((node.func, arguments, self._adjoin(generator)))
        return self._calls[-1][2]


def _primes(whole: int) -> dict[int, int]:
    """Small prime factors, and whatever is left as one more."""
    if whole.bit_length() > 2_000:
        return {whole: 1}
    found = sp.factorint(whole, limit=2**15, use_rho=False, use_pm1=False, use_ecm=False)
    return {int(prime): int(power) for prime, power in found.items()}
