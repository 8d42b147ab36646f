"""The process in which claims are checked. It takes entries on standard input, and answers in turn.

For each it sends its process id and clock as the claim starts, then results, then None.
"""

import math
import os
import pickle
import signal
import sys
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from threading import Thread

from kmenta.proofs.checking import derive_topics, stages
from kmenta.proofs.reading.entries import Entry
from kmenta.proofs.results import Result
from kmenta.proofs.runner import PREPARATION_SECONDS, Limits
from kmenta.proofs.verdict import Verdict


def main() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    sys.stdout = sys.stderr
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the runner hears Ctrl-C, and stops this process
    warnings.simplefilter("ignore")
    Thread(target=_end_with_runner, args=(os.getppid(),), daemon=True).start()

    def send(message: object) -> None:
        answers.write(pickle.dumps(message))
        answers.flush()

    with suppress(EOFError, BrokenPipeError):
        while True:
            entry, limits = pickle.load(sys.stdin.buffer)
            _check(entry, limits, send)
            send(None)


def _end_with_runner(runner: int) -> None:
    while os.getppid() == runner:
        time.sleep(1)
    os._exit(1)


def _check(entry: Entry, limits: Limits, send: Callable[[object], None]) -> None:
    _set_backstops(limits)
    result = Result(entry, Verdict.UNDECIDED, "")
    try:
        derive_topics(entry)
        start = time.process_time()
        send((os.getpid(), start))
        for result in stages(entry, start + 0.8 * limits.seconds):
            send(result)
    except MemoryError:
        send(result if result.reason else replace(result, reason=limits.out_of_memory))
    except Exception as error:  # a fault of ours or SymPy's must not cost the other claims
        verdict = Verdict.UNDECIDED if result.reading else Verdict.ERROR
        reason = f"kmenta failed on this claim ({type(error).__name__}: {str(error)[:200]})"
        send(result if result.reason else replace(result, verdict=verdict, reason=reason))


def _set_backstops(limits: Limits) -> None:
    """The system's own limits hold between the runner's looks, and if the runner is killed."""
    if sys.platform == "win32":
        return
    import resource

    wanted = {
        resource.RLIMIT_CORE: 0,
        resource.RLIMIT_CPU: math.ceil(time.process_time() + PREPARATION_SECONDS + limits.seconds),
        resource.RLIMIT_DATA: (2 * limits.megabytes + 1024) << 20,
    }
    for which, value in wanted.items():
        with suppress(ValueError, OSError, OverflowError):
            resource.setrlimit(which, (value, resource.getrlimit(which)[1]))


if __name__ == "__main__":
    main()
