import multiprocessing
import time
from functools import cache

import mpmath
import pytest
import sympy
from own_forms import BOX_COX, CES, LEONTIEF, NESTED, TRANSLOG, VES, ZELLNER_REVANKAR

from kmenta import InputError
from kmenta.derive import derive
from kmenta.derive.formula import report
from kmenta.derive.formula.time_limit import within
from kmenta.formula import derive_formula


@cache
def derived(formula, inputs="KL", order=2, **about):
    return derive_formula(formula, list(inputs), order=order, about=about, time_limit=120)


def at(value, **values):
    if isinstance(value, sympy.Rel):
        value = value.lhs - value.rhs
    exact = {s: sympy.Float(values[s.name], 40) for s in value.free_symbols}
    return mpmath.mpf(value.xreplace(exact).evalf(40))


def named(derivation, start):
    return {
        f.name.removeprefix(start): f.value for f in derivation.formulas if f.name.startswith(start)
    }


def box_cox(K, L, a, b, c, **power):
    p = power["lambda"]
    return (1 + p * a + b * (K**p - 1) + c * (L**p - 1)) ** (1 / p)


def zellner_revankar(K, L, theta, gamma, alpha, delta):
    return (
        mpmath.lambertw(theta * gamma * K ** (alpha * (1 - delta)) * L ** (alpha * delta)) / theta
    )


# Each function is written again in mpmath, whose numerical derivatives are the oracle.
CASES = {
    "ces": (
        CES,
        lambda K, L, gamma, delta, rho, nu: (
            gamma * (delta * K**-rho + (1 - delta) * L**-rho) ** (-nu / rho)
        ),
        {"gamma": 1.5, "delta": 0.375, "rho": 0.75, "nu": 1.125},
    ),
    "ves": (
        VES,
        lambda K, L, gamma, alpha, delta, rho: (
            gamma * K ** (alpha * (1 - delta * rho)) * (L + (rho - 1) * K) ** (alpha * delta * rho)
        ),
        {"gamma": 1.5, "alpha": 0.875, "delta": 0.5, "rho": 1.25},
    ),
    "leontief": (
        LEONTIEF,
        lambda K, L, a, b, c: a * K + 2 * b * mpmath.sqrt(K * L) + c * L,
        {"a": 0.5, "b": 0.75, "c": 2},
    ),
    "box-cox": (BOX_COX, box_cox, {"a": 0.5, "b": 0.25, "c": 0.625, "lambda": 0.375}),
    "zellner-revankar": (
        ZELLNER_REVANKAR,
        zellner_revankar,
        {"theta": 0.125, "gamma": 2, "alpha": 1.5, "delta": 0.75},
    ),
}


@pytest.fixture(autouse=True)
def forty_digits():
    with mpmath.workdps(40):
        yield


def close(a, b):
    return abs(a - b) < 1e-25


@pytest.mark.parametrize("case", CASES)
def test_coefficients_are_taylors_and_lead_back_to_the_parameters(case):
    formula, f, parameters = CASES[case]
    result = derived(formula, order=3)

    def log_f(k, l):  # noqa: E741
        return mpmath.log(
            f(mpmath.exp(k), mpmath.exp(l), **{n: mpmath.mpf(v) for n, v in parameters.items()})
        )

    powers = [(n - j, j) for n in range(4) for j in range(n + 1)]
    c = {
        f"c_{k}": mpmath.diff(log_f, (0, 0), (i, j)) / mpmath.fac(i) / mpmath.fac(j)
        for k, (i, j) in enumerate(powers)
    }
    for name, expected in c.items():
        assert close(at(result[name], **parameters, Y_0=mpmath.exp(c["c_0"])), expected)
    recovered = named(result, "recovered_")
    assert recovered.keys() == parameters.keys()
    assert all(close(at(value, **c), parameters[name]) for name, value in recovered.items())
    identities = named(result, "identity_").values()
    assert len(identities) == len(c) - len(parameters)
    assert all(close(at(each, **c), 0) for each in identities)
    disturbed = {name: value + 0.01 * k**2 for k, (name, value) in enumerate(c.items())}
    assert not any(close(at(each, **disturbed), 0) for each in identities)


