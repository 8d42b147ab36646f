"""Decides claims, and repairs those that fail."""

from kmenta.proofs.deciding.decision import decide
from kmenta.proofs.deciding.repairs import find_repairs

__all__ = ["decide", "find_repairs"]
