"""Keeps two runs out of one folder. The system frees a lock however its holder ends."""

import errno
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

_SECONDS_BETWEEN_TRIES = 0.2
_TAKEN = (errno.EACCES, errno.EAGAIN)

if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
else:
    import fcntl

    def _lock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


class Lock:
    """A file that exists while it is held, so that users' folders are left without one.

    On a file system that has no locks, it is always free.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._descriptor: int | None = None

    def take(self) -> bool:
        """Whether it was free. Raises OSError if the file cannot be made."""
        while True:
            descriptor = os.open(self._path, os.O_RDWR | os.O_CREAT, 0o666)
            try:
                _lock(descriptor)
            except OSError as error:
                if error.errno in _TAKEN:
                    os.close(descriptor)
                    return False
            # Its last holder may have removed the file since we opened it.
            with suppress(FileNotFoundError):
                if os.path.samestat(os.fstat(descriptor), self._path.stat()):
                    self._descriptor = descriptor
                    return True
            os.close(descriptor)

    def wait(self, on_waiting: Callable[[], None]) -> None:
        """Take it, calling `on_waiting` first if someone else has it."""
        if not self.take():
            on_waiting()
            while not self.take():
                time.sleep(_SECONDS_BETWEEN_TRIES)

    def release(self) -> None:
        if (descriptor := self._descriptor) is None:
            return
        self._descriptor = None
        if sys.platform == "win32":  # which removes no file that anyone has open
            os.close(descriptor)
        with suppress(OSError):
            self._path.unlink()
        if sys.platform != "win32":
            os.close(descriptor)
