"""Estimators, inference, simulation and reading data. Nothing here loads SymPy."""

from kmenta.numeric.fitting import fit_ces, fit_cobb_douglas
from kmenta.numeric.hypothesis_tests import HypothesisTest
from kmenta.numeric.results import Results
from kmenta.numeric.tables import compare

__all__ = ["HypothesisTest", "Results", "compare", "fit_ces", "fit_cobb_douglas"]
