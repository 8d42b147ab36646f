"""Which exact CES the user asked for: its parameters, and the range that each may take."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from kmenta.errors import InputError, require_choice
from kmenta.numeric.arrays import Array
from kmenta.numeric.ces.nesting import CERTAIN, LAMBDA, LARGEST_RHO, LOG_GAMMA, NU, Tree
from kmenta.numeric.sample import Sample

Range = tuple[float, float]
Bounds = Mapping[str, tuple[float | None, float | None]]
_ANY = (-math.inf, math.inf)
_REGION = {"gamma": (0.0, math.inf), "delta": (0.0, 1.0), "rho": (-1.0, LARGEST_RHO)}
_ROUNDING = 1e-12  # in a sum of shares


def region(name: str) -> Range:
    """Where the search looks for a parameter unless told otherwise."""
    return _REGION.get(name.partition("_")[0], _ANY)


@dataclass(frozen=True)
class Specification:
    """``ranges`` has every reported parameter but σ, in order. A fixed one has equal ends."""

    inputs: int
    additive: bool
    flat: bool
    augmenting: bool
    ranges: Mapping[str, Range]

    def fixing(self, values: Mapping[str, float]) -> "Specification":
        return replace(self, ranges={**self.ranges, **{k: (v, v) for k, v in values.items()}})

    def is_fixed(self, name: str) -> bool:
        return self.ranges[name][0] == self.ranges[name][1]

    def is_bounded(self, name: str) -> bool:
        return self.ranges[name] != region(name) and not self.is_fixed(name)

    @property
    def deltas(self) -> list[str]:
        return [name for name in self.ranges if name.startswith("delta")]

    @property
    def names(self) -> list[str]:
        """Every reported parameter."""
        names = list(self.ranges)
        names.insert(names.index("nu") + 1, "sigma")
        return names

    @property
    def fixed_names(self) -> list[str]:
        """Those that are fixed, with σ if ρ is, and the last share of a nest if the rest are."""
        fixed = [name for name in self.ranges if self.is_fixed(name)]
        open_shares = [name for name in self.deltas if name not in fixed]
        implied = open_shares if self.flat and len(open_shares) == 1 else []
        return fixed + implied + ["sigma"] * ("rho" in fixed)

    @property
    def unknowns(self) -> int:
        """How many numbers are estimated."""
        free = self.ranges.keys() - self.fixed_names
        return len(free) - (self.flat and not free.isdisjoint(self.deltas))

    @property
    def bounded_shares(self) -> list[str]:
        """The shares of a single nest whose bounds ``box`` leaves out."""
        return [name for name in self.deltas if self.flat and self.is_bounded(name)]

    @property
    def needs_data_units(self) -> bool:
        """Whether a restriction would say something else in other units."""
        unit_free = ((0, 1), (0, 0), (1, 1))
        boxed = [name for name in self.deltas if name not in self.bounded_shares]
        restricted = any(self.ranges[name] not in unit_free for name in boxed)
        return restricted or self.ranges["gamma"] != region("gamma")

    @property
    def shares_can_sum_to_one(self) -> bool:
        least, most = map(sum, zip(*(self.ranges[name] for name in self.deltas), strict=True))
        return bool(least - _ROUNDING <= 1 <= most + _ROUNDING)

    def tree(self) -> Tree:
        """Fixed shares join a chain last, where each is a fixed part of what is left."""
        if not self.flat:
            return Tree.nested(self.inputs, self.augmenting)
        order = sorted(range(self.inputs), key=lambda i: (self.is_fixed(f"delta_{i + 1}"), -i))
        return Tree.chain(order, self.augmenting)

    def box(self, tree: Tree) -> tuple[Array, Array]:
        """The least and greatest point. It leaves out the ``bounded_shares``."""
        box = [_ANY] * tree.size
        box[LOG_GAMMA] = _logs(self.ranges["gamma"])
        box[NU], box[LAMBDA] = self.ranges["nu"], self.ranges.get("lambda", (0, 0))
        left = 1.0
        for nest in reversed(tree.nests):
            low, high = self.ranges[nest.delta_name]
            if self.flat and low == high:
                left -= low
                low = high = 1.0 if left < _ROUNDING else low / (low + left)
            elif self.flat:
                low, high = (0.0, 1.0) if left >= _ROUNDING else (0.0, 0.0)
            box[nest.odds], box[nest.rho] = (
                (log_odds(low), log_odds(high)),
                self.ranges[nest.rho_name],
            )
        for i, at in enumerate(tree.drifts):
            box[at] = self.ranges[f"lambda_{i + 1}"]
        if tree.drifts and all(box[at] == _ANY for at in tree.drifts):
            # A rate common to all inputs is Hicks-neutral, and as such can be concentrated out.
            box[LAMBDA], box[tree.drifts[-1]] = _ANY, (0, 0)
        lower, upper = np.array(box, float).T
        return lower, upper


def _logs(ends: Range) -> Range:
    return math.log(ends[0]) if ends[0] else -math.inf, math.log(ends[1])


def log_odds(share: float) -> float:
    if 0 < share < 1:
        return math.log(share) - math.log1p(-share)
    return CERTAIN if share else -CERTAIN


def specify(
    sample: Sample,
    errors: str,
    flat: bool,
    augmenting: bool,
    fixed: Sequence[tuple[str, object]],
    bounds: Bounds,
) -> Specification:
    """Check the options. ``fixed`` may name a parameter twice, from two flags."""
    require_choice("kind of errors", errors, ("multiplicative", "additive"))
    names = _parameter_names(sample, flat, augmenting)
    ranges = {name: region(name) for name in names}
    wanted = [(name, (_number(name, value),) * 2) for name, value in fixed]
    wanted += [(name, _pair(name, ends)) for name, ends in bounds.items()]
    for stated, ends in wanted:
        require_choice("parameter", stated, [*names, "sigma"])
        name, (low, high) = _within_model(stated, *ends)
        low, high = max(low, ranges[name][0]), min(high, ranges[name][1])
        if low > high:
            raise InputError(
                f"The options leave no value for {name}: what fixes or bounds it disagrees. "
                "Keep one of --fix, --bounds, --delta and --constant-returns for it."
            )
        ranges[name] = low, high
    chosen = Specification(len(sample.input_names), errors == "additive", flat, augmenting, ranges)
    if flat and not chosen.shares_can_sum_to_one:
        raise InputError(
            f"{', '.join(chosen.deltas)} must sum to 1, and as fixed or bounded they cannot. "
            "Change a value, or leave one of them free."
        )
    return chosen


def _parameter_names(sample: Sample, flat: bool, augmenting: bool) -> list[str]:
    inputs = len(sample.input_names)
    if inputs < 2:
        raise InputError("A CES function needs two inputs or more. List them with --inputs.")
    if inputs > 4 and not flat:
        raise InputError(
            f"Nests are defined for three and four inputs, and there are {inputs}. "
            "Add --flat to put all of them in one nest."
        )
    if augmenting and sample.time is None:
        raise InputError("--augmenting is technical change over time. Add --time COLUMN.")
    numbers = range(1, inputs + 1)
    deltas = [f"delta_{i}" for i in numbers] if flat else ["delta"]
    inner = [] if flat else [f"{n}_{i}" for i in numbers[: inputs - 2] for n in ("delta", "rho")]
    neutral = [] if sample.time is None else ["lambda"]
    trends = [f"lambda_{i}" for i in numbers] if augmenting else neutral
    return ["gamma", *deltas, "rho", "nu", *inner, *trends]


def _number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or math.isnan(value):
        raise InputError(f"{name} is fixed or bounded at {value!r}. Give a number.")
    return float(value)


def _pair(name: str, ends: object) -> Range:
    if not isinstance(ends, tuple | list | np.ndarray) or len(ends) != 2:
        raise InputError(f"The bounds of {name} are {ends!r}. Give (lower, upper); None is open.")
    low, high = (_ANY[k] if end is None else _number(name, end) for k, end in enumerate(ends))
    if low > high:
        raise InputError(f"The lower bound of {name}, {low:g}, exceeds the upper. Swap the two.")
    return low, high


def _within_model(name: str, low: float, high: float) -> tuple[str, Range]:
    """A range of σ as one of ρ; refused if none of it is admissible."""
    least, most = (1 / (1 + LARGEST_RHO), math.inf) if name == "sigma" else region(name)
    infinite = name != "sigma" and (low == math.inf or high == -math.inf)
    if high < least or low > most or infinite or (name in ("gamma", "nu") and high <= 0):
        asked = f"fixed at {low:g}" if low == high else f"bounded to [{low:g}, {high:g}]"
        allowed = "finite" if least == -math.inf else f"from {least:.4g} to {most:g}"
        raise InputError(
            f"{name} cannot be {asked}: in this model it is "
            f"{'finite and above 0' if name in ('gamma', 'nu') else allowed}. Change the value."
        )
    if name == "sigma":
        return "rho", (min(1 / high - 1, LARGEST_RHO), 1 / max(low, least) - 1)
    return name, (low, high)
