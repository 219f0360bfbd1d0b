"""Maps a function over tasks, so that a crash costs only the recording that caused it."""

import logging
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from htkseg.core.errors import HtksegError
from htkseg.core.workspace import Divisible
from htkseg.runtime.workers import CrashError, Pending, Workers, describe, is_bug

_LOGGER = logging.getLogger(__name__)

_TASKS_AHEAD = 3  # for each worker: keeps it busy, and bounds the results that wait in memory
_MAX_CRASHES_IN_A_ROW = 20  # beyond that, the recordings are not what is wrong


class Map(Iterator[Any]):
    """Starts at once, and yields results in the order of the tasks.

    A recording that crashes is added to `lost`, with the reason.
    """

    def __init__(
        self,
        workers: Workers,
        function: Callable[[Any], Any],
        tasks: Iterable[Any],
        lost: dict[str, str],
        on_done: Callable[[], None],
    ) -> None:
        self._workers, self._submit, self._tasks = workers, workers.ready_for(function), iter(tasks)
        self._lost, self._on_done = lost, on_done
        self._waiting: deque[tuple[Any, Pending]] = deque()
        self._crashes = 0
        self._top_up()

    def __next__(self) -> Any:
        while self._waiting:
            task, pending = self._waiting.popleft()
            self._top_up()
            result, crash = self._outcome(pending)
            if crash and (task := self._without_culprits(task)) is not None:
                result, crash = self._outcome(self._submit(task))
                if crash:
                    raise _fatal(crash) from crash
            self._on_done()
            if not crash:
                return result
        raise StopIteration

    def _top_up(self) -> None:
        while len(self._waiting) < _TASKS_AHEAD * self._workers.count:
            try:
                task = self._without_lost(next(self._tasks))
            except StopIteration:
                return
            if task is None:
                self._on_done()
            else:
                self._waiting.append((task, self._submit(task)))

    def _outcome(self, pending: Pending) -> tuple[Any, Exception | None]:
        try:
            result = pending.result()
        except Exception as error:
            if isinstance(error, HtksegError) and not isinstance(error, CrashError):
                raise
            _LOGGER.error("A task failed on a worker", exc_info=error)
            self._crashes += 1
            if self._crashes > _MAX_CRASHES_IN_A_ROW:
                raise _fatal(error) from error
            return None, error
        self._crashes = 0
        return result, None

    def _without_culprits(self, task: Any) -> Any:
        """Try each recording alone. If none crashes, the worker was at fault and none is lost."""
        self._workers.wait_until_idle()
        for name in list(task.names) if isinstance(task, Divisible) else ():
            if name in self._lost:
                continue
            if crash := self._outcome(self._submit(task.only({name})))[1]:
                self._lost[name] = _reason(crash)
        return self._without_lost(task)

    def _without_lost(self, task: Any) -> Any:
        if not (self._lost and isinstance(task, Divisible)):
            return task
        left = {name for name in task.names if name not in self._lost}
        if len(left) == len(task.names):
            return task
        return task.only(left) if left else None


def _reason(crash: Exception) -> str:
    if not is_bug(crash):
        return f"it crashed a worker ({describe(crash)})"
    return (
        f"a bug in htkseg, and no fault of your files ({describe(crash)}); please report it, "
        "with the traceback from htkseg.log or --debug"
    )


def _fatal(crash: Exception) -> HtksegError:
    if is_bug(crash):
        return HtksegError(_reason(crash))
    return HtksegError(f"a worker crashed, and not for any one recording: {describe(crash)}")
