"""htkseg.log: a run's stages and notes, and the traceback of any bug."""

import logging
import platform
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import PackageNotFoundError, version
from os import PathLike
from pathlib import Path

from htkseg.core.errors import HtksegError
from htkseg.core.progress import Progress

LOG = "htkseg.log"

_LOGGER = logging.getLogger("htkseg")
_LOGGER.addHandler(logging.NullHandler())  # or Python would print our errors


class _LogFile(logging.Handler):
    """Appends the calling thread's records to a file, but holds them back until `begin`.

    An error begins the file by itself. So a mistyped option leaves no file, and a bug always does.
    """

    def __init__(self, folder: Path | None) -> None:
        super().__init__()
        self.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        self.path = folder and folder / LOG
        self._thread, self._begun = threading.get_ident(), False
        self._waiting: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if self.path and record.thread == self._thread:  # another thread's is another run's
            self._waiting.append(self.format(record))
            if self._begun or record.levelno >= logging.ERROR:
                self.begin()

    def begin(self) -> None:
        if not self.path:
            return
        lines = self._waiting if self._begun else [_heading(), *self._waiting]
        self._begun, self._waiting = True, []
        with suppress(OSError):  # the results matter more, and will report a full disk
            self.path.parent.mkdir(parents=True, exist_ok=True)
            if self.path.is_symlink() or (self.path.exists() and not self.path.is_file()):
                return
            with self.path.open("a", encoding="utf-8", errors="backslashreplace") as file:
                file.writelines(f"{line}\n" for line in lines)


class _LoggedProgress(Progress):
    def __init__(self, shown: Progress, file: _LogFile, only_for_bugs: bool) -> None:
        self._shown, self._file, self._only_for_bugs = shown, file, only_for_bugs

    def start(self, stage: str, total: float) -> None:
        self.log(stage)
        if not self._only_for_bugs:
            self._file.begin()
        self._shown.start(stage, total)

    def advance(self, amount: float) -> None:
        self._shown.advance(amount)

    def note(self, message: str) -> None:
        self.log(message)
        self._shown.note(message)

    def log(self, message: str) -> None:
        """Log at INFO. The file gets it whatever level the application has set for the logger."""
        if _LOGGER.isEnabledFor(logging.INFO):
            _LOGGER.info("%s", message)
        else:
            self._file.handle(_LOGGER.makeRecord("htkseg", logging.INFO, "", 0, message, (), None))


@contextmanager
def open_log(
    folder: str | PathLike[str] | None, progress: Progress | None, *, only_for_bugs: bool = False
) -> Iterator[Progress]:
    """Yield a `Progress` that passes all on, and logs it to the logger `htkseg` and to `folder`.

    The file is begun with the first stage or, if `only_for_bugs`, only when there is a traceback.
    """
    file = _LogFile(None if folder is None else Path(folder))
    logged = _LoggedProgress(progress or Progress(), file, only_for_bugs)
    _LOGGER.addHandler(file)
    try:
        yield logged
        logged.log("Finished")
    except (HtksegError, KeyboardInterrupt, SystemExit) as error:
        logged.log(f"Stopped: {error if isinstance(error, HtksegError) else 'interrupted'}")
        raise
    except Exception as error:
        _LOGGER.exception("The run failed")
        if file.path:
            error.add_note(f"The traceback is in {file.path}")
        raise
    finally:
        _LOGGER.removeHandler(file)


def _heading() -> str:
    versions = [f"Python {platform.python_version()}", platform.system()]
    for package in "numba", "numpy", "htkseg":
        with suppress(PackageNotFoundError):
            versions.insert(0, f"{package} {version(package)}")
    return f"--- {', '.join(versions)}"
