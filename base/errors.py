"""The errors that users see. Each message names the place, the cause and the way out."""

from collections.abc import Iterable
from difflib import get_close_matches


class KmentaError(Exception):
    """Base of every error that is raised on purpose."""


class InputError(KmentaError, ValueError):
    """The data, a file or the call is wrong. The command exits with status 2."""


class EstimationError(KmentaError, RuntimeError):
    """Valid input gave no estimate: no convergence, or no admissible root. Exit status 1."""


class EstimateWarning(UserWarning):
    """A result was returned, but must not be taken at face value."""


def suggestion(name: str, known: Iterable[object]) -> str:
    """A sentence that offers the nearest of the ``known`` names, and lists them if they are few."""
    names = [str(each) for each in known]
    folded = {each.casefold(): each for each in names}
    nearest = get_close_matches(name.casefold(), folded, n=1, cutoff=0.5)
    listed = ", ".join(names[:20]) + (", ..." if len(names) > 20 else "")
    guess = f"Did you mean '{folded[nearest[0]]}'? " if nearest else ""
    return f"{guess}Choose from: {listed}." if names else "There is none to choose from."


def require_choice(what: str, value: object, known: Iterable[str]) -> None:
    """Refuse a ``value`` that is not among the ``known`` ones."""
    names = list(known)
    if value not in names:
        raise InputError(f"There is no {what} '{value}'. {suggestion(str(value), names)}")
