"""Workers in processes of their own, for a run whose last attempt crashed outright.

A fault in a decoder's C code ends every thread, but only one of these.
"""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from htkseg.runtime.remote import RemoteFunction, deliver, unpack
from htkseg.runtime.workers import CrashError, Submit, Threads, open_threads

# Not multiprocessing, which would run the user's script again in each worker.
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


class _Process:
    """Starts when it is first asked, and again after a crash."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None

    def ask(self, arguments: tuple[Any, ...]) -> bytes:
        self._child = child = self._child or subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        assert child.stdin and child.stdout
        try:
            pickle.dump(arguments, child.stdin)
            child.stdin.flush()
            return pickle.load(child.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            self.close()
            status = child.returncode
            cause = signal.strsignal(-status) if status < 0 else None
            raise CrashError(cause or f"it ended with status {status}") from None

    def close(self) -> None:
        if child := self._child:
            self._child = None
            with suppress(OSError), child:  # which closes its pipes, and waits
                pass


class Processes:
    """Each thread hands its task to a process that is free, and waits for it."""

    def __init__(self, threads: Threads, free: SimpleQueue[_Process], folder: Path) -> None:
        self._threads, self._free, self._folder = threads, free, folder
        self.count = threads.count

    def ready_for(self, function: Callable[[Any], Any]) -> Submit:
        return self._threads.ready_for(
            partial(self._run, RemoteFunction(function, self._folder, ()))
        )

    def wait_until_idle(self) -> None:
        """Nothing to wait for: a process has one task at a time."""

    def _run(self, remote: RemoteFunction, task: object) -> Any:
        arguments, process = remote.arguments(task), self._free.get()
        try:
            return unpack(process.ask(arguments))
        finally:
            self._free.put(process)


@contextmanager
def open_processes(count: int, folder: Path) -> Iterator[Processes]:
    processes, free = [_Process() for _ in range(count)], SimpleQueue[_Process]()
    for process in processes:
        free.put(process)
    try:
        with open_threads(count) as threads:
            yield Processes(threads, free, folder)
    finally:
        for process in processes:
            process.close()


def serve() -> None:
    """Answer tasks until the parent closes the pipe, or dies."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # the parent says what there is to say
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what a library prints is no answer
    with suppress(EOFError, BrokenPipeError), answers:
        while True:
            pickle.dump(deliver(*pickle.load(sys.stdin.buffer)), answers)
            answers.flush()
