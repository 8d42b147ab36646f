"""Topics on Żółtowska's fourth-order estimator."""

from kmenta.derive import ces_regression
from kmenta.derive import zoltowska as model
from kmenta.derive.derivation import Derivation, Formula


def estimator() -> Derivation:
    """Żółtowska's fourth-order regression in her own letters A, b, c and r."""
    formulas = [Formula(name.name, value) for name, value in model.coefficients().items()]
    formulas += [
        Formula(name.name, value, "The estimators" if name == model.A else "")
        for name, value in model.estimators().items()
    ]
    formulas += [
        Formula(f"identity_{name}", identity, f"With b, c and r eliminated from {name}")
        for name, identity in ces_regression.higher_order_identities(4).items()
    ]
    return Derivation(
        "Żółtowska's extension of Kmenta's method",
        formulas,
        [
            "Y = A [b K^(−r) + (1−b) L^(−r)]^(−c/r), so that A, b, c and r are γ, δ, ν and ρ.",
            "ln Y = a_0 + a_1 ln K + a_2 ln L + a_3 x² + a_4 x³ + a_5 x⁴ + O(x⁵), x = ln(K/L).",
        ],
    )


def moments() -> Derivation:
    """The means and variances of Żółtowska's estimators, with truncated denominators."""
    scale, share = model.moments_of_scale(), model.moments_of_share()
    substitution = model.moments_of_substitution_given_slopes()
    q, constant, s = model.share_terms()
    cross = (
        "With a_1 = aX, a_2 = W = bX + cY and a_3 = dX + eY + fZ + g, the weights of 1, E(1/X), "
        "E(1/W), E(1/(XW)) and E(X/W) in E(a_3²/(a_1 a_2)), if E(Y/X) = mu_y E(1/X)"
    )
    return Derivation(
        "The moments of Żółtowska's estimators",
        [
            Formula("mean_A", scale.mean, "The estimator of A is lognormal", r"E(\hat A)"),
            Formula("variance_A", scale.variance, symbol=r"D^2(\hat A)"),
            Formula(
                "a_KR",
                model.critical_truncation(),
                "Her truncation point for a unit normal X_0 of mean mu > 2",
            ),
            Formula("Q", q, "The estimator of b is R + Q/X_0 + sqrt(S) Z/X_0"),
            Formula("R", constant),
            Formula("S", s),
            Formula(
                "mean_b",
                share.mean,
                "Its moments, from the mean M and the variance V of 1/X_0",
                r"E(\hat b)",
            ),
            Formula("variance_b", share.variance, symbol=r"D^2(\hat b)"),
            Formula("loadings", model.loadings(), "Of (a_1, a_2, a_3) on (X, Y, Z)", "L"),
            *(
                Formula(f"beta_{index}", term, cross if index == 1 else "")
                for index, term in enumerate(model.cross_moment_terms(), start=1)
            ),
            Formula(
                "mean_r_given_slopes",
                substitution.mean,
                "Given a_1 and a_2, where a_3 has the mean m_3 and the standard deviation s_3",
                r"E(\hat r \mid a_1, a_2)",
            ),
            Formula(
                "variance_r_given_slopes",
                substitution.variance,
                symbol=r"D^2(\hat r \mid a_1, a_2)",
            ),
        ],
        [
            "The coefficients a_i are normal, with means mu_i, standard deviations sigma_i and",
            "correlations r_ij; the index c stands for a_1 + a_2. X, Y and Z are independent unit",
            "normals. The variance of the estimator of r is the mean of its variance given a_1",
            "and a_2 plus the variance of its mean. It exists if and only if both slopes are",
            "truncated above zero.",
        ],
    )


TOPICS = {"zoltowska": estimator, "zoltowska-moments": moments}
