"""Rewrites a relation without derivatives, remainders or clashes of bound variables."""

from dataclasses import replace
from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

from kmenta.proofs.deciding.enclosures import NONNEGATIVE, NONPOSITIVE, SIGNS_OF
from kmenta.proofs.deciding.obstacles import Unsupported
from kmenta.proofs.deciding.problem import Problem, names_in, nodes_in, parts_of, rebuilt, rewritten
from kmenta.proofs.deciding.region import Fact, Region, depth, in_order, symbols_in
from kmenta.proofs.deciding.unknown_functions import jet
from kmenta.proofs.statement import BigO, LittleO, Power, Relation, logarithm_of

BINDERS = (sp.Sum, sp.Product, sp.Integral, sp.Limit)
BOUND_MARK = "#"  # no name that a user can write starts with it
MINUS_ONE = sp.S.NegativeOne


def is_bound(symbol: sp.Basic) -> bool:
    return bool(symbol.is_Symbol and symbol.name.startswith(BOUND_MARK))


@lru_cache(maxsize=50_000)
def has_bound(expression: sp.Expr) -> bool:
    """Whether it depends on the variable of some sum, integral or limit around it."""
    return any(map(is_bound, expression.free_symbols))


def as_written(relation: Relation, assumptions: tuple[Relation, ...]) -> Problem:
    """The relation in standard form; its derivatives are still to be taken."""
    problem = Problem(relation, assumptions)
    if problem.nodes(AppliedUndef):
        problem = problem.rewritten(lambda part: rebuilt(part, _with_jets))
    if not problem.nodes(*BINDERS, BigO, LittleO):
        return problem
    problem = _with_ranges(_without_antiderivatives(problem))
    problem = _with_admitted_sides(_without_remainders(problem))
    return problem.rewritten(lambda part: rebuilt(part, _renamed, BINDERS))


def differentiated(problem: Problem) -> Problem:
    """With derivatives taken. Each is defined where its formula is, and not at a kink."""
    if not problem.nodes(sp.Derivative, sp.Subs):
        return problem
    goal, *assumptions = map(_differentiated, problem.relations)
    return Problem(goal, tuple(assumptions))


def _with_jets(node: sp.Expr) -> sp.Expr:
    if isinstance(node, AppliedUndef):
        return jet(node.name, (0,) * len(node.args))(*node.args)
    return node


@lru_cache(maxsize=2_000)
def _differentiated(relation: Relation) -> Relation:
    conditions: list[Power] = []

    def evaluated(node: sp.Expr) -> sp.Expr:
        if isinstance(node, sp.Subs):
            rule = dict(zip(node.variables, node.point, strict=True))
            conditions[:] = [Power(*(part.xreplace(rule) for part in each)) for each in conditions]
            return node.expr.xreplace(rule)
        if not isinstance(node, sp.Derivative):
            return node
        result = node.expr
        for variable, order in node.variable_count:
            if not order.is_Integer or any(each.has(variable) for each in result.atoms(sp.Limit)):
                raise Unsupported("cannot take this derivative")
            for _ in range(order):
                conditions.extend(_smooth_where(result, variable))
                result = _derivative(result, variable)
        conditions.extend(powers_in(result))
        return result

    result = rewritten(relation, lambda part: rebuilt(part, evaluated, (sp.Derivative, sp.Subs)))
    kept = (power for power in conditions if not any(map(has_bound, power)))
    return replace(result, powers=tuple(dict.fromkeys((*result.powers, *kept))))


@lru_cache(maxsize=2_000)
def _derivative(expression: sp.Expr, variable: sp.Expr) -> sp.Expr:
    if expression.has(sp.MatrixSymbol) or isinstance(expression, sp.MatrixBase):
        result = expression.diff(variable)
    else:
        result = _by_rules(expression, variable, {})
    if result.has(sp.Derivative):
        raise Unsupported("cannot take this derivative")
    return result


