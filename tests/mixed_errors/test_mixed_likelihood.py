"""The quadrature against mpmath, and the derivation against the model."""

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from kmenta.derive import derive
from kmenta.derive import mixed_errors as model
from kmenta.derive.derivation import FORMATS
from kmenta.errors import InputError
from kmenta.numeric.cobb_douglas.mixed_likelihood import log_density
from kmenta.numeric.generated import mixed_errors as kernels


def exact_log_density(y, mu, sigma_u, sigma_v):
    """Integrated over u, split wherever either error has moved by three standard deviations."""
    steps = np.arange(-15, 16, 3)
    produced = y + sigma_v * steps
    splits = np.append(sigma_u * steps, np.log(produced[produced > 0]) - mu)
    splits = np.unique(splits[np.abs(splits) <= 15 * sigma_u])

    def exponent(u):
        return -((u / sigma_u) ** 2 + ((y - mpmath.exp(mu + u)) / sigma_v) ** 2) / 2

    with mpmath.workdps(22):
        top = max(exponent(mpmath.mpf(u)) for u in splits)
        area = mpmath.quad(
            lambda u: mpmath.exp(exponent(u) - top), splits.tolist(), method="gauss-legendre"
        )
        return float(mpmath.log(area / (2 * mpmath.pi * sigma_u * sigma_v)) + top)


def at(y, mu, sigma_u, sigma_v):
    return [part[0] for part in log_density(np.array([y]), np.array([mu]), sigma_u, sigma_v)]


@pytest.mark.parametrize(
    "row",
    [
        (1.3, 0.0, 0.3, 0.3),
        (1.3, 0.0, 0.3, 1e-9),
        (1.3, 0.0, 1e-6, 0.3),
        (0.0, 0.0, 0.5, 0.2),
        (-2.0, 0.0, 0.5, 0.3),
        (5.0, -5.0, 1.3, 1.0),  # two peaks: either error explains y about as well
        (0.5, 0.0, 3.0, 1.0),
        (40.0, 0.0, 0.3, 0.5),
        (1e6, 13.0, 0.4, 1.0),
        (1.0, -20.0, 0.4, 1.0),
    ],
)
def test_density_matches_mpmath_in_hard_rows(row):
    assert at(*row)[0] == pytest.approx(exact_log_density(*row), abs=1e-8)


@given(st.floats(-4, 0.3), st.floats(-7, 3), st.floats(-4, 4), st.floats(-4, 4))
def test_density_matches_mpmath_however_the_errors_compare(size_u, size_v, a, b):
    sigma_u, sigma_v = 10**size_u, 10**size_v
    row = (np.exp(sigma_u * a) + sigma_v * b, 0.0, sigma_u, sigma_v)
    assert at(*row)[0] == pytest.approx(exact_log_density(*row), abs=1e-8)


@given(st.floats(-1, 4), st.floats(-1, 1), st.floats(0.1, 1.5), st.floats(0.2, 2))
def test_score_and_hessian_match_differences(y, mu, sigma_u, sigma_v):
    point = np.array([mu, sigma_u, sigma_v])
    _, score, hessian = at(y, *point)
    for index, shift in enumerate(1e-5 * np.eye(3)):
        above, below = at(y, *(point + shift)), at(y, *(point - shift))
        assert (above[0] - below[0]) / 2e-5 == pytest.approx(score[index], rel=1e-4, abs=1e-4)
        assert (above[1] - below[1]) / 2e-5 == pytest.approx(hessian[index], rel=1e-4, abs=1e-3)


def test_entry_scores_are_the_slopes_at_the_edges():
    small = 1e-3
    value, *_, entry = kernels.multiplicative_only(1.7, 0.2, 0.4)
    assert (at(1.7, 0.2, 0.4, small)[0] - value) / small**2 == pytest.approx(entry, rel=1e-3)
    value, *_, entry = kernels.additive_only(1.7, 0.2, 0.4)
    assert (at(1.7, 0.2, small, 0.4)[0] - value) / small**2 == pytest.approx(entry, rel=1e-3)


def test_derived_moments_are_those_of_the_density():
    grid = np.linspace(-6, 40, 2001)
    mass = np.exp(log_density(grid, np.full_like(grid, 0.5), 0.4, 0.7)[0]) * (grid[1] - grid[0])
    scale, relative = model.lognormal_moment(1), model.relative_variance_if_normal()
    normal = {model.A: scale, model.sigma_phi: scale * sympy.sqrt(relative)}
    values = {model.alpha_0: np.exp(0.5), model.sigma_u: 0.4, model.sigma_v: 0.7}
    mean, variance = (float(m.subs(normal).subs(values)) for m in model.conditional_moments(1))
    assert [mass.sum(), mass @ grid, mass @ (grid - mean) ** 2] == pytest.approx(
        [1, mean, variance]
    )


@pytest.mark.parametrize("topic", ["kelejian", "goldfeld-quandt"])
def test_topics_print_in_every_format(topic):
    for form in FORMATS:
        assert "sigma_v" in derive(topic).render(form).replace("sigma_{v}", "sigma_v")


def test_topic_takes_a_number_of_inputs():
    assert derive("kelejian", inputs=4)["gradient"].shape == (5, 1)
    with pytest.raises(InputError, match="from 1 to 12"):
        derive("kelejian", inputs=0)
