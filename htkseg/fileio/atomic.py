"""Writing a file whole or not at all."""

import hashlib
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import RawIOBase
from pathlib import Path
from typing import BinaryIO

from htkseg.core.errors import OutputError

_TEMPORARY = re.compile(r"(\.htkseg-[0-9a-f]{12})-[0-9a-f]{12}\.tmp")


class Leftovers:
    """The temporary files of writers that were killed. Each folder is listed once."""

    def __init__(self) -> None:
        self._folders: dict[Path, dict[str, list[str]]] = {}

    def remove_those_of(self, path: Path) -> None:
        with suppress(OSError):
            if path.parent not in self._folders:
                found = self._folders[path.parent] = {}
                for other in path.parent.iterdir():
                    if match := _TEMPORARY.fullmatch(other.name):
                        found.setdefault(match[1], []).append(other.name)
            for name in self._folders[path.parent].pop(_prefix(path), ()):
                (path.parent / name).unlink(missing_ok=True)


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Make `path` hold `data`, or raise OutputError and leave it as it was."""
    with open_atomically(path) as file:
        file.write(data)


@contextmanager
def open_atomically(
    path: str | os.PathLike[str], leftovers: Leftovers | None = None
) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` if the block ends well, and vanishes if not.

    Missing folders are made. A file that is replaced passes on its permissions.
    """
    path = Path(path)
    temporary = path.parent / f"{_prefix(path)}-{secrets.token_hex(6)}.tmp"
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
            try:
                temporary.replace(path)
            except FileNotFoundError:
                # Another writer of this file took ours for a leftover, so theirs counts as later.
                if not path.is_file():
                    raise
        except BaseException:
            with suppress(OSError):
                temporary.unlink()
            raise
    (leftovers or Leftovers()).remove_those_of(path)


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Turn an OSError in the block into an OutputError that names `path`."""
    try:
        yield
    except OSError as error:
        raise OutputError(f"{path}: cannot be written: {error.strerror or error}") from error


def write_all(file: RawIOBase, data: bytes) -> None:
    """To an unbuffered file, which may take only a part at a time."""
    done = 0
    while done < len(data):
        done += file.write(data[done:])


def _prefix(path: Path) -> str:
    """Not the file's own name, which may already be as long as names can be."""
    return f".htkseg-{hashlib.sha256(os.fsencode(path.name)).hexdigest()[:12]}"
