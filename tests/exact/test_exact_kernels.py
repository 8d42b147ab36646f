"""The log-CES where floating point is hardest: ρ near 0, δ at its ends, huge ρ and inputs."""

import math
import sys

import mpmath
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from kmenta.numeric.ces.aggregate import log_aggregate
from kmenta.numeric.generated.ces_exact import log_ces, log_ces_gradient

EDGE = math.log(1e12)
logs = st.floats(-EDGE, EDGE) | st.sampled_from([-EDGE, 0.0, EDGE])
tiny = st.floats(-16, 0).map(lambda power: 10**power)
deltas = st.floats(0, 1) | tiny | tiny.map(lambda gap: 1 - gap) | st.sampled_from([0.0, 0.5, 1.0])
rhos = st.floats(-100, 100) | tiny | tiny.map(lambda size: -size) | st.sampled_from([0.0, 100.0])


def plain_mean(log_inputs, shares, rho):
    """The mean as the textbook has it. At ρ = 0 it is taken a hair's breadth away."""
    rho = rho if abs(rho) > 1e-40 else mpmath.mpf("1e-40")
    terms = [share * mpmath.exp(-rho * x) for share, x in zip(shares, log_inputs, strict=True)]
    return -mpmath.log(sum(terms)) / rho, terms, rho


@mpmath.workdps(130)
def exact(log_k, log_l, gamma, delta, rho, nu):
    log_k, log_l, gamma, delta, rho, nu = map(mpmath.mpf, (log_k, log_l, gamma, delta, rho, nu))
    mean, (first, second), rho = plain_mean((log_k, log_l), (delta, 1 - delta), rho)
    total = first + second
    by_delta = (mpmath.exp(-rho * log_l) - mpmath.exp(-rho * log_k)) / (rho * total)
    by_rho = ((first * log_k + second * log_l) / total - mean) / rho
    values = [mpmath.log(gamma) + nu * mean, 1 / gamma, nu * by_delta, nu * by_rho, mean]
    return [float(value) for value in (*values, nu * first / total, nu * second / total)]


def computed(*point):
    return [float(log_ces(*point)), *np.concatenate(log_ces_gradient(*point))]


@settings(max_examples=600)
@given(logs, logs, deltas, rhos)
@example(EDGE, -EDGE, 0.3, 100.0)
@example(EDGE, -EDGE, 0.3, -100.0)
@example(-EDGE, EDGE, 0.0, 100.0)
@example(EDGE, -EDGE, 1.0, 100.0)
@example(EDGE, -EDGE, 1 - 1e-9, 4e-4)
@example(-27.625, 0.0, 0.0, 25.75)
@example(1.0, 0.0, 0.4, 0.0201)
@example(1.0, 0.0, 0.4, 0.0199)
def test_value_and_derivatives_are_accurate_to_1e_12(log_k, log_l, delta, rho):
    point = (log_k, log_l, 2.0, delta, rho, 1.1)
    assert computed(*point) == pytest.approx(exact(*point), rel=1e-12, abs=1e-12)


@given(logs, logs, st.floats(sys.float_info.epsilon, 1, exclude_max=True), rhos)
def test_nothing_overflows_while_both_inputs_count(log_k, log_l, delta, rho):
    assert np.isfinite(computed(log_k, log_l, 2.0, delta, rho, 1.1)).all()


@settings(max_examples=100)
@given(st.lists(st.tuples(logs, deltas), max_size=5), logs, rhos)
def test_the_mean_of_many_inputs_is_accurate_to_1e_12(others, last, rho):
    log_inputs, weights = np.array([*others, (last, 0.5)]).T
    shares = weights / weights.sum()
    with mpmath.workdps(130):
        total = mpmath.fsum(shares)
        wanted = plain_mean(map(mpmath.mpf, log_inputs), [s / total for s in shares], rho)[0]
    got = log_aggregate(log_inputs[:, None], shares, rho)
    assert got == pytest.approx([float(wanted)], rel=1e-12, abs=1e-12)
