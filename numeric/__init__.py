"""Estimators, inference, simulation and reading data. Nothing here loads SymPy."""

from kmenta.numeric.ces.approximation_error import approximation_bias, approximation_error
from kmenta.numeric.ces.comparison import compare_ces
from kmenta.numeric.ces.truncated_normal import reciprocal_moments, reciprocal_product_mean
from kmenta.numeric.ces.zoltowska import zoltowska_view
from kmenta.numeric.ces.zoltowska_experiment import zoltowska_experiment
from kmenta.numeric.cobb_douglas.comparison import compare_cobb_douglas
from kmenta.numeric.cobb_douglas.sensitivity import sensitivity
from kmenta.numeric.data.reading import read_table
from kmenta.numeric.fitting import fit_ces, fit_cobb_douglas
from kmenta.numeric.hypothesis_tests import HypothesisTest
from kmenta.numeric.results import Results
from kmenta.numeric.simulation.results import Simulation
from kmenta.numeric.simulation.running import simulate
from kmenta.numeric.tables import compare

__all__ = [
    "HypothesisTest",
    "Results",
    "Simulation",
    "approximation_bias",
    "approximation_error",
    "compare",
    "compare_ces",
    "compare_cobb_douglas",
    "fit_ces",
    "fit_cobb_douglas",
    "read_table",
    "reciprocal_moments",
    "reciprocal_product_mean",
    "sensitivity",
    "simulate",
    "zoltowska_experiment",
    "zoltowska_view",
]
