"""The CPU time of `kmenta verify` on all five papers, from cold, with its worker processes."""

import timing  # isort: skip

import json
import resource
import subprocess
import sys
from collections import Counter

TARGET_SECONDS = 60


def main():
    command = [sys.executable, "-m", "kmenta", "verify", "--json"]
    run = subprocess.run(command, capture_output=True, check=False)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = usage.ru_utime + usage.ru_stime
    verdicts = Counter(claim["verdict"] for claim in json.loads(run.stdout)["claims"])
    print(f"{verdicts.total()} claims, exit status {run.returncode}: {dict(verdicts)}")
    outcome = "met" if seconds <= TARGET_SECONDS else "MISSED"
    print(f"{seconds:.1f} CPU s (target {TARGET_SECONDS}, {outcome}) on {timing.machine()}")


if __name__ == "__main__":
    main()
