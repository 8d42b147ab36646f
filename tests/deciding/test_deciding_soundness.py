"""Random expressions, on which the exact methods must agree with SymPy's plain evaluation."""

import os
import subprocess
import sys
from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from kmenta.proofs.deciding import decide, decision, integrals
from kmenta.proofs.deciding.enclosures import Enclosure, middle
from kmenta.proofs.deciding.obstacles import NeedSign, Unsupported
from kmenta.proofs.deciding.polynomials import ring_of
from kmenta.proofs.deciding.positivity import Strength, _Search
from kmenta.proofs.deciding.prover import Attempt
from kmenta.proofs.deciding.region import Fact, Region
from kmenta.proofs.deciding.sampling import simplest_between
from kmenta.proofs.reading import reader_for

x, y, a = sp.symbols("x y a", real=True)
FRACTIONS = st.fractions(-3, 3, max_denominator=4)
POINTS = st.fixed_dictionaries(dict.fromkeys((x, y, a), FRACTIONS))
EXPONENTS = st.sampled_from([2, -1, sp.S.Half, -sp.S.Half, a, 1 - a, 1 / (1 - a), a / (a - 1)])
EXPRESSIONS = st.recursive(
    st.sampled_from([x, y, a, x - 1, x * y, sp.Integer(2)]),
    lambda inner: st.one_of(
        st.builds(lambda u, v: u + v, inner, inner),
        st.builds(lambda u, v: u - v, inner, inner),
        st.builds(lambda u, v: u * v, inner, inner),
        st.builds(sp.Pow, inner, EXPONENTS),
        st.builds(sp.log, inner),
        st.builds(lambda u: sp.sqrt(u * u + y * y), inner),
    ),
    max_leaves=5,
)


def real_value(expression, point):
    """By SymPy; None unless every subexpression is real."""
    values = {symbol: sp.Rational(value) for symbol, value in point.items()}
    found = [node.xreplace(values).evalf(40) for node in sp.preorder_traversal(expression)]
    return found[0] if all(each.is_Number and each.is_finite for each in found) else None


def in_region_of(point, method):
    """The method's answer in the case that holds the point."""
    region = Region()
    for _ in range(12):
        try:
            return method(region)
        except NeedSign as need:
            value = real_value(need.expression, point)
            if value is None or abs(value) < 1e-20:
                return None
            region = region.where(Fact(need.expression, frozenset({int(sp.sign(value))})))
            assert region is not None, "a region with a point was taken for empty"
        except Unsupported:
            return None
    return None


@settings(max_examples=150)
@given(EXPRESSIONS, POINTS)
def test_the_normal_form_has_the_value_of_the_expression(expression, point):
    expected = real_value(expression, point)
    if expected is not None:
        form = in_region_of(point, lambda region: region.tidy(expression))
        if form is not None:
            value = form.xreplace({k: sp.Rational(v) for k, v in point.items()}).evalf(40)
            assert abs(value - expected) < 1e-20 * (1 + abs(expected))


@settings(max_examples=100)
@given(EXPRESSIONS, st.lists(EXPRESSIONS, max_size=3), POINTS)
def test_a_sign_that_occurs_is_never_ruled_out(expression, stated, point):
    values = [real_value(each, point) for each in (expression, *stated)]
    if all(each is not None and (each == 0 or abs(each) > 1e-20) for each in values):
        sign, *others = (int(sp.sign(each)) for each in values)
        facts = (Fact(each, frozenset({k})) for each, k in zip(stated, others, strict=True))
        assert sign in Region().where(*facts).signs(expression)


@settings(max_examples=100)
@given(EXPRESSIONS, POINTS)
def test_an_enclosure_has_the_value_of_the_expression(expression, point):
    expected = real_value(expression, point)
    try:
        value = middle(Enclosure(point)(expression))
    except Unsupported:
        return
    assert expected is not None and abs(float(value) - expected) <= 1e-12 * (1 + abs(expected))


RING = ring_of(2)
POLYNOMIALS = st.dictionaries(
    st.tuples(st.integers(0, 2), st.integers(0, 2)), st.integers(-3, 3), max_size=3
).map(RING)
GRID = [(Fraction(i, 2), Fraction(j, 2)) for i in range(-6, 7) for j in range(-6, 7)]


@settings(max_examples=250)
@given(POLYNOMIALS, st.lists(st.tuples(POLYNOMIALS, st.booleans()), max_size=3))
def test_a_polynomial_proved_positive_is_so_on_a_grid(polynomial, stated):
    def meets(each, strength, u, v):
        value = sum(int(c) * u**i * v**j for (i, j), c in each.items())
        return value > 0 or (value == 0 and strength == Strength.WEAK)

    facts = tuple((each, Strength(1 + strict)) for each, strict in stated if not each.is_ground)
    if strength := _Search(100).strength(polynomial, facts):
        inside = (at for at in GRID if all(meets(*fact, *at) for fact in facts))
        assert all(meets(polynomial, strength, *at) for at in inside)


@given(FRACTIONS, st.fractions(Fraction(1, 500), 2, max_denominator=500))
def test_no_fraction_between_two_is_simpler_than_the_simplest(low, width):
    found = simplest_between(low, low + width)
    assert low < found < low + width
    assert not any(Fraction(low * q // 1 + 1, q) < low + width for q in range(1, found.denominator))


def test_a_false_proof_is_reported_as_our_own_fault(monkeypatch):
    monkeypatch.setattr(integrals, "limit", lambda *_: sp.S.Zero)
    found = decide(reader_for(assume=["b > 7"])(r"\int_0^\infty e^{-3 b s} ds = 0"))
    assert (found.verdict, found.reason) == ("error", decision.OUR_FAULT)


def test_a_failed_proof_is_never_called_one(monkeypatch):
    monkeypatch.setattr(decision, "prove", lambda _: Attempt.failed("found no proof"))
    assert decide(reader_for()("x (x + 1) = x^2 + x")).verdict == "numerical"


@pytest.mark.parametrize(
    ("formula", "assume", "point", "sides"),
    [
        (r"\sqrt{x} > 0", [r"x \ge 0"], {"x": "0"}, ("0", "0")),
        (r"(3x - 1)^2 > 0", [], {"x": "1/3"}, ("0", "0")),
        (r"\lim_{x \to 0} |x|/x = 1", [], {}, ("no limit", "1")),
        (r"\sum_{k=1}^\infty 1/k = 2", [], {}, ("oo", "2")),
    ],
)
def test_a_counterexample_is_exact_and_shows_both_sides(formula, assume, point, sides):
    found = decide(reader_for(assume=assume)(formula)).counterexample
    assert (found.point, (found.left, found.right)) == (point, sides)


def test_sides_that_differ_are_never_shown_alike():
    for exponent in (10, 30, 300):
        found = decide(reader_for()(f"e^x = e^x + 10^{{-{exponent}}}")).counterexample
        assert found.left != found.right


def test_verdicts_do_not_depend_on_the_hash_seed(root):
    script = (
        "from labelled_claims import *; from kmenta.proofs.deciding import decide\n"
        "false = [c for c in labelled_claims('economics') if c.label == 'false']\n"
        "print([decide(c.reader()(c.formula)) for c in false[::3]])"
    )

    def run(seed):
        environment = os.environ | {"PYTHONHASHSEED": seed, "PYTHONPATH": str(root / "tests")}
        return subprocess.check_output([sys.executable, "-c", script], env=environment)

    assert run("1") == run("2")