def _by_rules(node: sp.Expr, x: sp.Expr, done: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    """As SymPy's diff, but b^e gives e b^(e-1), and |u| is differentiated as a real function."""
    if node in done:
        return done[node]
    slopes = []
    if node.is_Add or node.is_Mul or node.is_Pow or isinstance(node, sp.Function):
        slopes = (
            [] if isinstance(node, sp.Piecewise) else [_by_rules(a, x, done) for a in node.args]
        )
    if isinstance(node, sp.Sum) and not any(limit.has(x) for limit in node.limits):
        result = (
            sp.Sum(slope, *node.limits) if (slope := _by_rules(node.function, x, done)) else slope
        )
    elif isinstance(node, sp.Product) and node.has(x.base if isinstance(x, sp.Indexed) else x):
        result = node * sp.Sum(_by_rules(node.function, x, done) / node.function, *node.limits)
    elif isinstance(node, sp.Max | sp.Min):
        first, rest = node.args[0], node.func(*node.args[1:])
        gap = sp.Abs(first - rest) * (1 if isinstance(node, sp.Max) else -1)
        result = _by_rules((first + rest + gap) / 2, x, done)
    elif not slopes:
        result = node.diff(x)
    elif node.is_Add:
        result = sp.Add(*slopes)
    else:
        result = sp.Add(*(_partial(node, k) * s for k, s in enumerate(slopes) if s != 0))
    done[node] = result
    return result


def _partial(node: sp.Expr, place: int) -> sp.Expr:
    if node.is_Mul:
        return sp.Mul(*node.args[:place], *node.args[place + 1 :])
    if node.is_Pow:
        return node * sp.log(node.base) if place else node.exp * node.base ** (node.exp - 1)
    return sp.S.Zero if isinstance(node, sp.sign) else node.fdiff(place + 1)


@lru_cache(maxsize=2_000)
def _smooth_where(expression: sp.Expr, variable: sp.Expr) -> list[Power]:
    kinks = []
    for node in nodes_in(expression):
        if isinstance(node, sp.Abs | sp.sign):
            kinks.append(node.args[0])
        elif isinstance(node, sp.Max | sp.Min):
            kinks.append(node.args[0] - node.func(*node.args[1:]))
        elif node.is_Relational:
            kinks.append(node.lhs - node.rhs)
    return [Power(kink, MINUS_ONE) for kink in kinks if kink.has(variable)]


@lru_cache(maxsize=50_000)
def powers_in(expression: sp.Expr) -> list[Power]:
    """The powers and logarithms that must be defined for the expression to be."""
    if isinstance(expression, (sp.Piecewise, sp.MatrixExpr, *BINDERS)):
        return []
    found = [power for argument in expression.args for power in powers_in(argument)]
    if isinstance(expression, sp.log):
        found.append(logarithm_of(expression.args[0]))
    elif expression.is_Pow and not (expression.exp.is_Integer and expression.exp > 0):
        found.append(Power(*expression.args))
    return list(dict.fromkeys(found))


def _without_antiderivatives(problem: Problem) -> Problem:
    """∫ f dx = F + C says that f is the derivative of F."""
    goal = problem.goal
    found = [node for node in problem.nodes(sp.Integral) if len(node.limits[-1]) == 1]
    if not found:
        return problem
    (x,) = found[0].limits[-1]
    left, right = (side.diff(x) for side in (goal.left, goal.right))
    result = Problem(replace(goal, left=left, right=right), problem.assumptions)
    if goal.operator != "=" or any(len(each.limits[-1]) == 1 for each in result.nodes(sp.Integral)):
        raise Unsupported("an antiderivative is fixed only up to a constant")
    return result


def _with_ranges(problem: Problem) -> Problem:
    """The bounds of a sum are integers, and its range is not empty unless assumed otherwise."""
    ends = [
        end for node in problem.nodes(sp.Sum, sp.Product) for each in node.limits for end in each
    ]
    whole = {end: sp.Symbol(end.name, integer=True) for end in ends if end.is_Symbol}
    loose = [end for end in ends if not end.is_Symbol and len(end.free_symbols) == 1]
    for end in loose:
        (symbol,) = end.free_symbols
        if (end - symbol).is_Integer:
            whole[symbol] = sp.Symbol(symbol.name, integer=True)
    problem = problem.with_values({old: new for old, new in whole.items() if old != new})
    ranges = dict.fromkeys(
        each for node in problem.nodes(sp.Sum, sp.Product) for each in node.limits
    )
    free = set().union(
        *(each.left.free_symbols | each.right.free_symbols for each in problem.relations)
    )
    assumed = [names_in(each) for each in problem.assumptions if each.right.is_Rational]
    for index, low, high in ranges:
        length = high - low
        if length.free_symbols and length.free_symbols <= free and not length.has(sp.oo):
            may_be_empty = frozenset(each.name for each in length.free_symbols) in assumed
            problem = problem.assuming(Relation(high, ">=", low - int(may_be_empty)))
        if index not in free:
            alone = sum(other[0] == index for other in ranges) == 1
            ends = [low, low + 1 if high is sp.oo else high] if alone else []
            usable = [end for end in ends if end.free_symbols <= free and not end.is_infinite]
            goal, *rest = (_powers_at(each, index, usable) for each in problem.relations)
            problem = Problem(goal, tuple(rest))
    return problem


def _powers_at(relation: Relation, index: sp.Symbol, values: list[sp.Expr]) -> Relation:
    """Powers that hold a sum's index outside any family are kept only at these values of it."""
    powers = []
    for power in relation.powers:
        pair = sp.Tuple(*power)
        if index in pair.free_symbols and not any(
            each.has(index) for each in pair.atoms(sp.Indexed)
        ):
            powers += [Power(*pair.subs(index, value)) for value in values]
        else:
            powers.append(power)
    return replace(relation, powers=tuple(powers))


def _without_remainders(problem: Problem) -> Problem:
    """f = g + O(h) says that (f - g)/h stays bounded; with o(h), that it vanishes."""
    remainders = problem.nodes(BigO, LittleO)
    if not remainders:
        return problem
    goal, remainder = problem.goal, remainders[0]
    if len(remainders) > 1 or goal.operator != "=":
        raise Unsupported("a claim can have one remainder, in an equation")
    marker = sp.Dummy(real=True)
    gap = goal.left.xreplace({remainder: marker}) - goal.right.xreplace({remainder: marker})
    weight = gap.diff(marker)
    if weight.has(marker):
        raise Unsupported("a remainder must be added to a side")
    gauge, gap = remainder.args[0], gap.xreplace({marker: 0}) / (weight if weight != 0 else 1)
    if _is_norm(gauge) and _is_smooth_at_origin(gap, gauge.free_symbols):
        variable, point, moving = sp.Symbol("along a ray", real=True), sp.S.Zero, gauge.free_symbols
        ratio = (gap / gauge).xreplace({x: variable * x for x in moving})
        kept = [Power(gauge, MINUS_ONE)]
    else:
        variable, point = _vanishing_point(gauge)
        ratio, moving, kept = gap / gauge, {variable}, []
    powers = (*kept, *(each for each in goal.powers if not sp.Tuple(*each).has(*moving)))
    size = sp.Limit(
        sp.Abs(ratio, evaluate=False), variable, point, "+-" if point.is_finite else "-"
    )
    label = f"{goal.label}, " * bool(goal.label) + "the remainder over its gauge, in the limit"
    bounded = Relation(size, "<", sp.oo, powers, label)
    result = (
        bounded if isinstance(remainder, BigO) else replace(bounded, operator="=", right=sp.S.Zero)
    )
    return Problem(result, problem.assumptions)


def _is_norm(gauge: sp.Expr) -> bool:
    """As x² + y², or a power of it. For a smooth function, every ray then tells all."""
    terms = [term.as_base_exp() for term in sp.Add.make_args(gauge.as_base_exp()[0])]
    squares = len(terms) > 1 and all(x.is_Symbol and k == 2 for x, k in terms)
    return squares and bool(gauge.as_base_exp()[1].is_positive)


def _is_smooth_at_origin(expression: sp.Expr, symbols: set[sp.Symbol]) -> bool:
    origin = dict.fromkeys(symbols, sp.S.Zero)
    bases = (power.base for power in powers_in(expression) if power.base.has(*symbols))
    kinks = (sp.Abs, sp.sign, sp.Max, sp.Min, sp.Piecewise, sp.floor, sp.ceiling, *BINDERS)
    return not expression.has(*kinks) and all(each.xreplace(origin).is_positive for each in bases)


def _vanishing_point(gauge: sp.Expr) -> tuple[sp.Symbol, sp.Expr]:
    _, moving = gauge.as_independent(*gauge.free_symbols, as_Add=False)
    base, exponent = moving.as_base_exp()
    base = base.args[0] if isinstance(base, sp.Abs) else base
    rising = [term for term in sp.Add.make_args(base) if term.is_Symbol]
    if len(rising) == 1 and exponent.is_Rational and not (base - rising[0]).has(rising[0]):
        far = exponent < 0 or rising[0].is_integer
        return rising[0], sp.oo if far else rising[0] - base
    if len(gauge.free_symbols) == 1 and not depth(gauge):
        (variable,) = gauge.free_symbols
        for point in (sp.S.Zero, sp.S.One):
            if gauge.subs(variable, point) == 0:
                return variable, point
        return variable, sp.oo
    raise Unsupported("cannot tell in which variable the remainder vanishes")


def _with_admitted_sides(problem: Problem) -> Problem:
    """A limit is taken within the assumed region: from above, if x > 0 and x → 0."""
    limits = problem.nodes(sp.Limit)
    moving = {node.args[1] for node in limits}
    if any(
        each.operator == "=" and moving & (each.left - each.right).free_symbols
        for each in problem.assumptions
    ):
        raise Unsupported("a given equation holds the variable of a limit; define it instead")
    facts = [
        Fact(each.left - each.right, SIGNS_OF[each.operator])
        for each in problem.assumptions
        if not any(part.has(sp.MatrixExpr) or depth(part) for part in parts_of(each))
    ]
    region = Region().where(*facts) if limits else None

    def admitted(node: sp.Expr) -> sp.Expr:
        if not (region and isinstance(node, sp.Limit) and str(node.args[3]) == "+-"):
            return node
        expression, variable, point, _ = node.args
        signs = region.signs(variable - point)
        side = "+" if signs <= NONNEGATIVE else "-" if signs <= NONPOSITIVE else "+-"
        return sp.Limit(expression, variable, point, side)

    return problem.rewritten(lambda part: rebuilt(part, admitted, (sp.Limit,)))


def _renamed(node: sp.Expr) -> sp.Expr:
    """Bound variables are numbered from the inside out, so none can capture another."""
    if not isinstance(node, BINDERS):
        return node
    taken = [int(each.name[1:]) for each in nodes_in(node) if is_bound(each)]
    count = max(taken, default=-1) + 1
    if isinstance(node, sp.Limit):
        expression, variable, point, side = node.args
        new = sp.Symbol(f"{BOUND_MARK}{count}", **variable.assumptions0)
        return sp.Limit(expression.xreplace({variable: new}), new, point, side)
    result = node.function
    for offset, (variable, low, high) in enumerate(node.limits):
        if not is_bound(variable):
            kind = {"real" if isinstance(node, sp.Integral) else "integer": True}
            new = sp.Symbol(f"{BOUND_MARK}{count + offset}", **kind)
            result, variable = result.xreplace({variable: new}), new
        result = node.func(result, (variable, low, high))
    return result


def index_symbols(problem: Problem) -> list[sp.Symbol]:
    """The free symbols that pick a member of a family, and are not sizes."""
    ends = [
        end
        for node in problem.nodes(sp.Sum, sp.Product)
        for each in node.limits
        for end in each[1:]
    ]
    sizes = frozenset().union(*map(symbols_in, ends))
    used = (symbols_in(index) for node in problem.nodes(sp.Indexed) for index in node.indices)
    return [each for each in in_order(frozenset().union(*used) - sizes) if not is_bound(each)]
