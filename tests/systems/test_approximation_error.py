"""Table A.1 and the bias of the approximation, against mpmath and against fits."""

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from kmenta import InputError
from kmenta.derive import derive
from kmenta.numeric import approximation_bias, approximation_error, fit_ces


@given(
    st.integers(-20, 60).filter(bool).map(lambda k: k / 20),
    st.floats(0.2, 5),
    st.floats(0.05, 0.95),
    st.integers(1, 6),
)
def test_a_cell_is_the_taylor_polynomial_over_the_function(rho, ratio, delta, order):
    def log_output(z):
        return -0.7 / mpmath.mpf(rho) * mpmath.log(delta + (1 - delta) * mpmath.exp(-rho * z))

    with mpmath.workdps(30):
        z = mpmath.log(ratio)
        series = sum(c * z**k for k, c in enumerate(mpmath.taylor(log_output, 0, order)))
        expected = float(mpmath.exp(series - log_output(z)))
    table = approximation_error(rho, ratio, delta=delta, nu=0.7, order=order)
    assert table.values[0, 0] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("order", [2, 4])
def test_the_limit_is_what_a_large_sample_gives(order):
    z = np.repeat(0.8 * stats.norm.ppf((np.arange(50_000) + 0.5) / 50_000) - np.log(2), 2)
    labour = np.exp(np.tile([-1.0, 1.0], 50_000) + 0.3 * z)
    capital = labour * np.exp(z)
    output = (0.3 / capital + 0.7 / labour) ** -0.9
    fit = fit_ces({"Y": output, "K": capital, "L": labour}, "Y", ["K", "L"], order=order)
    limit = approximation_bias(1, spread=0.8, centre=2, delta=0.3, order=order)
    assert limit.columns == list(fit.params)
    assert limit.values[0] == pytest.approx(fit.values, rel=1e-3)


@pytest.mark.parametrize("order", [2, 3])
def test_the_derived_bias_is_the_limit_for_a_small_spread(order):
    known = {"gamma": 1, "delta": 0.3, "rho": 0.8, "nu": 0.9, "mu": 0.02, "tau": 0.05}
    for formula in derive("ces-bias", order=order).formulas:
        values = {symbol: known[symbol.name] for symbol in formula.value.free_symbols}
        known[formula.name] = float(formula.value.subs(values))
    limit = approximation_bias(0.8, spread=0.05, centre=np.exp(-0.02), delta=0.3, order=order)
    truth = [1, 0.3, 0.8, 0.9, 1 / 1.8]
    derived = [known[f"bias_{name}"] for name in limit.columns]
    assert limit.values[0] - truth == pytest.approx(derived, rel=0.03, abs=2e-11)


def test_the_command_regenerates_the_table(cli):
    table = cli("approximation", "--json").json
    assert np.shape(table["values"]) == (9, 6)
    assert table["values"][3] == pytest.approx([1] * 6)
    assert table["values"][7][4] == pytest.approx(0.9880, abs=5e-5)
    chosen = cli("approximation", "--rho", "-0.5", "2", "--ratios", "3", "--order", "4", "--json")
    assert chosen.json["values"] == approximation_error([-0.5, 2], 3, order=4).values.tolist()
    assert "sigma" in cli("approximation", "--bias", "--spread", "0.5").out
    assert cli("approximation", "--spread", "0.5").status == 2


@pytest.mark.parametrize(
    "options",
    [
        {"rho": -2},
        {"rho": []},
        {"rho": "a"},
        {"ratios": 0},
        {"delta": 1},
        {"nu": [1, 2]},
        {"order": 0},
    ],
)
def test_bad_settings_are_named(options):
    with pytest.raises(InputError, match=f"--{next(iter(options))}"):
        approximation_error(**options)
