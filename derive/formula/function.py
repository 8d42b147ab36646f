"""A user's production or cost function, as an equation between output and inputs."""

from dataclasses import dataclass
from functools import cached_property

from sympy import Add, Dummy, Expr, Mul, Symbol, exp, expand_log, expand_power_base, log

Range = tuple[float | None, float | None]

_OUTPUT_LEVELS = ("Y", "y", "Q", "q", "output")


def logarithm(positive: Expr) -> Expr:
    """ln of a product, split only over the factors that cannot be negative."""
    terms, rest = [], []
    for factor in Mul.make_args(positive):
        base, power = factor.as_base_exp()
        if isinstance(factor, exp):
            terms.append(power)
        elif base.is_positive or not power.is_integer:
            terms.append(log(base) if power == 1 else power * logarithm(base))
        else:
            rest.append(factor)
    return Add(*terms, log(Mul(*rest)))


def _log_derivative(value: Expr, x: Symbol) -> Expr:
    """∂ value/∂ ln x. Taking it in ln x itself leaves no stray factors x/x."""
    u = Dummy(real=True)
    slope = value.xreplace({x: exp(u)}).diff(u)
    powers = {each: x ** (each.exp / u) for each in slope.atoms(exp) if not (each.exp / u).has(u)}
    return slope.xreplace(powers | {u: log(x)})


@dataclass(frozen=True)
class UserFunction:
    """``left = right``. The output and the inputs are positive; for a ``cost`` function the
    output is the cost, and the inputs are the prices and perhaps the level of output."""

    left: Expr
    right: Expr
    output: Symbol
    inputs: tuple[Symbol, ...]
    parameters: tuple[Symbol, ...]
    time: Symbol | None
    cost: bool
    bounds: tuple[tuple[str, Range], ...]

    @cached_property
    def equation(self) -> Expr:
        """Left minus right: in logarithms if the left is positive, as Y and Y exp(θY) are."""
        left, right = (expand_log(expand_power_base(side)) for side in (self.left, self.right))
        return logarithm(left) - logarithm(right) if left.is_positive else left - right

    @cached_property
    def stretch(self) -> Expr:
        """The slope of the equation in ln Y."""
        return _log_derivative(self.equation, self.output)

    @cached_property
    def log_output(self) -> Expr | None:
        """ln Y in the inputs, or None if the equation defines it only implicitly."""
        if not self.stretch.is_number:
            return None
        return -self.equation.xreplace({self.output: 1}) / self.stretch

    @property
    def level(self) -> Expr | None:
        """Y in the inputs, or None."""
        if self.log_output is None:
            return None
        solved = self.left == self.output and not self.right.has(self.output)
        return self.right if solved else exp(self.log_output)

    @property
    def variables(self) -> tuple[Symbol, ...]:
        """The inputs, and time if there is a trend."""
        return self.inputs if self.time is None else (*self.inputs, self.time)

    @property
    def factors(self) -> tuple[Symbol, ...]:
        """The inputs that substitute for each other: of a cost function, the prices."""
        return tuple(x for x in self.inputs if not (self.cost and x.name in _OUTPUT_LEVELS))

    @property
    def known(self) -> list[Symbol]:
        """The symbols that are neither variables nor parameters."""
        others = self.equation.free_symbols - {self.output, *self.variables, *self.parameters}
        return sorted(others, key=str)

    def log_slope(self, value: Expr, x: Symbol) -> Expr:
        """d value/d ln x, with output moving as the equation demands."""
        direct = _log_derivative(value, x)
        if not value.has(self.output):
            return direct
        return direct + _log_derivative(value, self.output) * self.elasticity(x)

    def elasticity(self, x: Symbol) -> Expr:
        """∂ln Y/∂ln x, by the implicit function theorem."""
        return -_log_derivative(self.equation, x) / self.stretch
