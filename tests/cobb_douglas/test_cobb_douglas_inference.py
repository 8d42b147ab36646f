"""Standard errors and intervals."""

import numpy as np
import pytest
import statsmodels.api as sm
from competitive_firms import FROM_MOMENTS, METHODS, firms, fit, logs, normal_firms, samples
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from kmenta.errors import EstimateWarning
from kmenta.numeric.cobb_douglas import from_moments

UNEQUAL = np.array([0.2, 0.6])
COVARIANCE = np.diag([0.01, 0.01, 0.09])
DISTINCT = ("ols", "ils", "hoch-uncorrelated", "klein")


def drawn_moments(replications, n):
    reduced_form = np.linalg.inv([[1, *-UNEQUAL], [-1, 1, 0], [-1, 0, 1]])
    scale = reduced_form @ COVARIANCE @ reduced_form.T / n
    return stats.wishart(n - 1, scale).rvs(replications, random_state=1964)


@pytest.mark.parametrize("method", FROM_MOMENTS[1:])
def test_intervals_cover_94_to_96_percent_at_a_thousand_firms(method):
    found = from_moments.estimate(method, drawn_moments(20_000, 1000), 1000, [True, True])
    reach = stats.t.ppf(0.975, 997) * np.sqrt(np.diagonal(found.covariance, axis1=1, axis2=2))
    coverage = (np.abs(found.elasticities - UNEQUAL) < reach).mean(axis=0)
    assert ((coverage > 0.94) & (coverage < 0.96)).all()


def test_the_printed_variance_misleads_in_that_design():
    moments = drawn_moments(20_000, 1000)
    found = from_moments.estimate("ils", moments, 1000, [True, True])
    assert_allclose(1000 * found.elasticities.var(axis=0), [0.58 / 0.9, 0.34 / 0.9], rtol=0.04)
    printed = found.technical_variance / (
        moments[:, 1, 1] + moments[:, 2, 2] - 2 * moments[:, 1, 2]
    )
    assert_allclose(printed.mean(), 0.1, rtol=0.02)
    assert np.mean(np.abs(found.elasticities[:, 0] - 0.2) < 1.96 * np.sqrt(printed / 1000)) < 0.6


@given(samples(), st.sampled_from(FROM_MOMENTS))
def test_a_fit_has_the_errors_of_the_batched_estimates(sample, method):
    data, fixed = sample
    x, found = logs(data), fit(data, method, fixed)
    variable = [r < len(x) - fixed for r in range(1, len(x))]
    batched = from_moments.estimate(method, np.cov(x, bias=True), found.nobs, variable)
    assert_allclose(found.covariance[1:, 1:], batched.covariance, rtol=1e-6)


def test_a_klein_fit_has_the_errors_of_the_batched_estimates():
    data = normal_firms(0, 30, UNEQUAL, COVARIANCE)
    x, found = logs(data), fit(data, "klein")
    batched = from_moments.klein(np.cov(x, bias=True), x.mean(axis=1), 30, np.zeros(3))
    assert_allclose(found.values[1:], batched.elasticities)
    assert_allclose(found.covariance[1:, 1:], batched.covariance)
    assert_allclose(found.diagnostics["technical_variance"], batched.technical_variance)


@pytest.mark.parametrize(
    "ours, theirs",
    [
        ({}, {}),
        ({"cov": "robust"}, {"cov_type": "HC1"}),
        ({"cluster": "g"}, {"cov_type": "cluster", "cov_kwds": {"groups": np.arange(90) % 30}}),
        ({"lags": 3}, {"cov_type": "HAC", "cov_kwds": {"maxlags": 3, "use_correction": True}}),
    ],
)
def test_errors_match_statsmodels_and_the_delta_method(ours, theirs):
    data = normal_firms(4, 90, UNEQUAL, COVARIANCE) | {"g": np.arange(90) % 30}
    x = logs(data)
    ols = sm.OLS(x[0], sm.add_constant(x[1:].T)).fit(**theirs)
    assert_allclose(fit(data, "ols", **ours).covariance, ols.cov_params(), 1e-8)
    reduced = sm.OLS(x[0], sm.add_constant((x[1:] - x[0]).T)).fit(**theirs)
    scale = 1 + reduced.params[1:].sum()
    slopes = np.eye(3) / scale - np.outer(reduced.params, [0, 1, 1]) / scale**2
    expected = slopes @ reduced.cov_params() @ slopes.T
    assert_allclose(fit(data, "ils", **ours).covariance, expected, 1e-8)


