"""The range of true elasticities under correlated disturbances."""

import numpy as np
import pytest
from competitive_firms import firms, fit, input_names, logs, normal_firms, samples
from hypothesis import given, settings
from hypothesis import strategies as st

from kmenta.errors import EstimationError, InputError
from kmenta.numeric import fit_ces
from kmenta.numeric.cobb_douglas.correlated import CorrelatedModel
from kmenta.numeric.cobb_douglas.sensitivity import sensitivity

COVARIANCE = [[0.01, 0, 0], [0, 0.09, 0.018], [0, 0.018, 0.04]]
DATA = normal_firms(0, 200, [0.25, 0.55], COVARIANCE)
FIT = fit(DATA, "ils")
ARGUMENTS = ("--output", "output", "--inputs", "capital", "labor")


@settings(max_examples=10)
@given(st.integers(1, 4), st.booleans(), st.integers(0, 999))
def test_the_samples_own_correlations_give_back_the_truth(chosen, fixed, seed):
    rng, size = np.random.default_rng(seed), 1 + chosen + fixed
    a = rng.dirichlet(np.full(size, 5))[:-1]
    v = (np.diag([0.1] + [0.3] * (size - 1)) + rng.normal(0, 0.04, (size, size))) @ rng.normal(
        size=(size, 60)
    )
    if fixed:
        v[0] -= np.polyfit(v[-1], v[0], 1)[0] * v[-1]
    data = firms(v, a, fixed)
    correlations = dict(zip(input_names(data), np.corrcoef(v)[0, 1 : 1 + chosen], strict=False))
    found = sensitivity(fit(data, "ml", int(fixed)), (0, 0)).at(correlations)
    assert list(found.values()) == pytest.approx(a)


@settings(max_examples=12)
@given(samples(most_inputs=3), st.floats(-0.7, 0.1), st.floats(0.15, 0.8))
def test_ranges_hold_every_point_and_are_reached(sample, low, width):
    data, fixed = sample
    found = sensitivity(fit(data, "ils", fixed), (low, low + width))
    x, names = logs(data), list(found.correlations)
    points = np.random.default_rng(0).beta(0.3, 0.3, (300, len(names))) * width + low
    values = [found.at(dict(zip(names, point, strict=True))) for point in points]
    for name in input_names(data):
        least, most = found.ranges[name]
        assert not any(each[name] < least - 1e-7 or each[name] > most + 1e-7 for each in values)
        for end, value in (("lowest_at", least), ("highest_at", most)):
            place = found.to_dict()["ranges"][name][end]
            there = found.at(place)
            if np.isfinite(value):
                assert there[name] == pytest.approx(value, rel=1e-3, abs=1e-4)
                residual = x[0] - np.array(list(there.values())) @ x[1:]
                implied = np.corrcoef(residual, x[1 : 1 + len(names)] - x[0])[0, 1:]
                assert implied == pytest.approx(list(place.values()), abs=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_ranges_hold_every_point_where_there_are_poles_and_several_peaks(seed):
    rng = np.random.default_rng(seed)
    mixing = np.diag(rng.uniform(0.05, 0.4, 5)) + rng.normal(0, 0.12, (5, 5))
    data = firms(mixing @ rng.normal(size=(5, 60)), [0.2] * 4)
    low, high = rng.uniform(-0.6, 0, 4), rng.uniform(0, 0.6, 4)
    bounds = dict(zip(input_names(data), zip(low, high, strict=True), strict=True))
    least, most = np.array(list(sensitivity(fit(data, "ils"), bounds=bounds).ranges.values())).T
    model = CorrelatedModel(np.cov(logs(data), bias=True), 60, [True] * 4)
    values = model.elasticities(low + (high - low) * rng.beta(0.3, 0.3, (20_000, 4)))
    assert (np.nanmin(values, axis=0) >= least[:4] - 1e-7).all()
    assert (np.nanmax(values, axis=0) <= most[:4] + 1e-7).all()


def test_a_fit_with_increasing_returns_gives_back_its_truth_with_a_warning():
    v = np.linalg.cholesky(np.array(COVARIANCE) + 0.004) @ np.random.default_rng(0).normal(
        size=(3, 99)
    )
    found = sensitivity(fit(firms(v, [0.6, 0.7]), "ils"))
    at = dict(zip(["X1", "X2"], np.corrcoef(v)[0, 1:], strict=True))
    assert found.at(at) == pytest.approx({"X1": 0.6, "X2": 0.7})
    assert "outside of the model" in found.warnings[-1]


def test_no_correlation_is_indirect_least_squares():
    found = sensitivity(fit(DATA, "ols"), (0, 0))
    assert found.ranges["X2"] == pytest.approx((FIT.params["X2"],) * 2)
    assert found.warnings == []


def test_a_wide_range_is_partly_impossible_and_unbounded():
    found = sensitivity(FIT, (-1, 1))
    assert found.ranges["returns to scale"] == pytest.approx((-np.inf, 1))
    assert found.to_dict()["ranges"]["returns to scale"]["lowest"] is None
    assert "impossible together" in found.summary()
    assert "no limit" in found.summary()


def test_an_impossible_range_gives_no_result():
    with pytest.raises(EstimationError, match="No elasticities"):
        sensitivity(FIT, bounds={"X1": (0.9, 1), "X2": (-1, -0.9)})


@pytest.mark.parametrize(
    "options",
    [{"correlation": each} for each in [(0.3, -0.3), (0, 2), (0, np.nan), 0.3, (None, 0.3)]]
    + [{"bounds": {"X3": (0, 0.1)}}],
)
def test_a_wrong_range_is_refused(options):
    with pytest.raises(InputError):
        sensitivity(FIT, **options)


def test_a_ces_fit_is_refused():
    with pytest.raises(InputError, match="Cobb-Douglas"):
        sensitivity(fit_ces(DATA, "Y", ["X1", "X2"], normalize=True))


def test_the_curve_of_one_correlation_spans_the_range():
    found = sensitivity(fit(DATA, "ils", 1))
    curve = found.plot().axes[0].lines[0].get_ydata()
    assert (curve.min(), curve.max()) == pytest.approx(found.ranges["X1"])


def test_the_command_prints_json_and_saves_contours(cli, root, tmp_path):
    path, table = tmp_path / "contours.svg", root / "examples" / "competitive-firms.csv"
    ranges = ("--correlation", "-0.2:0.1", "--bounds", "labor=0:0.4")
    found = cli("sensitivity", table, *ARGUMENTS, *ranges, "--json", "--plot", path).json
    assert found["correlations"] == {"capital": [-0.2, 0.1], "labor": [0, 0.4]}
    assert found["ranges"]["labor"]["lowest_at"] == pytest.approx({"capital": -0.2, "labor": 0.4})
    assert "True elasticity of labor" in path.read_text()
    assert cli("sensitivity", table, *ARGUMENTS, "--correlation", "wide").status == 2
