"""The two fitting functions. Keyword names equal the flags of ``kmenta fit``."""

from collections.abc import Mapping, Sequence
from typing import Any

from kmenta.numeric import methods
from kmenta.numeric.data.selection import Price
from kmenta.numeric.results import Results


def fit_ces(
    data: Any,
    output: str,
    inputs: Sequence[str],
    method: str = "kmenta",
    *,
    logs: bool = False,
    where: str | None = None,
    drop_nonpositive: bool = False,
    cov: str | None = None,
    cluster: str | None = None,
    lags: int | None = None,
    time: str | None = None,
    normalize: bool = False,
    constant_returns: bool = False,
    order: int | None = None,
    delta: float | Sequence[float] | None = None,
    restricted: bool = False,
    errors: str | None = None,
    flat: bool = False,
    augmenting: bool = False,
    fix: Mapping[str, float] | None = None,
    bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
    weights: str | None = None,
    expected_profit: bool = False,
    prices: Sequence[Price] | None = None,
    output_price: Price | None = None,
    variant: str | None = None,
) -> Results:
    """Fit a CES production function to a DataFrame or a mapping of arrays.

    ``method`` is ``kmenta`` (the series approximation), ``nls`` (the exact function), or one
    of the simultaneous-equation methods ``ils``, ``ml`` and ``2sls``. An option that the method
    has no use for is an error. docs/fitting.md describes each.
    """
    return methods.run("ces", method, data, output, inputs, locals())


def fit_cobb_douglas(
    data: Any,
    output: str,
    inputs: Sequence[str],
    method: str = "ols",
    *,
    logs: bool = False,
    where: str | None = None,
    drop_nonpositive: bool = False,
    cov: str | None = None,
    cluster: str | None = None,
    lags: int | None = None,
    time: str | None = None,
    predetermined: Sequence[str] | None = None,
    prices: Sequence[Price] | None = None,
    output_price: Price | None = None,
    shares: Sequence[str] | None = None,
    iterations: int | None = None,
    variant: str | None = None,
) -> Results:
    """Fit a Cobb-Douglas production function to a DataFrame or a mapping of arrays.

    ``method`` is ``ols``; under simultaneity ``ils``, ``hoch``, ``hoch-uncorrelated``, ``ml``,
    ``moments`` or ``klein``; with mixed errors ``kelejian`` or ``goldfeld-quandt``. An option
    that the method has no use for is an error. docs/fitting.md describes each.
    """
    return methods.run("cobb-douglas", method, data, output, inputs, locals())
