"""Writing a file whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from htkseg.core.errors import OutputError


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Make `path` hold `data`, or raise OutputError and leave it as it was."""
    with open_atomically(path) as file:
        file.write(data)


@contextmanager
def open_atomically(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` if the block ends well, and vanishes if not.

    Missing folders are made. A file that is replaced passes on its permissions.
    """
    path = Path(path)
    # Not named after the file, whose name may already be as long as names can be.
    temporary = path.parent / f".htkseg-{secrets.token_hex(8)}.tmp"
    with writing_to(path):
        exists = path.exists()
        if exists and not path.is_file():
            kind = "a folder" if path.is_dir() else "not an ordinary file"
            raise OutputError(f"{path}: cannot be written: it is {kind}")
        if not path.parent.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with temporary.open("xb") as file:
                yield file
            if exists:
                with suppress(OSError):  # memory sticks and some shares have no permissions
                    shutil.copymode(path, temporary)
            temporary.replace(path)
        except BaseException:
            with suppress(OSError):
                temporary.unlink()
            raise


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Turn an OSError in the block into an OutputError that names `path`."""
    try:
        yield
    except OSError as error:
        raise OutputError(f"{path}: cannot be written: {error.strerror or error}") from error
