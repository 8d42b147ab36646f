"""Evaluates a statement with SymPy's own ``doit`` and ``evalf``, as a second opinion.

It shares no code with kmenta.proofs.deciding, and has no opinion where SymPy is unreliable.
"""

import operator
from random import Random

import sympy as sp

from kmenta.proofs.statement import BigO, LittleO

DIGITS = 60
ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
ORDERS |= {"=": operator.eq, "!=": operator.ne}
BEYOND_IT = (sp.Limit, sp.Integral, sp.MatrixExpr, sp.Indexed, BigO, LittleO, type(sp.oo))
VALUES = [sp.Rational(each) for each in "1/7 2/5 5/9 7/8 9/7 2 3 17/4 -1/3 -2".split()]  # noqa: SIM905


class NoOpinion(Exception):
    pass


def parts_of(statement):
    for relation in statement.relations + statement.assumptions:
        yield from (relation.left, relation.right, *(p for power in relation.powers for p in power))


def symbols_of(statement):
    return sorted(set().union(*(part.free_symbols for part in parts_of(statement))), key=str)


def random_points(statement, count):
    random = Random(1)
    for _ in range(count):
        yield {
            each.name: sp.Integer(random.randint(1, 6))
            if each.is_integer
            else random.choice(VALUES)
            for each in symbols_of(statement)
        }


def point_of(counterexample):
    """The texts are our own output, so SymPy may parse them."""
    return {name: sp.sympify(value, rational=True) for name, value in counterexample.point.items()}


def holds_at(statement, point):
    """True or False; None if the point is outside the statement, or SymPy cannot tell."""
    if any(part.has(*BEYOND_IT) for part in parts_of(statement)):
        return None
    values = {each: point[each.name] for each in symbols_of(statement) if each.name in point}
    try:
        stated = (e for e in statement.assumptions if (e.left - e.right).free_symbols <= {*values})
        if not all(_holds(each, values) for each in stated):
            return None
        return all(_holds(each, values) for each in statement.relations)
    except NoOpinion:
        return None


def _holds(relation, values):
    for base, exponent in relation.powers:
        if (base + exponent).free_symbols <= {*values}:
            _number(base.doit().subs(values) ** exponent.doit().subs(values), values)
    left, right = (_number(side, values) for side in (relation.left, relation.right))
    equal = abs(left - right) * 10**25 <= abs(left) + abs(right) + sp.Rational(1, 10**75)
    return bool(ORDERS[relation.operator](0 if equal else left - right, 0))


def _number(expression, values):
    derived = expression.replace(
        lambda e: isinstance(e, sp.Derivative | sp.Subs), lambda e: e.doit()
    )
    value = derived.subs(values, simultaneous=True).doit().evalf(DIGITS)
    if not (value.is_Number and value.is_finite):
        raise NoOpinion
    return value
