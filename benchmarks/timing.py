"""Times rivals side by side, and reports each ratio against its target."""

import os
import platform
import time
from pathlib import Path

# One thread for everyone, set before NumPy loads: import this module first.
for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"


def side_by_side(*rivals, rounds=7, least=0.05):
    """The best CPU seconds per call of each rival. They take turns, ``least`` seconds at a time."""
    best = [float("inf")] * len(rivals)
    for _ in range(rounds):
        for index, rival in enumerate(rivals):
            calls, start = 0, time.process_time()
            while (spent := time.process_time() - start) < least or not calls:
                rival()
                calls += 1
            best[index] = min(best[index], spent / calls)
    return best


def duration(seconds):
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e9:.3g} ns"


def report(what, ours, peer, target):
    """Print one comparison of times in seconds."""
    ratio = peer / ours
    verdict = "met" if ratio >= target else "MISSED"
    times = f"{duration(ours)} against {duration(peer)}"
    print(f"{what}: {times}, {ratio:.1f}x (target {target}x, {verdict})", flush=True)


def machine():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"
