"""How often a fit with no starting values does as well as SciPy started at the truth."""

import timing  # noqa: F401  # isort: skip

import warnings

import numpy as np
from scipy.optimize import least_squares

from kmenta.formula import fit_formula

PROBLEMS = 40
# Each form: its text, ln Y in NumPy, and true values for inputs of typical sizes k and m.
FORMS = {
    "CES": (
        "g*(d*K^(-r) + (1 - d)*L^(-r))^(-n/r)",
        lambda K, L, g, d, r, n: np.log(g) - n / r * np.log(d * K**-r + (1 - d) * L**-r),
        lambda u, k, m: [
            u(1, 9),
            1 / (1 + u(0.3, 3) * (m / k) ** (r := u(-0.9, 3))),
            r,
            u(0.7, 1.3),
        ],
    ),
    "VES": (
        "g*K^(a*(1 - d*r))*(L + (r - 1)*K)^(a*d*r)",
        lambda K, L, g, a, d, r: np.log(
            g * K ** (a * (1 - d * r)) * (L + (r - 1) * K) ** (a * d * r)
        ),
        lambda u, k, m: [u(1, 9), u(0.7, 1.3), u(0.2, 0.8) / (r := 1 + u(0.1, 2) * m / k), r],
    ),
    "generalised Leontief": (
        "a*K + 2*b*sqrt(K*L) + c*L",
        lambda K, L, a, b, c: np.log(a * K + 2 * b * np.sqrt(K * L) + c * L),
        lambda u, k, m: [u(1, 9) / k, u(-0.9, 5) / np.sqrt(k * m), u(1, 9) / m],
    ),
    "Box-Cox inputs": (
        "ln Y = a + b*(K^p - 1)/p + c*(L^q - 1)/q",
        lambda K, L, a, b, p, c, q: a + b * (K**p - 1) / p + c * (L**q - 1) / q,
        lambda u, k, m: [
            u(0, 3),
            0.4 / k ** (p := u(-0.2, 0.6)),
            p,
            0.5 / m ** (q := u(-0.2, 0.6)),
            q,
        ],
    ),
    "saturating": (
        "A*(1 - exp(-a*K))*(1 - exp(-b*L))",
        lambda K, L, A, a, b: np.log(A * np.expm1(-a * K) * np.expm1(-b * L)),
        lambda u, k, m: [u(1, 900), u(0.2, 2) / k, u(0.2, 2) / m],
    ),
}


def excess(formula, log_output, truth, errors, rng):
    """Our RSS over the peer's, less one, on a problem in random units."""
    sizes, n = 10 ** rng.uniform(-1, 5, 2), rng.choice([30, 100, 300])
    K, L = sizes[:, None] * np.exp(rng.normal(0, 0.8, (2, n)))
    true = np.array(truth(rng.uniform, *sizes))
    Y = np.exp(log_output(K, L, *true) + rng.normal(0, 0.1, n))
    scale = np.exp if errors == "additive" else np.positive
    peer = least_squares(
        lambda p: scale(np.log(Y)) - scale(log_output(K, L, *p * true)),
        np.ones(len(true)),
        method="lm",
    )
    ours = fit_formula({"Y": Y, "K": K, "L": L}, "Y", ["K", "L"], formula, errors=errors)
    return ours.rss / (2 * peer.cost) - 1


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for name, form in FORMS.items():
        rng = np.random.default_rng(6)
        kinds = ["multiplicative", "additive"] * (PROBLEMS // 2)
        gaps = np.array([excess(*form, errors, rng) for errors in kinds])
        print(
            f"{name}: as good or better (within 1e-6) on {(gaps < 1e-6).sum()} of {PROBLEMS}; "
            f"largest excess RSS {gaps.max():.1e}"
        )
