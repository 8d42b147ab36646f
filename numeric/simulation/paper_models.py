"""Models A to I of Kmenta and Joseph (1963), Tables I to IV, in the keys of a design file."""

import math
from typing import Any

_COMMON = {
    "elasticities": [0.5, 0.4],
    "constant": 0.9796,
    "logarithms": "common",
    "prices": [10**0.699, 10**0.301],  # 5 and 2, to the three decimals of equation (10)
}
_RESTRAINED = {"intercepts": [-0.97178, -0.74133]}
_SECOND_INPUT_GIVEN = {
    "predetermined": {"x2": [10**x for x in (1.22, 1.26, 1.30, 1.34, 1.38, 1.42, 1.46)]},
    "frequencies": [1, 6, 24, 38, 24, 6, 1],
}


def _correlated(u: float, v: float, u_with_v: float, v_with_v: float) -> list[list[float]]:
    across, between = u_with_v * math.sqrt(u * v), v_with_v * v
    return [[u, across, across], [across, v, between], [across, between, v]]


def _model(name: str, covariance: list[Any], **more: Any) -> dict[str, Any]:
    return {**_COMMON, "name": name, "covariance": covariance, **more}


PAPER_MODELS = {
    model["name"]: model
    for model in (
        _model("A", [4e-4, 4e-4, 4e-4]),
        _model("B", [2e-4, 1e-3, 1e-3]),
        _model("C", _correlated(4e-4, 4e-4, 0, 0.8)),
        _model("D", _correlated(4e-4, 4e-4, math.sqrt(0.8), 0.8)),
        _model("E", _correlated(2e-4, 1e-3, math.sqrt(0.8), 0.8)),
        _model("F", [4e-4, 4e-4, 4e-4], **_RESTRAINED),
        _model("G", [2e-4, 1e-3, 1e-3], **_RESTRAINED),
        _model("H", [4e-4, 4e-4], **_SECOND_INPUT_GIVEN),
        _model("I", [2e-4, 1e-3], **_SECOND_INPUT_GIVEN),
    )
}