@pytest.mark.parametrize("case", CASES)
def test_elasticities_agree_with_numerical_derivatives(case):
    formula, function, parameters = CASES[case]
    result, K, L = derived(formula, order=3), 2, 3

    def f(i, j):
        exact = {name: mpmath.mpf(value) for name, value in parameters.items()}
        return mpmath.diff(
            lambda K, L: function(K, L, **exact), (mpmath.mpf(K), mpmath.mpf(L)), (i, j)
        )

    there = {**parameters, "K": K, "L": L, "Y": f(0, 0)}
    fk, fl = f(1, 0), f(0, 1)
    bending = f(2, 0) * fl**2 - 2 * f(1, 1) * fk * fl + f(0, 2) * fk**2
    assert close(at(result["elasticity_K"], **there), K * fk / f(0, 0))
    assert close(at(result["returns_to_scale"], **there), (K * fk + L * fl) / f(0, 0))
    assert close(at(result["sigma_K_L"], **there), -fk * fl * (K * fk + L * fl) / (K * L * bending))


def test_a_nest_has_satos_elasticities():
    result = derived(NESTED, "KLE", order=1)
    there = {"g": 1, "d": 0.5, "d1": 0.25, "r": 0.5, "r1": 2, "K": 1, "L": 1, "E": 1}
    outer, inner = mpmath.mpf(2) / 3, mpmath.mpf(1) / 3
    assert close(at(result["allen_K_E"], **there), outer)
    assert close(at(result["allen_K_L"], **there), outer + (inner - outer) / 0.5)
    assert close(at(result["hicks_K_L"], **there), inner)
    assert result.extra["not_identified"] == ["r1", "r"]


def test_a_ces_cost_function_has_one_elasticity_of_substitution():
    result = derived("C(w, r, Y) = Y^k*(a*w^(1-s) + (1-a)*r^(1-s))^(1/(1-s))", "wrY", order=1)
    assert result["homogeneity"] == 1
    assert str(result["allen_w_r"]) == str(result["morishima_r_w"]) == "s"


def test_perfect_substitutes_have_no_finite_elasticity():
    assert derived("a*K + b*L").notes[-1].endswith("perfect substitutes: sigma_K_L.")


def test_the_series_in_rho_is_kmentas_approximation():
    values = CASES["ces"][2]
    series = at(derived(CES, order=1, rho=0)["expansion"], **values, K=2, L=1)
    kmenta = derive("ces", order=2)
    assert close(series, sum(at(kmenta[f"c_{k}"], **values) * mpmath.log(2) ** k for k in range(3)))


@pytest.mark.parametrize(
    ("case", "about", "near"),
    [
        ("ces", {"K": "2", "L": "L_0"}, lambda h: {"K": 2 + h, "L": 3 - h}),
        ("ves", {"rho": 1}, lambda h: {"rho": 1 + h}),
        ("box-cox", {"lambda": 0}, lambda h: {"lambda": h}),
        ("zellner-revankar", {"theta": 0}, lambda h: {"theta": h}),
    ],
)
def test_the_error_of_order_one_is_of_order_two(case, about, near):
    formula, f, parameters = CASES[case]
    expansion = derived(formula, order=1, **about)["expansion"]

    def error(h):
        there = {n: mpmath.mpf(v) for n, v in ({"K": 2, "L": 3} | parameters | near(h)).items()}
        return at(expansion, **there, L_0=3) - mpmath.log(f(**there))

    assert float(error(2**-20) / error(2**-21)) == pytest.approx(4, rel=1e-3)


@pytest.mark.parametrize(
    ("formula", "order", "lost"),
    [
        (CES, 1, ["rho"]),
        (TRANSLOG, 2, []),
        ("A*B*K^a*L^b", 2, ["A", "B"]),
        ("g*(a*K^r + b*L^r)^(1/r)", 3, ["g", "a", "b"]),
        (ZELLNER_REVANKAR, 1, ["theta", "gamma", "alpha"]),
    ],
)
def test_what_an_order_does_not_identify(formula, order, lost):
    assert derived(formula, order=order).extra["not_identified"] == lost


