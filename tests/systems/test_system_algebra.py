"""The derived systems against numerical differentiation."""

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tools.numdiff import approx_fprime

from kmenta.derive import ces_system, derive
from kmenta.derive.kernels import ces_systems
from kmenta.numeric import fit_ces
from kmenta.numeric.ces import system_curve
from kmenta.numeric.ces.uniform_criteria import BEHAVIOURS, Likelihood, Orthogonality
from kmenta.numeric.data.selection import select_sample
from kmenta.numeric.economies.ces_uniform_prices import draw

DATA = draw(np.random.default_rng(3), 200, capital_noise=0.5, labour_noise=0.4).data
LOGS = np.log(list(DATA.values()))
points = st.tuples(
    st.floats(0.2, 0.9), st.floats(-2, 2), st.one_of(st.floats(-0.8, 3), st.floats(-0.03, 0.03))
).map(np.array)


def curve():
    return system_curve.Curve(select_sample(DATA, "Y", ["K", "L"]), None)


def at(expression, **values):
    return expression.subs({symbol: values[symbol.name] for symbol in expression.free_symbols})


@pytest.mark.parametrize("order", [None, 2, 5])
@pytest.mark.parametrize("behaviour", ces_system.BEHAVIOURS)
def test_the_jacobian_is_the_same_for_every_firm(behaviour, order):
    system = ces_system.disturbances(behaviour, ces_system.log_mean(order))
    matrix = system.jacobian([ces_system.x_0, ces_system.x_1, ces_system.x_2])
    values = {"x_1": 1.7, "x_2": -0.4, "rho": 0.6, "nu": 0.7, "delta": 0.3}
    assert np.linalg.det(np.array(at(matrix, **values), float)) == pytest.approx(1.6 * 0.3)
    assert float(at(ces_system.jacobian(behaviour, order), **values)) == pytest.approx(1.6 * 0.3)


@pytest.mark.parametrize("behaviour", BEHAVIOURS.values(), ids=BEHAVIOURS)
@given(point=points)
def test_the_criteria_have_their_derivatives_through_rho_zero(behaviour, point):
    def differences(criterion, part):
        return approx_fprime(point, lambda p: criterion(p)[part], 1e-5, centered=True)

    likelihood, orthogonality = Likelihood(curve(), behaviour), Orthogonality(curve(), behaviour)
    _, gradient, hessian = likelihood(point)
    assert gradient == pytest.approx(differences(likelihood, 0), rel=1e-5, abs=1e-4)
    assert hessian == pytest.approx(differences(likelihood, 1), rel=1e-5, abs=1e-3)
    assert orthogonality(point)[1] == pytest.approx(differences(orthogonality, 0), abs=1e-6)


def test_the_kernel_has_every_order_that_is_offered():
    assert system_curve.HIGHEST_ORDER == ces_systems.HIGHEST_ORDER


def test_the_derived_score_at_ils_is_the_slope_of_the_likelihood():
    _, delta, rho, nu, _ = fit_ces(DATA, "Y", ["K", "L"], "ils", order=2).values
    topic, known = derive("ces-ml-ils"), {"delta": delta, "rho": rho, "nu": nu}
    f, a_1, a_2 = (float(at(topic[name], **known)) for name in ("F", "a_1", "a_2"))

    def series(f):
        z_1, z_2 = f * LOGS[0] - LOGS[1:]
        z_3 = (z_1 - z_2) ** 2
        return [LOGS[0] - a_1 * z_1 - a_2 * z_2 + (f - 1) * a_1 * a_2 / 2 * z_3, z_1, z_2, z_3]

    def likelihood(f):
        return -np.log(np.var(series(f)[:3], axis=1)).sum() / 2

    moments = {f"C_{i}{j}": value for (i, j), value in np.ndenumerate(np.cov(series(f)))}
    score = at(topic["score_at_ils"], F=f, a_1=a_1, a_2=a_2, **moments)
    slope = (likelihood(f + 1e-6) - likelihood(f - 1e-6)) / 2e-6
    assert abs(slope) > 0.01
    assert isinstance(score, sympy.Float) and float(score) == pytest.approx(slope, rel=1e-3)