@pytest.mark.parametrize("method", DISTINCT)
@pytest.mark.parametrize("fixed", [0, 1])
def test_robust_errors_are_those_of_each_rows_numerical_influence(method, fixed):
    data = normal_firms(5, 20, [0.2, 0.3, 0.2], np.diag([0.002, 0.04, 0.09, 0.2]), fixed)
    found, copies = fit(data, method, fixed, cov="robust"), 100

    def reweighted(row, change):
        counts = copies + change * (np.arange(20) == row)
        return fit({k: np.repeat(v, counts) for k, v in data.items()}, method, fixed).values

    influence = np.array([reweighted(i, 1) - reweighted(i, -1) for i in range(20)]) * copies / 2
    assert_allclose(found.covariance, influence.T @ influence * 20 / found.df_resid, 1e-3, 1e-8)


@pytest.mark.parametrize("method", DISTINCT[1:])
@pytest.mark.parametrize("fixed", [0, 1])
def test_classical_errors_match_a_simulation_with_skewed_disturbances(method, fixed):
    rng, spread = np.random.default_rng(6), np.array([[0.1], [0.15], [0.3]])
    fits = [
        fit(firms((rng.gamma(4, 0.5, (3, 400)) - 2) * spread, UNEQUAL, fixed), method, fixed)
        for _ in range(800)
    ]
    reported = np.mean([np.asarray(each.std_errors) for each in fits], axis=0)
    assert_allclose(reported, np.std([each.values for each in fits], axis=0), rtol=0.08)


@pytest.mark.parametrize("method", METHODS)
def test_clusters_of_one_row_are_robust_errors(method):
    data = normal_firms(7, 50, UNEQUAL, COVARIANCE) | {"g": np.arange(50)}
    assert_allclose(
        fit(data, method, cluster="g").covariance, fit(data, method, cov="robust").covariance
    )


def test_fieller_limits_are_where_the_exact_t_test_turns():
    data = normal_firms(8, 25, UNEQUAL, COVARIANCE)
    x = logs(data)
    reduced = sm.OLS(x[0], sm.add_constant((x[1:] - x[0]).T)).fit()
    for at, limits in enumerate(fit(data, "hoch").conf_int(0.9, method="fieller").to_numpy()):
        for limit in limits:
            test = reduced.t_test((np.eye(3)[at] - limit * np.array([0, 1, 1]), limit))
            assert test.pvalue == pytest.approx(0.1)


def test_a_denominator_near_zero_is_warned_of_and_unbounds_the_set():
    found = fit(normal_firms(3, 12, UNEQUAL, np.diag([0.2, 0.01, 0.01])), "ils")
    assert any("denominator is near zero" in text for text in found.warnings)
    with pytest.warns(EstimateWarning, match="unbounded|everything outside"):
        found.conf_int(method="fieller")


@pytest.mark.parametrize("cov", ["classical", "robust"])
def test_the_uncorrelated_form_tests_its_own_assumption(cov):
    def rejections(s_12):
        covariance = [[0.01, 0, 0], [0, 0.04, s_12], [0, s_12, 0.04]]
        data = (normal_firms(seed, 200, UNEQUAL, covariance) for seed in range(200))
        fits = (fit(each, "hoch-uncorrelated", cov=cov) for each in data)
        return np.mean([any("reject uncorrelated" in w for w in each.warnings) for each in fits])

    assert 0.015 < rejections(0) < 0.09
    assert rejections(0.016) > 0.99
