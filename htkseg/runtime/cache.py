"""Where a run keeps its working files, so that the same command finds them again."""

import getpass
import os
import re
import shutil
import tempfile
import time
from contextlib import suppress
from itertools import count
from pathlib import Path

from platformdirs import user_cache_path

from htkseg.core.errors import OutputError, working_files_in
from htkseg.fileio.locks import Lock

JOURNAL = "journal"

_SECONDS_KEPT = 14 * 24 * 3600  # for a run that nobody has resumed
_SLOT = re.compile(r"run-[0-9a-f]{16}-\d+")


class Slot:
    """The `folder` of one `command`, which no other run can use until this is closed."""

    def __init__(self, command: str, work_dir: Path | None) -> None:
        parent = work_dir or _cache()
        with working_files_in(parent):
            parent.mkdir(parents=True, exist_ok=True)
            for number in count(1):
                self.folder = parent / f"run-{command[:16]}-{number}"
                self._lock = Lock(self.folder.with_suffix(".lock"))
                if self._lock.take():
                    break
            try:
                _make_private(self.folder)
                os.utime(self.folder)
            except BaseException:
                self._lock.release()
                raise
        _remove_abandoned(parent)

    def folder_for(self, inputs: str) -> Path:
        """Return the subfolder for these inputs, and remove stale ones.

        Of those for others only the furthest on is kept, in case these are a slip of the user's.
        """
        own = self.folder / inputs
        with working_files_in(self.folder):
            others = [path for path in self.folder.iterdir() if path != own and path.is_dir()]
            for other in sorted(others, key=_journal_size)[:-1]:
                shutil.rmtree(other, ignore_errors=True)
            own.mkdir(exist_ok=True)
        return own

    @property
    def holds_work(self) -> bool:
        return any(map(_journal_size, self.folder.glob("*")))

    def close(self, *, keep: bool) -> None:
        if not keep:
            shutil.rmtree(self.folder, ignore_errors=True)
        self._lock.release()


def _journal_size(folder: Path) -> int:
    try:
        return (folder / JOURNAL).stat().st_size
    except OSError:
        return 0


def _cache() -> Path:
    """Return the cache folder. The temporary one comes last: it may be in memory, or be emptied."""
    if named := os.environ.get("HTKSEG_CACHE_DIR"):
        return Path(os.path.expanduser(named)).absolute()  # noqa: PTH111 (never raises)
    with suppress(OSError, RuntimeError):
        folder = user_cache_path("htkseg", appauthor=False)
        if folder.is_absolute() and not os.environ.get("TMPDIR"):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    with working_files_in(Path("the temporary folder (TMPDIR)")):
        return _make_private(Path(tempfile.gettempdir(), f"htkseg-{user}"))


def _make_private(folder: Path) -> Path:
    """Make a folder that no other user can write to, since its pickles will be loaded."""
    with suppress(FileExistsError):
        folder.mkdir(0o700)
    # Some shares give every file one owner, so ours is whoever owns a file that we make.
    with tempfile.TemporaryFile(dir=folder) as ours:
        if folder.is_symlink() or folder.stat().st_uid != os.fstat(ours.fileno()).st_uid:
            raise OutputError(f"{folder}: is another user's, so cannot hold the working files")
    return folder


def _remove_abandoned(parent: Path) -> None:
    with suppress(OSError):
        for folder in parent.iterdir():
            if (
                _SLOT.fullmatch(folder.name)
                and time.time() - folder.stat().st_mtime > _SECONDS_KEPT
            ):
                lock = Lock(folder.with_suffix(".lock"))
                if lock.take():
                    shutil.rmtree(folder, ignore_errors=True)
                    lock.release()
