"""The moments of Żółtowska's estimators."""

from sympy import Symbol, exp, radsimp
from sympy.codegen.cfunctions import expm1

from kmenta.derive import zoltowska as model
from kmenta.derive.codegen.kernel import Kernel

_ANY, _POSITIVE = (-2.0, 2.0), (0.1, 2.0)


def kernels() -> list[Kernel]:
    point, scale = model.critical_truncation(), model.moments_of_scale()
    reciprocal, small = Symbol("reciprocal"), model.sigma_0**2
    return [
        Kernel(
            "critical_truncation",
            "Her a_KR for a mean of mu > 2 standard deviations.",
            {model.mu: (2.01, 1e6)},
            {"point": 1 / reciprocal},  # as derived, it cancels for a large mean
            steps=[(reciprocal, radsimp(1 / point))],
            source={"point": point},
        ),
        Kernel(
            "moments_of_scale",
            "Of exp(a_0), the estimator of A.",
            {model.mu_0: _ANY, model.sigma_0: _POSITIVE},
            {"mean": scale.mean, "variance": scale.variance.subs(exp(small) - 1, expm1(small))},
            source={"variance": scale.variance},
        ),
        Kernel(
            "moments_of_share",
            "Of a_1/(a_1 + a_2), her eq. (14), from the mean M and variance V of 1/X_0.",
            dict.fromkeys([model.mu_1, model.mu_c], _ANY)
            | dict.fromkeys([model.sigma_1, model.sigma_c], _POSITIVE)
            | {model.r_1c: (-1.0, 1.0)}
            | dict.fromkeys([model.reciprocal_mean, model.reciprocal_variance], _POSITIVE),
            model.moments_of_share()._asdict(),
        ),
        Kernel(
            "moments_of_substitution",
            "Of the estimator of r given a_1 and a_2, where a_3 has mean m_3 and deviation s_3.",
            {model.a_1: _POSITIVE, model.a_2: _POSITIVE, model.mean_3: _ANY}
            | {model.spread_3: _POSITIVE},
            model.moments_of_substitution_given_slopes()._asdict(),
        ),
    ]
