"""Checks claims in worker processes, and stops any that passes its limits.

SymPy can spend hours in one call that no signal or thread interrupts, so only ending its process
is sure. The workers are fresh interpreters, which behave alike on every system and in notebooks.
"""

import os
import pickle
import subprocess
import sys
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from queue import Empty, SimpleQueue
from threading import Thread

import psutil

from kmenta.proofs.reading.entries import Entry
from kmenta.proofs.results import Result
from kmenta.proofs.verdict import Verdict

PREPARATION_SECONDS = 120  # for starting a worker and deriving topics
_LOOK_SECONDS = 0.05
_CLAIMS_WORTH_A_WORKER = 4
_ENDED = "ended"


@dataclass(frozen=True)
class Limits:
    """For one claim. The time is CPU time, so that a busy machine gives the same verdicts."""

    seconds: float
    megabytes: int

    @property
    def out_of_time(self) -> str:
        return f"out of time after {self.seconds:g} s; raise --time-limit"

    @property
    def out_of_memory(self) -> str:
        return f"out of memory at {self.megabytes} MB; raise --memory-limit"


class _Worker:
    def __init__(self, messages: "SimpleQueue[tuple[_Worker, object]]") -> None:
        path = os.pathsep.join(entry or os.getcwd() for entry in sys.path)
        fixed = {"PYTHONHASHSEED": "0", "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"}
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "kmenta.proofs.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | fixed,
        )
        self.watched = psutil.Process(self.process.pid)
        self.queue: deque[int] = deque()
        self.listener = Thread(target=self._listen, args=(messages,), daemon=True)
        self.listener.start()

    def _listen(self, messages: "SimpleQueue[tuple[_Worker, object]]") -> None:
        assert self.process.stdout
        with suppress(EOFError, pickle.UnpicklingError, OSError), self.process.stdout as answers:
            while True:
                messages.put((self, pickle.load(answers)))
        messages.put((self, _ENDED))

    def begin(self, position: int, entry: Entry, limits: Limits) -> None:
        self.position, self.result = position, Result(entry, Verdict.UNDECIDED, "")
        self.began, self.clock_at_start = time.monotonic(), None
        assert self.process.stdin
        with suppress(OSError):  # the listener reports a process that has ended
            self.process.stdin.write(pickle.dumps((entry, limits)))
            self.process.stdin.flush()

    def breach(self, limits: Limits) -> str:
        """The limit that the present claim has passed, if any."""
        if time.monotonic() - self.began > 10 * (PREPARATION_SECONDS + limits.seconds):
            return limits.out_of_time
        with suppress(psutil.Error):
            if self.clock_at_start is not None:
                if self.watched.memory_info().rss > limits.megabytes << 20:
                    return limits.out_of_memory
                if sum(self.watched.cpu_times()[:2]) - self.clock_at_start > limits.seconds:
                    return limits.out_of_time
        return ""

    def stop(self) -> None:
        with suppress(psutil.Error):
            self.watched.kill()
        self.process.kill()
        self.process.wait()
        self.listener.join()
        assert self.process.stdin
        with suppress(OSError):
            self.process.stdin.close()


def run(
    entries: Sequence[Entry], limits: Limits, jobs: int, progress: Callable[[Result], None]
) -> list[Result]:
    """The result of each entry, in their order."""
    pool = _Pool(entries, limits, progress)
    try:
        for _ in range(min(jobs, -(-len(entries) // _CLAIMS_WORTH_A_WORKER))):
            pool.hire(deque())
        while pool.workers:
            pool.attend()
    finally:
        for worker in pool.workers:
            worker.stop()
    return [pool.results[position] for position in range(len(entries))]


class _Pool:
    """A worker keeps to one paper while others are left, so that each topic is derived once."""

    def __init__(
        self, entries: Sequence[Entry], limits: Limits, progress: Callable[[Result], None]
    ) -> None:
        self.entries, self.limits, self.progress = entries, limits, progress
        self.messages: SimpleQueue[tuple[_Worker, object]] = SimpleQueue()
        self.workers: list[_Worker] = []
        self.results: dict[int, Result] = {}
        self.papers: dict[str, deque[int]] = {}
        for position, entry in enumerate(entries):
            self.papers.setdefault(entry.paper, deque()).append(position)

    def hire(self, queue: deque[int]) -> None:
        if any(self.papers.values()):
            worker = _Worker(self.messages)
            worker.queue = queue
            self.workers.append(worker)
            self._assign(worker)

    def attend(self) -> None:
        with suppress(Empty):
            worker, message = self.messages.get(timeout=_LOOK_SECONDS)
            if worker in self.workers:
                self._hear(worker, message)
        for worker in list(self.workers) if self.messages.empty() else ():
            if reason := worker.breach(self.limits):
                self._replace(worker, reason)

    def _hear(self, worker: _Worker, message: object) -> None:
        if isinstance(message, Result):
            worker.result = message
        elif isinstance(message, tuple):
            pid, worker.clock_at_start = message
            with suppress(psutil.Error):  # on Windows, the process that we started is a launcher
                worker.watched = psutil.Process(pid)
        elif message == _ENDED:
            self._replace(worker, f"its process ended with status {worker.process.wait()}")
        else:
            self._record(worker.position, worker.result)
            self._assign(worker)

    def _assign(self, worker: _Worker) -> None:
        waiting = [queue for queue in self.papers.values() if queue]
        if not waiting:
            self.workers.remove(worker)
            worker.stop()
            return
        if not worker.queue:
            untouched = [q for q in waiting if all(q is not each.queue for each in self.workers)]
            worker.queue = (untouched or waiting)[0]
        position = worker.queue.popleft()
        worker.begin(position, self.entries[position], self.limits)

    def _replace(self, worker: _Worker, reason: str) -> None:
        self.workers.remove(worker)
        worker.stop()
        result = worker.result
        self._record(worker.position, result if result.reason else replace(result, reason=reason))
        self.hire(worker.queue)

    def _record(self, position: int, result: Result) -> None:
        self.results[position] = result
        self.progress(result)
