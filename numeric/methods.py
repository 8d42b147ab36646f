"""Which estimators there are, and the one way from a user's call to each of them."""

import inspect
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from importlib import import_module
from typing import Any

from kmenta.errors import EstimateWarning, InputError, require_choice
from kmenta.numeric.data.selection import clean_sample, select_sample
from kmenta.numeric.results import Results


@dataclass(frozen=True)
class Method:
    """An estimator: ``function(sample, **options)`` in a module of ``kmenta.numeric``.

    Its options are its keyword arguments, and the optional ``columns`` that it reads.
    """

    module: str
    function: str
    columns: tuple[str, ...] = ()
    signed_output: bool = False


_PRICES = ("prices", "output_price")
METHODS = {
    "ces": {
        "kmenta": Method("ces.approximation", "fit", ("time",)),
        "nls": Method("ces.exact", "fit", ("time", "weights")),
        "ils": Method("ces.uniform_prices", "fit_ils"),
        "ml": Method("ces.uniform_prices", "fit_ml"),
        "2sls": Method("ces.varying_prices", "fit", ("time", *_PRICES)),
    },
    "cobb-douglas": {
        "ols": Method("cobb_douglas.estimators", "fit_ols", ("time",)),
        "ils": Method("cobb_douglas.estimators", "fit_ils", ("time",)),
        "hoch": Method("cobb_douglas.estimators", "fit_hoch", ("time",)),
        "hoch-uncorrelated": Method("cobb_douglas.estimators", "fit_hoch_uncorrelated", ("time",)),
        "ml": Method("cobb_douglas.estimators", "fit_ml", ("time",)),
        "moments": Method("cobb_douglas.estimators", "fit_moments", ("time",)),
        "klein": Method("cobb_douglas.estimators", "fit_klein", (*_PRICES, "shares", "time")),
        "kelejian": Method("cobb_douglas.kelejian", "fit", signed_output=True),
        "goldfeld-quandt": Method("cobb_douglas.goldfeld_quandt", "fit", signed_output=True),
    },
}
_POSITIONAL = frozenset({"data", "output", "inputs", "method"})
_SAMPLE_OPTIONS = frozenset({"logs", "where", "drop_nonpositive", "cov", "cluster", "lags"})


@cache
def _load(model: str, name: str) -> tuple[Callable[..., Results], frozenset[str]]:
    """An estimator and the names of its own options. Each is imported when it is first used."""
    method = METHODS[model][name]
    function = getattr(import_module(f"kmenta.numeric.{method.module}"), method.function)
    return function, frozenset(list(inspect.signature(function).parameters)[1:])


def accepts(model: str, name: str, option: str) -> bool:
    """Whether a method has a use for an option."""
    general = option in _SAMPLE_OPTIONS or (option == "normalize" and model == "ces")
    return general or option in METHODS[model][name].columns or option in _load(model, name)[1]


def flag(option: str) -> str:
    """A keyword argument as the command spells it."""
    return "--" + option.replace("_", "-")


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that were given: None and False count as absent, and 0 does not."""
    return {name: x for name, x in options.items() if x is not None and x is not False}


def run(
    model: str, name: str, data: Any, output: str, inputs: Sequence[str], options: Mapping[str, Any]
) -> Results:
    """Fit ``data``. ``options`` may repeat the other arguments, so a caller can pass them all."""
    if name not in METHODS[model]:
        require_choice(f"{model} method", name, METHODS[model])
    method, (function, own) = METHODS[model][name], _load(model, name)
    for_sample, for_method = {}, {}
    for option, value in given(options).items():
        if option in _POSITIONAL:
            continue
        if option in own:
            for_method[option] = value
        elif accepts(model, name, option):
            for_sample[option] = value
        elif (model, option, value) != ("ces", "errors", "multiplicative"):  # true of them all
            users = [other for other in METHODS[model] if accepts(model, other, option)]
            way_out = f", or choose --method {' or '.join(users)}" if users else ""
            raise InputError(
                f"{flag(option)} does not apply to the {model} method '{name}'. "
                f"Leave it out{way_out}."
            )
    normalize = for_sample.pop("normalize", False)
    sample = None if for_sample or method.signed_output else clean_sample(data, output, inputs)
    if sample is None:
        signed = method.signed_output
        sample = select_sample(data, output, inputs, signed_output=signed, **for_sample)
    estimate = partial(function, **for_method) if for_method else function
    results = estimate(sample.normalized() if normalize else sample)
    results.refit = results.refit or estimate
    if results.inadmissible:
        warnings.warn(" ".join(results.inadmissible), EstimateWarning, stacklevel=3)
    return results
