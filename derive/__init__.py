"""Models, and what follows from them."""

from kmenta.derive.catalogue import derive, list_topics
from kmenta.derive.derivation import Derivation, Formula
from kmenta.derive.probability_limits import LinearModel, sample_means, sample_moments

__all__ = [
    "Derivation",
    "Formula",
    "LinearModel",
    "derive",
    "list_topics",
    "sample_means",
    "sample_moments",
]
