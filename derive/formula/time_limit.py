"""Algebra in a process of its own, which is the only way to be sure of stopping it."""

import math
import multiprocessing
import signal
import time
import traceback
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from kmenta.errors import KmentaError

Item = TypeVar("Item")


def within(
    seconds: float, work: Callable[..., Iterable[Item]], *arguments: Any
) -> tuple[list[Item], bool]:
    """What ``work(*arguments)`` yields in the time, and whether that is all."""
    forks = "fork" in multiprocessing.get_all_start_methods()  # a fork has SymPy loaded already
    context: Any = multiprocessing.get_context("fork" if forks else "spawn")
    receiver, sender = context.Pipe(duplex=False)
    worker = context.Process(target=_run, args=(sender, seconds, work, arguments), daemon=True)
    worker.start()
    sender.close()
    items: list[Item] = []
    deadline = time.monotonic() + seconds
    try:
        while (left := deadline - time.monotonic()) > 0 and receiver.poll(left):
            kind, item = receiver.recv()
            if kind == "error":
                raise item
            if kind == "end":
                return items, True
            items.append(item)
    except EOFError:
        pass  # the system ended the worker, as it does when memory runs out
    finally:
        worker.kill()
        worker.join()
        receiver.close()
    return items, False


def _run(
    sender: Any, seconds: float, work: Callable[..., Iterable[Any]], arguments: tuple[Any, ...]
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the caller hears Ctrl-C, and ends this process
    if hasattr(signal, "alarm"):  # so that it also ends if the caller is killed
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(math.ceil(seconds) + 1)
    try:
        for item in work(*arguments):
            sender.send(("item", item))
    except (MemoryError, RecursionError):
        return
    except KmentaError as error:
        sender.send(("error", error))
    except Exception:  # as text, since not all of SymPy's errors can be pickled
        sender.send(("error", RuntimeError(traceback.format_exc())))
    else:
        sender.send(("end", None))
