"""Models, and what follows from them."""

from kmenta.derive.catalogue import derive, list_topics
from kmenta.derive.derivation import Derivation, Formula

__all__ = ["Derivation", "Formula", "derive", "list_topics"]
