"""Broadcasting for the kernels.

Written by `kmenta generate`: change the derivation, not this file.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Value = Any  # a number, or an array that broadcasts against the other arguments


def prepare(*arguments: Value) -> tuple[tuple[int, ...], list[Any]]:
    """The arguments' common shape, and the arguments as floats that obey NumPy's rules."""
    values: list[Any] = [np.asarray(argument, float)[()] for argument in arguments]
    shapes = {value.shape: value for value in values}
    return shapes.popitem()[0] if len(shapes) == 1 else np.broadcast(*shapes.values()).shape, values


def fill(shape: tuple[int, ...], value: Value) -> Array:
    """A result at the full shape, even where it depends on few of the arguments."""
    whole = getattr(value, "shape", None) == shape
    result: Array = value if whole else np.full(shape, value, float)
    return result


def stack(shape: tuple[int, ...], axes: tuple[int, ...], entries: list[Value]) -> Array:
    """A vector or matrix on the trailing axes, from its entries row by row."""
    if not shape:
        return np.fromiter(entries, float, len(entries)).reshape(axes)
    result = np.empty((len(entries), *shape))
    for index, entry in enumerate(entries):
        result[index] = entry
    return result.transpose(*range(1, result.ndim), 0).reshape(shape + axes)
