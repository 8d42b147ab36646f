"""Every speed figure of docs/benchmarks.md, one script after another."""

import timing  # isort: skip

import subprocess
import sys
from pathlib import Path

SCRIPTS = (
    "series_speed",
    "restricted_series",
    "exact_ces",
    "exact_ces_scaling",
    "ces_systems_speed",
    "mixed_errors_speed",
    "monte_carlo_speed",
    "verifier_papers",
)

if __name__ == "__main__":
    print(timing.machine())
    failed = False
    for name in SCRIPTS:
        print(f"\n{name}.py", flush=True)
        failed |= subprocess.call([sys.executable, Path(__file__).with_name(f"{name}.py")]) != 0
    sys.exit(failed)
