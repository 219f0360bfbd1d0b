"""How a function and its tasks reach a worker in another process.

The function, with its models, is saved once in the run's folder, where any worker can find it,
even one that takes over from another that died. Only tasks and results are sent.
"""

import pickle
import secrets
import socket
import traceback
import weakref
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from htkseg.core.errors import HtksegError, working_files_in
from htkseg.runtime.fingerprint import code_fingerprint
from htkseg.runtime.workers import CrashError, RemoteBugError, describe, is_bug, limit_blas

# Unlike later ones, it gives back arrays that are writable and aligned, as the kernels expect.
PICKLE_PROTOCOL = 4

_FUNCTIONS_HELD = 8  # by a worker, since several maps run side by side


class RemoteFunction:
    """A function, pickled in a file that lasts as long as this. Workers must see the `needed`."""

    def __init__(
        self, function: Callable[[Any], Any], folder: Path, needed: Sequence[Path]
    ) -> None:
        path = folder / f"{secrets.token_hex(8)}.function"
        with working_files_in(folder):
            path.write_bytes(pickle.dumps(function, PICKLE_PROTOCOL))
        weakref.finalize(self, path.unlink, missing_ok=True)
        self._label = code_fingerprint(), str(path), tuple(map(str, (folder, *needed)))

    def arguments(self, task: object) -> tuple[Any, ...]:
        """Return the arguments with which `deliver` runs the function on this task."""
        return *self._label, pickle.dumps(task, PICKLE_PROTOCOL)


def deliver(code: str, function: str, needed: tuple[str, ...], task: bytes) -> bytes:
    """Run a task, on the worker. `unpack` reads what this returns."""
    try:
        _check_worker(code, needed)
        result = _load(function)(pickle.loads(task))
        return pickle.dumps((result, None), PICKLE_PROTOCOL)
    except Exception as error:
        sent = error
        if not isinstance(error, HtksegError):  # which may not survive pickling
            sent = (RemoteBugError if is_bug(error) else CrashError)(describe(error))
            sent.add_note(traceback.format_exc())
        return pickle.dumps((None, sent), PICKLE_PROTOCOL)


def unpack(answer: bytes) -> Any:
    result, error = pickle.loads(answer)
    if error:
        raise error
    return result


@cache
def _check_worker(code: str, needed: tuple[str, ...]) -> None:
    worker = f"the worker on {socket.gethostname()}"
    if code != code_fingerprint():
        raise HtksegError(
            f"{worker} has another version of htkseg, numpy or numba; install the same everywhere"
        )
    for path in needed:
        if not Path(path).exists():
            raise HtksegError(
                f"{path}: {worker} cannot see this. The corpus, and HTKSEG_CACHE_DIR or "
                "--work-dir, must be on a file system that all workers share, at the same paths"
            )
    limit_blas()


@lru_cache(maxsize=_FUNCTIONS_HELD)
def _load(path: str) -> Callable[[Any], Any]:
    with working_files_in(Path(path).parent):
        return pickle.loads(Path(path).read_bytes())