def test_an_identity_is_found_where_no_equation_is_linear():
    result = derived("K^(a^2)*L^(a^3)", order=1)
    assert result.extra["identities"] == ["c_0", "-c_1**3 + c_2**2"]
    assert "No unique closed form was found for: a." in result.notes


def test_singularities_are_named():
    values = CASES["ces"][2]
    limit = at(derived(CES, order=3)["limit_rho"], **values, K=2, L=3)
    assert close(limit, mpmath.log(1.5) + 1.125 * (0.375 * mpmath.log(2) + 0.625 * mpmath.log(3)))
    pole = derived("g*(a*K^r + b*L^r)^(1/r)", order=3)
    assert (
        "At r = 0 it divides by zero, and has no power series, unless log(a + b) = 0." in pole.notes
    )


def test_a_trend_is_a_variable_and_known_symbols_are_not_unknowns():
    result = derive_formula("A*K^a*exp(g*t)/N", "K", order=1, time="t", parameters=["A", "a", "g"])
    assert result.extra["known"] == ["N"]
    assert str(result["recovered_A"]) == "N*exp(c_0)"
    assert str(result["recovered_g"]) == "c_2"


@pytest.mark.parametrize(
    "formula",
    [
        "A K^a L^b",
        "f(K, L) = A*K**a*L**b",
        r"$\ln F\left(K, L\right) = \ln A + a\ln K + b \ln L$",
        r"\ln\left(\frac{Y}{L}\right) = \ln A + a \ln K + (b - 1)\ln L",
        "lnY = log(A) + a*log(K) + b*log(L)",
        "Y/L = A*K^a*L^(b − 1)",
        "A*K^a*L^b = Y",
    ],
)
def test_one_function_written_in_many_ways(formula):
    assert derived(formula, order=1).extra["coefficients"] == ["log(A)", "a", "b"]


def never_ends(*_):
    yield sympy.Eq(sympy.Symbol("c_4"), 0)
    while True:
        time.sleep(1)


def test_work_past_the_limit_is_stopped_and_its_process_ended():
    assert within(1, never_ends) == ([sympy.Eq(sympy.Symbol("c_4"), 0)], False)
    assert not multiprocessing.active_children()


def test_a_stopped_elimination_says_so_and_returns_the_rest(monkeypatch):
    def stopping(seconds, work, *arguments):
        return within(1, never_ends) if work is report._eliminate else within(60, work, *arguments)

    monkeypatch.setattr(report, "within", stopping)
    result = derive_formula(CES, ["K", "L"])
    assert result.extra["unfinished"] == ["elimination"]
    assert "The elimination ran past the time limit" in result.render()
    assert result.extra["identities"] == ["c_4"]
    assert str(result["sigma_K_L"]) == "1/(rho + 1)"


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("A*K^a", {}, "no 'L'"),
        ("Y = ", {}, "one expression or equation"),
        ("A*K^a*L^", {}, r"\^"),
        (r"\min(a K, b L)", {}, "not smooth"),
        ("K*L/0", {}, "division by zero"),
        ("-K*L", {}, "no positive"),
        ("__import__('os').getcwd()*K*L", {}, None),
        (CES, {"order": 13}, "0 to 12"),
        (CES, {"time_limit": 0}, "--time-limit"),
        (CES, {"about": {"roh": 0}}, "Did you mean 'rho'"),
        (CES, {"about": {"K": 0}}, "must be positive"),
        (CES, {"about": {"K": "L"}}, "Give a constant"),
        (CES, {"about": {"K": 1, "rho": 0}}, "one kind"),
        (CES, {"assume": ["rho > delta"]}, "Compare one parameter"),
        (CES, {"assume": ["1 < rho < 0"]}, "no range"),
        ("(a*K^r + b*L^r)^(1/r)", {"about": {"r": 0}}, "no Taylor series"),
    ],
)
def test_a_wrong_call_is_explained(formula, options, message):
    with pytest.raises(InputError, match=message):
        derive_formula(formula, ["K", "L"], **options)
