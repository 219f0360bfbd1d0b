"""The errors that htkseg raises on purpose. Each message is a sentence for the user."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike


class HtksegError(Exception):
    """The base of every error that htkseg raises on purpose. Alone, it means a wrong argument.

    Examples
    --------
    >>> try:
    ...     model.align([0.0, 0.1], "hay")
    ... except htkseg.HtksegError as error:
    ...     print(error)
    an array of samples needs its rate
    """


class InputError(HtksegError):
    """A file or folder cannot be used.

    Attributes
    ----------
    path : str or path
        The file or folder.
    cause : str
        The message without the path.
    line : int or None
        The line of the file, if one is at fault.

    Examples
    --------
    >>> try:
    ...     htkseg.read_segmentation("gone.TextGrid")
    ... except htkseg.InputError as error:
    ...     print(error.cause)
    does not exist
    """

    def __init__(self, path: str | PathLike[str], cause: str, line: int | None = None) -> None:
        super().__init__(path, cause, line)
        self.path, self.cause, self.line = path, cause, line

    def __str__(self) -> str:
        place = f"{self.path}, line {self.line}" if self.line else f"{self.path}"
        return f"{place}: {self.cause}"


class OutputError(HtksegError):
    """A result cannot be written, or writing it would destroy the user's work.

    Examples
    --------
    >>> try:
    ...     segmentation.save("talk.txt", "srt")
    ... except htkseg.OutputError as error:
    ...     print(error)
    talk.txt: exists already; give overwrite=True to replace it
    """


class AlignmentError(HtksegError):
    """A recording and its transcript cannot be aligned.

    Examples
    --------
    >>> try:
    ...     model.align("talk.wav", "...")
    ... except htkseg.AlignmentError as error:
    ...     print(error)
    talk.wav: the transcript has no words
    """


class SuspectWarning(UserWarning):
    """`Model.align` has a result, but doubts it. In a corpus its status would be ``suspect``.

    Examples
    --------
    To silence it, or with ``action="error"`` to have it raised:

    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=htkseg.SuspectWarning):
    ...     segmentation = model.align("talk.wav", "Three thin goats chewed hay.")
    """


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
