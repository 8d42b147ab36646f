"""The ways in which CES estimates can fail to describe a production function."""

import math
from collections.abc import Mapping


def inadmissible(params: Mapping[str, float]) -> list[str]:
    """A sentence for each of γ, the δs, the ρs and ν that lies outside the model."""
    found = []
    for name, value in params.items():
        if 0 < value < 1:  # admissible for every parameter
            continue
        letter = name.partition("_")[0]
        if letter == "delta":
            why = "lies outside (0, 1), so an input has no positive marginal product"
        elif letter == "rho" and value < -1:
            why = "is below -1, so the isoquants bend the wrong way and sigma is negative"
        elif letter in ("gamma", "nu") and value <= 0:
            why = "is not positive"
        elif letter in ("gamma", "rho", "nu") and not math.isfinite(value):
            why = "is not a finite number"
        else:
            continue
        found.append(f"Inadmissible estimate: {name} = {value:.4g} {why}.")
    return found
