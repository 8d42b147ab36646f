"""Time and peak memory of the exact fit at 100,000 and 1,000,000 rows."""

import timing  # isort: skip

import tracemalloc

import numpy as np

from kmenta.numeric import fit_ces
from kmenta.numeric.economies import ces, nested_ces

LINEAR = 12  # ten times the rows may cost this much more, which allows for the cache


def cost(economy, rows, errors):
    """CPU seconds and peak bytes."""
    draw = economy.draw(np.random.default_rng(0), rows)

    def fit():
        return fit_ces(draw.data, draw.output, draw.inputs, "nls", errors=errors).std_errors

    (seconds,) = timing.side_by_side(fit, rounds=2)
    tracemalloc.start()
    fit()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return seconds, peak


def main():
    print(timing.machine())
    for name, economy in (("two inputs", ces), ("nested", nested_ces)):
        for errors in ("multiplicative", "additive"):
            (t, memory), (t10, memory10) = (cost(economy, n, errors) for n in (10**5, 10**6))
            verdict = "met" if max(t10 / t, memory10 / memory) <= LINEAR else "MISSED"
            print(
                f"{name}, {errors}: "
                f"{timing.duration(t)} to {timing.duration(t10)} ({t10 / t:.1f}x), "
                f"{memory / 1e6:.0f} MB to {memory10 / 1e6:.0f} MB ({memory10 / memory:.1f}x) "
                f"(target at most {LINEAR}x, {verdict})",
                flush=True,
            )


if __name__ == "__main__":
    main()
