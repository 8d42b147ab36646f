"""Each iterative system estimator against SciPy with numerical derivatives.

Both sides go from columns in levels to estimates and a covariance. The peer has the same objective
in the same three parameters, with the constants and variances concentrated out. It starts from a
neutral guess and checks nothing, and the faster of its two methods that arrive is counted.
"""

import timing  # isort: skip

from functools import partial

import numpy as np
from scipy.optimize import least_squares, minimize
from statsmodels.tools.numdiff import approx_hess1

from kmenta.numeric import fit_ces
from kmenta.numeric.economies import ces_uniform_prices, ces_varying_prices

GUESS = np.array([0.7, 0.5, 0.2])  # nu, delta, rho
BOUNDS = [(0.01, 0.999), (0.001, 0.999), (-0.99, 20.0)]


def logs_of(data):
    return np.log([data["Y"], data["K"], data["L"]])


def technical(logs, nu, delta, rho):
    output, capital, labour = logs
    u = output + nu / rho * np.log(
        delta * np.exp(-rho * capital) + (1 - delta) * np.exp(-rho * labour)
    )
    return u - u.mean()


def by_minimising(problem, method):
    objective = problem()
    point = minimize(objective, GUESS, method=method, bounds=BOUNDS, tol=1e-12).x
    return point, np.linalg.pinv(approx_hess1(point, objective))


def by_least_squares(problem, method, count=3):
    bounds = np.transpose(BOUNDS[:count]) if method == "trf" else (-np.inf, np.inf)
    found = least_squares(problem(), GUESS[:count], bounds=bounds, method=method)
    return found.x, np.linalg.pinv(found.jac.T @ found.jac)


def likelihood(data):
    logs = logs_of(data)

    def objective(point):
        nu, _, rho = point
        conditions = (1 + rho / nu) * logs[0] - (1 + rho) * logs[1:]
        variances = technical(logs, *point).var() * conditions.var(axis=1).prod()
        return np.log(variances) / 2 - np.log((1 + rho) * (1 - nu))

    return objective


def indirect(data):
    """The normal equations and eq. (2.14) as correlations. The regressors are written out."""
    logs = logs_of(data)
    ratio = np.log(data["K"] / data["L"])

    def residuals(point):
        nu, delta, rho = point
        weight = delta * np.exp(-rho * ratio)
        share = weight / (weight + 1 - delta)
        z = (1 + rho / nu) / (1 + rho) * logs[0] - logs[1:]
        regressors = z[1] - share * ratio, share
        correlations = np.corrcoef([technical(logs, *point), *regressors, *z])
        return correlations[[0, 0, 3], [1, 2, 4]]

    return residuals


def two_stage(data):
    logs, price = logs_of(data), np.log(data["w"] / data["r"])
    rho = 1 / np.polyfit(price, logs[1] - logs[2], 1)[0] - 1
    columns = [np.ones_like(price), price, np.log(data["r"] / data["p"]), price**2]
    basis = np.linalg.qr(np.transpose(columns))[0][:, 1:]

    def residuals(point):
        return technical(logs, *[*point, rho][:3]) @ basis

    return residuals


def race(label, data, options, problem, count=3):
    ours, problem = partial(fit_ces, data, "Y", ["K", "L"], **options), partial(problem, data)
    if options["method"] == "ml":
        peers = [partial(by_minimising, problem, method) for method in ("L-BFGS-B", "SLSQP")]
    else:
        peers = [partial(by_least_squares, problem, method, count) for method in ("trf", "lm")]

    def objective(point):
        value = problem()(np.array(point[:count]))
        return value @ value if value.ndim else value

    found = ours().params
    reached = objective([found["nu"], found["delta"], found["rho"]])
    with np.errstate(all="ignore"):
        gaps = [objective(peer()[0]) - reached for peer in peers]
        arrived = [peer for peer, gap in zip(peers, gaps, strict=True) if gap < 1e-8]
        own, *others = timing.side_by_side(ours, *(arrived or peers), rounds=5)
    timing.report(f"{label}, n = {len(data['Y']):,}", own, min(others), 5)
    print(f"    SciPy's best objective less ours: {np.nanmin(gaps):.1e}")


def main():
    print(timing.machine())
    for n in (200, 10_000, 100_000):
        rng = np.random.default_rng(0)
        uniform = ces_uniform_prices.draw(rng, n).data
        varying = ces_varying_prices.draw(rng, n).data
        race("ml", uniform, {"method": "ml"}, likelihood)
        race("ils", uniform, {"method": "ils"}, indirect)
        for name, count in (("2sls", 2), ("2sls-unrestricted", 3)):
            race(name, varying, ces_varying_prices.METHODS[name], two_stage, count)


if __name__ == "__main__":
    main()
