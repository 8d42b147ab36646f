"""Her reciprocal moments, and the moments of her estimators, against quadrature and simulation."""

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from kmenta.derive import derive
from kmenta.derive.derivation import FORMATS
from kmenta.errors import InputError
from kmenta.numeric import fit_ces, fit_cobb_douglas
from kmenta.numeric.ces.truncated_normal import (
    reciprocal_moments,
    reciprocal_product_mean,
    truncation_point,
)
from kmenta.numeric.ces.zoltowska import zoltowska_view


def sample(noise, n=40):
    rng = np.random.default_rng(4)
    capital, labor = np.exp(rng.uniform(-1.2, 1.2, (2, n)))
    output = 2 * (0.4 * capital**-0.5 + 0.6 * labor**-0.5) ** (-0.9 / 0.5)
    return {"Y": output * np.exp(noise * rng.normal(size=n)), "K": capital, "L": labor}


def fit(noise, **options):
    return fit_ces(sample(noise), "Y", ["K", "L"], **({"order": 4} | options))


@given(st.floats(-2, 15), st.floats(-9, 0.3))
def test_reciprocal_moments_match_mpmath(mean, size):
    point = 10**size
    splits = np.log(np.append(np.geomspace(point, 3, 8), np.arange(4, 28, 3))).tolist()

    def exact(power):
        def integrand(w):
            return mpmath.exp((1 - power) * w) * mpmath.npdf(mpmath.exp(w), mean)

        area = mpmath.quad(integrand, splits, method="gauss-legendre")
        return float(area / mpmath.ncdf(mean - point))

    assert reciprocal_moments(mean, point) == pytest.approx([exact(1), exact(2)], rel=1e-9)


@given(st.floats(2.05, 1e4))
def test_her_point_is_a_local_minimum_of_the_integrand(mean):
    x = truncation_point(mean, None) * np.array([0.99, 1, 1.01])
    assert (x * (mean - x / 2) - np.log(x)).argmin() == 1


@given(st.floats(2.1, 30), st.floats(0, 30), st.floats(1e-6, 1))
def test_without_correlation_the_product_moment_factors(first, second, point):
    expected = reciprocal_moments(first)[0] * reciprocal_moments(second, point)[0]
    found = reciprocal_product_mean((first, second), 0, (None, point))
    assert found == pytest.approx(expected, rel=1e-10)


@given(st.floats(1, 6), st.floats(1, 6), st.floats(-6, 0), st.booleans(), st.floats(-4, 0))
def test_the_order_of_integration_does_not_matter(first, second, gap, negative, size):
    correlation, point = (1 - 10**gap) * (-1 if negative else 1), 0.5 * 10**size
    one = reciprocal_product_mean((first, second), correlation, (point, 0.3))
    other = reciprocal_product_mean((second, first), correlation, (0.3, point))
    assert one == pytest.approx(other, rel=1e-9)


@pytest.mark.parametrize("correlation", [-0.9, 0.6])
def test_the_product_moment_matches_scipy(correlation):
    spread = np.sqrt(1 - correlation**2)

    def density(w, x):
        return np.exp(-((x - 2.5) ** 2 + ((w - 3 - correlation * (x - 2.5)) / spread) ** 2) / 2)

    kept = integrate.dblquad(density, 0.5, 12, 0.05, 12)[0]
    moment = integrate.dblquad(lambda w, x: density(w, x) / (x * w), 0.5, 12, 0.05, 12)[0]
    found = reciprocal_product_mean((2.5, 3), correlation, (None, 0.05))
    assert found == pytest.approx(moment / kept, rel=1e-7)


def test_the_variance_of_r_grows_as_one_over_the_truncation_point():
    result = fit(0.3)
    wide, wider = (zoltowska_view(result, point).variances["r"] for point in (1e-8, 1e-9))
    assert wider / wide == pytest.approx(10, rel=1e-3)


