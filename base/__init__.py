"""Derive, verify and estimate the algebra of production-function econometrics.

The work is in ``kmenta.derive``, ``kmenta.proofs`` and ``kmenta.numeric``.
"""

from kmenta.errors import EstimateWarning, EstimationError, InputError, KmentaError

__version__ = "0.1.0"
__all__ = ["EstimateWarning", "EstimationError", "InputError", "KmentaError", "__version__"]
