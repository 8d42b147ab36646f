"""A competitive firm with a Cobb-Douglas production function, Kmenta (1964) eqs. (1)-(3).

Variable 0 is log output and variable r is log input r. Disturbance 0 is the technical one, and
disturbance r the economic one of input r. A predetermined input has no profit-maximising
condition; its "disturbance" is its own distance from its mean.
"""

from dataclasses import dataclass
from functools import cached_property

from sympy import (
    Expr,
    ImmutableMatrix,
    MatrixBase,
    Symbol,
    diag,
    exp,
    expand_log,
    log,
    powsimp,
)

from kmenta.derive.probability_limits import LinearModel, sample_moments, symmetric_matrix


def column(letter: str, first: int, last: int, **assumptions: bool) -> ImmutableMatrix:
    """The symbols ``letter_first`` to ``letter_last``."""
    return ImmutableMatrix([Symbol(f"{letter}_{r}", **assumptions) for r in range(first, last + 1)])


@dataclass(frozen=True)
class CobbDouglas:
    """The model with a number of ``inputs``, of which the last ``fixed`` are predetermined."""

    inputs: int = 2
    fixed: int = 0

    @property
    def elasticities(self) -> ImmutableMatrix:
        return column("a", 1, self.inputs)

    @property
    def variables(self) -> ImmutableMatrix:
        return column("x", 0, self.inputs)

    @property
    def constants(self) -> ImmutableMatrix:
        return column("k", 0, self.inputs)

    @property
    def moments(self) -> ImmutableMatrix:
        return sample_moments(self.inputs + 1)

    @property
    def log_output(self) -> Expr:
        """The production function, without its disturbance."""
        return self.constants[0] + self.elasticities.dot(self.variables[1:, 0])

    def marginal_condition(self, r: int) -> Expr:
        """The log of input r's price over the value of its marginal product: 0 at the optimum.

        p_0 and p_r are the logs of the prices of output and of the input.
        """
        x, level = self.variables, Symbol("X", positive=True)
        output = exp(self.log_output.subs(x[r], log(level)))
        marginal_product = powsimp(output.diff(level) / output) * exp(x[0])
        ratio = exp(Symbol(f"p_{r}")) / (exp(Symbol("p_0")) * marginal_product)
        return expand_log(log(ratio.subs(level, exp(x[r]))), force=True)

    @cached_property
    def disturbances(self) -> ImmutableMatrix:
        """Each equation solved for its disturbance.

        The constant k_r takes in the prices and any restraint on the average firm.
        """
        x, sides = self.variables, []
        for r in range(1, self.inputs + 1):
            chosen = r <= self.inputs - self.fixed
            side = self.marginal_condition(r).as_independent(*x, as_Add=True)[1] if chosen else x[r]
            sides.append(side - self.constants[r])
        return ImmutableMatrix([x[0] - self.log_output, *sides])

    @cached_property
    def jacobian(self) -> ImmutableMatrix:
        """The paper's J: the disturbances' derivatives in the variables."""
        return self.disturbances.jacobian(self.variables)

    @property
    def any_covariance(self) -> ImmutableMatrix:
        """S_pq, with every pair of disturbances correlated."""
        return symmetric_matrix("S", self.inputs + 1)

    @property
    def covariance(self) -> ImmutableMatrix:
        """The paper's Σ: the technical disturbance is uncorrelated with the others."""
        free = self.any_covariance
        return ImmutableMatrix(diag(free[0, 0], free[1:, 1:]))

    @property
    def diagonal_covariance(self) -> ImmutableMatrix:
        """No two disturbances are correlated."""
        return ImmutableMatrix(diag(*self.any_covariance.diagonal()))

    def structure(self, covariance: MatrixBase) -> LinearModel:
        """The model as the probability-limit operator takes it."""
        return LinearModel(self.jacobian, covariance, self.constants)

    def disturbance_moments(self, elasticities: MatrixBase) -> ImmutableMatrix:
        """J C J', the disturbances' sample covariances if the elasticities were these."""
        jacobian = self.jacobian.xreplace(dict(zip(self.elasticities, elasticities, strict=True)))
        return jacobian * self.moments * jacobian.T
