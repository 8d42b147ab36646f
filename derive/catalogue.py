"""Finds a topic by name and derives it."""

import inspect
import pkgutil
from collections.abc import Callable
from functools import cache
from importlib import import_module
from numbers import Integral

from kmenta.derive import topics as package
from kmenta.derive.derivation import Derivation
from kmenta.errors import InputError, require_choice


@cache
def _builders() -> dict[str, Callable[..., Derivation]]:
    """Each module's ``TOPICS`` maps names to functions, whose first docstring line is shown."""
    found: dict[str, Callable[..., Derivation]] = {}
    for module in pkgutil.iter_modules(package.__path__):
        found |= import_module(f"{package.__name__}.{module.name}").TOPICS
    return dict(sorted(found.items()))


def list_topics() -> dict[str, str]:
    """Each topic's name, and what it derives."""
    return {name: (build.__doc__ or "").splitlines()[0] for name, build in _builders().items()}


@cache
def derive(topic: str, *, order: int | None = None, inputs: int | None = None) -> Derivation:
    """Derive one topic, at an ``order`` and for a number of ``inputs`` where it takes them.

    >>> derive("ces", order=2)["c_2"]
    -delta*nu*rho*(1 - delta)/2
    """
    require_choice("topic", topic, _builders())
    build = _builders()[topic]
    options = {"order": order, "inputs": inputs}
    given = {name: value for name, value in options.items() if value is not None}
    for name, value in given.items():
        if name not in inspect.signature(build).parameters:
            raise InputError(f"--{name} does not apply to the topic '{topic}'. Leave it out.")
        if not isinstance(value, Integral) or value < 0:
            raise InputError(f"--{name} is {value!r}. Give a whole number that is not negative.")
    return build(**given)
