"""Runs shards on this machine's threads. The kernels release the GIL."""

import os
import sys
import tempfile
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from htkseg.core.errors import HtksegError
from htkseg.core.progress import Progress
from htkseg.formats.atomic import writing_to

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

_TASKS_AHEAD = 3  # for each worker: keeps it busy, and bounds the results that wait in memory
# Workers run many short kernels, and wait this long for the GIL after each. Python's is 5 ms.
_SWITCH_INTERVAL = 2e-4


class LocalWorkspace:
    def __init__(
        self, pool: ThreadPoolExecutor, jobs: int, folder: Path | None, progress: Progress
    ) -> None:
        self.progress = progress
        self._pool, self._jobs, self._folder = pool, jobs, folder
        # Numbers go on from those of an earlier run, which stays as it is.
        numbers = [path.name.partition("-")[0] for path in folder.iterdir()] if folder else []
        self._folders_made = max((int(n) for n in numbers if n.isdecimal()), default=0)

    def map(
        self, function: Callable[[_Task], _Result], tasks: Sequence[_Task], units: float = 1
    ) -> Iterator[_Result]:
        waiting: deque[Future[_Result]] = deque()
        submitted = 0
        for done in range(len(tasks)):
            while submitted < min(len(tasks), done + _TASKS_AHEAD * self._jobs):
                waiting.append(self._pool.submit(function, tasks[submitted]))
                submitted += 1
            result = waiting.popleft().result()
            self.progress.advance(units / len(tasks))
            yield result

    def new_folder(self, name: str) -> Path | None:
        if self._folder is None:
            return None
        self._folders_made += 1
        folder = self._folder / f"{self._folders_made:02}-{name}"
        with writing_to(folder):
            folder.mkdir()
        return folder


@contextmanager
def open_workspace(
    jobs: int | None,
    progress: Progress | None,
    work_dir: str | os.PathLike[str] | None = None,
    *,
    on_disk: bool = True,
) -> Iterator[LocalWorkspace]:
    """Workers, by default one a core, and `work_dir` or else a temporary folder."""
    if jobs is not None and jobs < 1:
        raise HtksegError(f"jobs must be at least 1, not {jobs}")
    jobs = jobs or _cores()
    with ExitStack() as stack:
        # The shards are the parallelism. A threaded BLAS would also sum in another order.
        stack.enter_context(_libraries().limit(limits=1, user_api="blas"))
        if jobs > 1:
            stack.callback(sys.setswitchinterval, sys.getswitchinterval())
            sys.setswitchinterval(_SWITCH_INTERVAL)
        folder = None
        if work_dir is not None:
            folder = Path(work_dir).absolute()
            with writing_to(folder):
                folder.mkdir(parents=True, exist_ok=True)
        elif on_disk:
            with writing_to(Path("the temporary folder (TMPDIR)")):
                folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="htkseg-")))
        pool = ThreadPoolExecutor(jobs)
        stack.callback(pool.shutdown, cancel_futures=True)
        yield LocalWorkspace(pool, jobs, folder, progress or Progress())


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()
