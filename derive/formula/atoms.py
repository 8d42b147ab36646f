"""Any expression as a rational function, with a new symbol for each power, log or exponential.

Cancelling is then exact and quick. It misses relations among the atoms, which can leave a result
longer than it need be, but never wrong.
"""

from math import lcm

from sympy import (
    Add,
    Dummy,
    Expr,
    Mul,
    Pow,
    Rational,
    S,
    count_ops,
    exp,
    expand,
    expand_log,
    log,
    powsimp,
)

from kmenta.derive.formula.function import logarithm
from kmenta.derive.rational_functions import lowest_terms
from kmenta.derive.typesetting import factored


class Atoms:
    """The symbols that stand for what is not rational."""

    def __init__(self) -> None:
        self.meanings: dict[Dummy, Expr] = {}
        self._symbols: dict[Expr, Dummy] = {}

    def rational(self, value: Expr) -> Expr:
        """``value`` in its own symbols and atoms."""
        if value.is_Symbol or value.is_Rational:
            return value
        if value.is_Add or value.is_Mul:
            return value.func(*map(self.rational, value.args))
        if value.is_Pow and value.exp.is_Integer:
            return self.rational(value.base) ** value.exp
        if value.is_Pow or isinstance(value, exp):
            return self._power(*value.as_base_exp())
        if isinstance(value, log):
            split = expand_log(logarithm(factored_atoms(value.args[0])), factor=True)
            if not isinstance(split, log):
                return self.rational(split.xreplace({x: self._atom(x) for x in split.atoms(log)}))
            value = split
        return value if value.is_Rational else self._atom(value)

    def restored(self, value: Expr) -> Expr:
        """``value`` without atoms."""
        return value.xreplace(self.meanings)

    def _atom(self, meaning: Expr) -> Dummy:
        if meaning not in self._symbols:
            self._symbols[meaning] = symbol = Dummy(f"w{len(self.meanings):04}")
            self.meanings[symbol] = meaning
        return self._symbols[meaning]

    def _power(self, base: Expr, exponent: Expr) -> Expr:
        """b^(2p - q + 1) is (b^p)² b / b^q, so that related powers share their atoms."""
        factors = []
        for term in Add.make_args(expand(exponent, log=False, power_base=False, power_exp=False)):
            multiple, rest = term.as_coeff_Mul()
            unit = _plain_power(base, rest / multiple.q)
            simple = unit.is_Pow or isinstance(unit, exp)
            whole = not simple or (unit.is_Pow and unit.exp.is_Integer)
            factors.append((self.rational(unit) if whole else self._atom(unit)) ** multiple.p)
        return Mul(*factors)


def _plain_power(base: Expr, exponent: Expr) -> Expr:
    """``base ** exponent``, with exp(p ln b) as b^p."""
    logs = [factor for factor in Mul.make_args(exponent) if isinstance(factor, log)]
    if base is S.Exp1 and len(logs) == 1:
        return logs[0].args[0] ** (exponent / logs[0])
    return base**exponent


def factored_atoms(value: Expr) -> Expr:
    """``value`` cancelled and in factors."""
    atoms, roots = Atoms(), _roots(value)
    inner = atoms.rational(value.xreplace({x: x**q for x, q in roots.items()}))
    result = atoms.restored(factored(lowest_terms(inner)))
    return result.xreplace({x: x ** Rational(1, q) for x, q in roots.items()})


def _roots(value: Expr) -> dict[Expr, int]:
    """For each positive symbol under a root, the power that clears its roots."""
    roots: dict[Expr, int] = {}
    for power in value.atoms(Pow):
        if power.base.is_Symbol and power.base.is_positive and power.exp.is_Rational:
            roots[power.base] = lcm(roots.get(power.base, 1), power.exp.q)
    return {symbol: q for symbol, q in roots.items() if q > 1}


def tidy(value: Expr) -> Expr:
    """The shortest of ``value`` and its cancelled forms."""
    cancelled = factored_atoms(value)
    merged = powsimp(cancelled, deep=True, combine="exp")
    return min(cancelled, merged, value, key=count_ops)
