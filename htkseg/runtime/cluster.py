"""The workers of a Dask scheduler. They share the corpus and the run's folder with us."""

import logging
import secrets
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any
from weakref import WeakSet

from distributed import Client, Future, KilledWorker

from htkseg.core.errors import HtksegError
from htkseg.core.progress import Progress
from htkseg.runtime.remote import RemoteFunction, deliver, unpack
from htkseg.runtime.workers import CrashError, Submit

_SECONDS_TO_CONNECT = 10
_SECONDS_BETWEEN_COUNTS = 5
_SECONDS_OF_PATIENCE = 30  # without a result, before we ask whether there are any workers
_MIN_COUNT = 8  # a cluster that adapts starts workers only for tasks that wait


class Cluster:
    """Dask gives a dead worker's tasks to others, and gives up on one that kills several."""

    def __init__(
        self, client: Client, folder: Path, needed: Sequence[Path], progress: Progress
    ) -> None:
        self._client, self._folder, self._needed, self._progress = client, folder, needed, progress
        self._pending: WeakSet[_Pending] = WeakSet()
        self._threads, self._counted_at = self._count_threads(), time.monotonic()
        self._told_of_waiting = False
        progress.note(f"Running on {client.scheduler.address}, with {self._threads} threads so far")

    @property
    def count(self) -> int:
        if time.monotonic() - self._counted_at > _SECONDS_BETWEEN_COUNTS:
            self._threads, self._counted_at = self._count_threads(), time.monotonic()
        return max(self._threads, _MIN_COUNT)

    def ready_for(self, function: Callable[[Any], Any]) -> Submit:
        return partial(self._submit, RemoteFunction(function, self._folder, self._needed))

    def wait_until_idle(self) -> None:
        """Wait for every task, since one that kills a worker takes its other tasks with it."""
        for pending in list(self._pending):
            with suppress(CrashError):
                self.answer(pending.future)

    def answer(self, future: Future) -> bytes:
        while True:
            try:
                answer = future.result(_SECONDS_OF_PATIENCE)
            except TimeoutError:
                self._mention_waiting()
            except KilledWorker:
                raise CrashError("it ended several of the cluster's workers") from None
            except (CancelledError, OSError) as error:
                raise self._lost() from error
            except ImportError as error:
                raise HtksegError(f"a worker of the cluster lacks htkseg: {error}") from error
            else:
                self._told_of_waiting = False
                return answer

    def _submit(self, remote: RemoteFunction, task: object) -> "_Pending":
        if self._client.status != "running":
            raise self._lost()
        key = f"htkseg-{secrets.token_hex(16)}"
        future = self._client.submit(deliver, *remote.arguments(task), key=key)
        self._pending.add(pending := _Pending(self, future, remote))
        return pending

    def _mention_waiting(self) -> None:
        if not self._told_of_waiting and not self._count_threads():
            self._told_of_waiting = True
            self._progress.note("Waiting for the cluster to have a worker")

    def _count_threads(self) -> int:
        if self._client.status != "running":
            raise self._lost()
        try:
            return sum(self._client.nthreads().values())
        except OSError as error:
            raise self._lost() from error

    def _lost(self) -> HtksegError:
        return HtksegError("the connection to the Dask scheduler was lost")


class _Pending:
    def __init__(self, cluster: Cluster, future: Future, remote: RemoteFunction) -> None:
        self._cluster, self.future = cluster, future
        self._remote = remote  # whose file must outlast the task

    def result(self) -> Any:
        return unpack(self._cluster.answer(self.future))


@contextmanager
def open_cluster(
    address: str, folder: Path, needed: Sequence[Path], progress: Progress
) -> Iterator[Cluster]:
    with _quiet_client():
        try:
            client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise HtksegError(f"{address}: no Dask scheduler answers there ({error})") from error
        try:
            yield Cluster(client, folder, needed, progress)
        finally:
            with suppress(OSError):
                client.close()


@contextmanager
def _quiet_client() -> Iterator[None]:
    """Silence Dask's client, which logs a lost connection with tracebacks."""

    def drop(_: logging.LogRecord) -> bool:
        return False

    logger = logging.getLogger("distributed.client")
    logger.addFilter(drop)
    try:
        yield
    finally:
        logger.removeFilter(drop)
