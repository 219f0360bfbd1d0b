"""What runs tasks, and the usual kind: this machine's threads. The kernels release the GIL."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any, Protocol

from threadpoolctl import ThreadpoolController

from htkseg.core.errors import HtksegError
from htkseg.core.stopping import stop_on

# Workers run many short kernels, and wait this long for the GIL after each. Python's is 5 ms.
_SWITCH_INTERVAL = 2e-4


class CrashError(HtksegError):
    """A task ended its worker's process, or ran out of memory in it."""


class RemoteBugError(CrashError):
    """A task in another process raised by mistake. The traceback is in its notes."""


class Pending(Protocol):
    def result(self) -> Any:
        """Wait for it. Raises what the task raised."""


Submit = Callable[[Any], Pending]


class Workers(Protocol):
    @property
    def count(self) -> int:
        """How many tasks run at once."""

    def ready_for(self, function: Callable[[Any], Any]) -> Submit:
        """Return what starts this function on a task."""

    def wait_until_idle(self) -> None:
        """Wait for all tasks, so that the next one runs alone."""


class Threads:
    def __init__(self, pool: ThreadPoolExecutor, count: int) -> None:
        self._pool, self.count = pool, count

    def ready_for(self, function: Callable[[Any], Any]) -> Callable[[Any], Future[Any]]:
        return lambda task: self._pool.submit(function, task)

    def wait_until_idle(self) -> None:
        """Nothing to wait for: one task's crash does not touch another."""


@contextmanager
def open_threads(count: int) -> Iterator[Threads]:
    with ExitStack() as stack:
        if count > 1:
            stack.callback(sys.setswitchinterval, sys.getswitchinterval())
            sys.setswitchinterval(_SWITCH_INTERVAL)
        stopping = threading.Event()
        pool = ThreadPoolExecutor(count, initializer=stop_on, initargs=(stopping,))
        stack.callback(pool.shutdown, cancel_futures=True)
        stack.callback(stopping.set)
        yield Threads(pool, count)


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def limit_blas() -> Any:
    """Hold BLAS to one thread: for good, or as a context manager.

    The shards are the parallelism. A threaded BLAS would also sum in another order.
    """
    return _libraries().limit(limits=1, user_api="blas")


def is_bug(error: Exception) -> bool:
    """Whether it is a mistake in htkseg, and no fault of the input or the machine."""
    return isinstance(error, RemoteBugError) or not isinstance(error, HtksegError | MemoryError)


def describe(error: Exception) -> str:
    """Return the kind of error and the first line of its message."""
    if isinstance(error, CrashError):
        return str(error)
    return ": ".join(filter(None, [type(error).__name__, str(error).partition("\n")[0]]))


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()
