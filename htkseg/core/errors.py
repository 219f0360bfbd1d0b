"""The errors that htkseg raises on purpose. Each message is a sentence for the user."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike


class HtksegError(Exception):
    """Base of every error that htkseg raises on purpose."""


class InputError(HtksegError):
    """A file or folder cannot be used. `cause` is the message without the path."""

    def __init__(self, path: str | PathLike[str], cause: str, line: int | None = None) -> None:
        super().__init__(path, cause, line)
        self.path, self.cause, self.line = path, cause, line

    def __str__(self) -> str:
        place = f"{self.path}, line {self.line}" if self.line else f"{self.path}"
        return f"{place}: {self.cause}"


class OutputError(HtksegError):
    """A result cannot be written, or writing it would destroy the user's work."""


class AlignmentError(HtksegError):
    """A recording and its transcript cannot be aligned."""


class SuspectWarning(UserWarning):
    """`Model.align` has left words out, or doubts its result for another reason."""


class DeadEndError(HtksegError):
    """A run has no recording left to work on. `failures` are reasons not yet in its ledger."""

    def __init__(self, summary: str, failures: Mapping[str, object] | None = None) -> None:
        super().__init__(summary)
        self.failures = failures or {}


@contextmanager
def working_files_in(folder: PathLike[str]) -> Iterator[None]:
    """Turn an OSError in the block into an OutputError that says how to choose another place."""
    try:
        yield
    except OSError as error:
        cause = error.strerror or error
        raise OutputError(
            f"{folder}: cannot keep working files here: {cause}. "
            "Set HTKSEG_CACHE_DIR, or --work-dir, to put them elsewhere"
        ) from error