@pytest.mark.parametrize("truncation", [None, 1.5])
def test_moments_match_refitted_regressions(truncation):
    """New normal errors on the fitted values, and least squares again, many times over."""
    data, result = sample(0.3), fit(0.3)
    found, (k, ell) = zoltowska_view(result, truncation), np.log([data["K"], data["L"]])
    design = np.column_stack([k**0, k, ell, *((k - ell) ** power for power in (2, 3, 4))])
    errors = np.random.default_rng(0).normal(0, np.sqrt(result.rss / 34), (300_000, 40))
    a_0, a_1, a_2, a_3, *_ = (
        np.linalg.pinv(design) @ (np.log(result.predict().to_numpy()) + errors).T
    )
    slopes = {"a_1": a_1, "a_2": a_2, "a_1 + a_2": a_1 + a_2}
    kept = {name: a >= found.truncation[name] * a.std() for name, a in slopes.items()}
    draws = {
        "A": np.exp(a_0),
        "b": (a_1 / (a_1 + a_2))[kept["a_1 + a_2"]],
        "c": a_1 + a_2,
        "r": (-2 * (a_3 / a_1 + a_3 / a_2))[kept["a_1"] & kept["a_2"]],
    }
    for name, values in draws.items():
        assert abs(found.means[name] - values.mean()) < 4 * stats.sem(values)
        assert abs(found.variances[name] - values.var()) < 4 * stats.sem(
            (values - values.mean()) ** 2
        )
    assert found.variances["r"] > 1.1 * found.std_errors["r"] ** 2


@pytest.mark.parametrize("order", [2, 4, 6])
def test_with_little_noise_the_moments_are_the_delta_method(order):
    found = zoltowska_view(fit(1e-4, order=order))
    assert np.sqrt(found.variances) == pytest.approx(np.asarray(found.std_errors), rel=1e-3)
    assert np.abs(found.bias).max() < 1e-4 and len(found.coefficients) == order + 2


def test_the_view_is_in_her_letters():
    found = zoltowska_view(fit(1e-6))
    assert found.params == pytest.approx({"A": 2, "b": 0.4, "c": 0.9, "r": 0.5}, abs=0.002)
    hers, at = derive("zoltowska"), found.coefficients
    for name, value in found.params.items():
        formula = hers[name]
        assert formula.subs({s: at[s.name] for s in formula.free_symbols}) == pytest.approx(value)
    assert "std. deviation" in repr(found) and "<table>" in found._repr_html_()


def test_the_corrected_betas_give_the_cross_moment():
    rng, letters = (
        np.random.default_rng(1),
        dict(zip("abcdefg", [2, 1, 0.7, 3, -2, 4, 5], strict=True)),
    )
    x, y, z = rng.normal([[7], [9], [0]], 1, (3, 200_000))
    w, at = x + 0.7 * y, letters | {"mu_y": 9}
    betas = [derive("zoltowska-moments")[f"beta_{index}"] for index in range(1, 6)]
    weights = [float(beta.subs({s: at[s.name] for s in beta.free_symbols})) for beta in betas]
    direct = (3 * x - 2 * y + 4 * z + 5) ** 2 / (2 * x * w)
    terms = np.mean([x**0, 1 / x, 1 / w, 1 / (x * w), x / w], axis=1)
    assert weights @ terms == pytest.approx(direct.mean(), rel=0.02)


@pytest.mark.parametrize(
    ("noise", "options", "missing", "warning"),
    [
        (0.8, {}, "r", "needs over 2"),
        (0.1, {"restricted": True}, "Abcr", "unrestricted"),
        (0.1, {"constant_returns": True}, "Abcr", "unrestricted"),
    ],
)
def test_moments_that_do_not_exist_are_not_given(noise, options, missing, warning):
    found = zoltowska_view(fit(noise, **options))
    assert "".join(name for name, value in found.means.items() if np.isnan(value)) == missing
    assert warning in " ".join(found.warnings)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: reciprocal_moments(2.0), "above 2"),
        (lambda: reciprocal_moments(3, 0), "only for one above zero"),
        (lambda: reciprocal_moments(float("nan"), 1), "The mean is nan"),
        (lambda: reciprocal_moments(3, 30), "keeps under"),
        (lambda: reciprocal_product_mean((3, 3), 1), "correlation"),
        (lambda: zoltowska_view(fit(0.1), -1), "only for one above zero"),
        (lambda: zoltowska_view(fit_cobb_douglas(sample(0.1), "Y", ["K", "L"])), "series fit"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("topic", ["zoltowska", "zoltowska-moments"])
def test_topics_print_in_every_format(topic):
    for form in FORMATS:
        assert "a_1" in derive(topic).render(form)


def test_the_loadings_reproduce_the_covariance():
    loadings = derive("zoltowska-moments")["loadings"]
    at = {"sigma_1": 1, "sigma_2": 2, "sigma_3": 3, "r_12": -0.5, "r_13": 0.2, "r_23": 0.3}
    factor = sympy.matrix2numpy(
        loadings.subs({s: at[s.name] for s in loadings.free_symbols}), float
    )
    assert factor @ factor.T == pytest.approx(np.array([[1, -1, 0.6], [-1, 4, 1.8], [0.6, 1.8, 9]]))
