"""Opening users' files, so that none can hang a run or fill the memory."""

import stat
from os import PathLike
from pathlib import Path

from htkseg.core.errors import InputError

MEGABYTE = 10**6
GIGABYTE = 10**9


def size_of_file(path: str | PathLike[str]) -> int:
    """Refuses all but ordinary files: a named pipe or a device could be waited on for ever."""
    try:
        status = Path(path).stat()
    except OSError as error:
        raise unreadable(path, error) from error
    if stat.S_ISDIR(status.st_mode):
        raise InputError(path, "is a folder, not a file")
    if not stat.S_ISREG(status.st_mode):
        raise InputError(path, "is a pipe, socket or device, not a file")
    return status.st_size


def read_bytes(path: str | PathLike[str], max_bytes: int) -> bytes:
    """All of an ordinary file. One larger than `max_bytes` is refused unread."""
    size = size_of_file(path)
    if size > max_bytes:
        raise InputError(
            path,
            f"is too large: {_in_units(size)}, and the limit for such a file is "
            f"{_in_units(max_bytes)}",
        )
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise unreadable(path, error) from error


def read_start(path: str | PathLike[str], count: int) -> bytes:
    """The first bytes of a file that was refused, to tell what it is. Empty if it has none."""
    try:
        size_of_file(path)
        with Path(path).open("rb") as file:
            return file.read(count)
    except (InputError, OSError):
        return b""


def unreadable(path: str | PathLike[str], error: OSError) -> InputError:
    """The system's refusal to open `path`, in the user's terms."""
    if isinstance(error, FileNotFoundError):
        is_link = Path(path).is_symlink()
        return InputError(path, "is a link to a missing file" if is_link else "does not exist")
    if isinstance(error, IsADirectoryError):
        return InputError(path, "is a folder, not a file")
    return InputError(path, f"cannot be read: {error.strerror or error}")


def _in_units(size: int) -> str:
    for unit, name in ((GIGABYTE, "GB"), (MEGABYTE, "MB"), (1000, "kB")):
        if size >= unit:
            return f"{size / unit:.4g} {name}"
    return f"{size} bytes"
