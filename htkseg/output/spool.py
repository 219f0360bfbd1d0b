"""Parts of a file that wait on disk until they can be written in order."""

import os
import tempfile
from collections.abc import Iterable, Iterator, KeysView
from pathlib import Path

from htkseg.fileio.atomic import write_all, writing_to


class Spool:
    """Holds bytes by name. `destination` is the file that they are meant for."""

    def __init__(self, destination: Path) -> None:
        self._destination = destination
        # Unbuffered, so that a full disk fails the recording that met it.
        self._file = tempfile.TemporaryFile(buffering=0, dir=destination.parent)  # noqa: SIM115
        self._parts: dict[str, tuple[int, int]] = {}  # offset and size

    @property
    def names(self) -> KeysView[str]:
        return self._parts.keys()

    def hold(self, name: str, data: bytes) -> None:
        with writing_to(self._destination):
            offset = self._file.seek(0, os.SEEK_END)
            write_all(self._file, data)
        self._parts[name] = (offset, len(data))

    def drop(self, name: str) -> None:
        self._parts.pop(name, None)

    def sorted_parts(self, names: Iterable[str]) -> Iterator[bytes]:
        for name in sorted(self.names & set(names)):
            offset, size = self._parts[name]
            self._file.seek(offset)
            yield self._file.read(size)

    def close(self) -> None:
        self._file.close()
