"""The results that a run has finished, in a file that only grows.

They are pickled, so the file lies in a folder that no other user can write to.
"""

import io
import pickle
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from htkseg.core.errors import working_files_in
from htkseg.fileio.atomic import write_all
from htkseg.runtime.remote import PICKLE_PROTOCOL

_HEADER = struct.Struct("<QQI")  # the sizes of an entry's label and value, and their checksum


class _Place(NamedTuple):
    start: int
    value: int
    end: int


class Journal:
    """Values by section and key.

    It ends before an entry that was cut short, or that names a working file which has gone, as
    when a cluster's scratch disk is purged.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._sections: dict[str, dict[str, _Place]] = {}
        self._end = 0
        with working_files_in(path.parent):
            self._file = path.open("a+b", buffering=0)
            self._end_at(self._scan())

    def __bool__(self) -> bool:
        return bool(self._end)

    def has(self, section: str, key: str) -> bool:
        return key in self._sections.get(section, ())

    def get(self, section: str, key: str) -> Any:
        _, start, end = self._sections[section][key]
        with working_files_in(self._path.parent), self._path.open("rb") as file:
            file.seek(start)
            return pickle.loads(file.read(end - start))

    def items(self, section: str) -> Iterator[tuple[str, Any]]:
        """Yield a section's keys and values, in the order in which they were added."""
        for key in list(self._sections.get(section, ())):
            yield key, self.get(section, key)

    def add(self, section: str, key: str, value: object) -> None:
        pickler = _NotingPickler(buffer := io.BytesIO())
        pickler.dump(value)
        label, data = pickle.dumps((section, key, pickler.sizes)), buffer.getvalue()
        entry = _HEADER.pack(len(label), len(data), zlib.crc32(label + data)) + label + data
        with working_files_in(self._path.parent):
            write_all(self._file, entry)
        start, self._end = self._end, self._end + len(entry)
        self._sections.setdefault(section, {})[key] = _Place(
            start, self._end - len(data), self._end
        )

    def cut_at(self, section: str) -> None:
        """Forget this section's first entry, and all that was added since."""
        if places := self._sections.get(section):
            with working_files_in(self._path.parent):
                self._end_at(min(places.values()).start)

    def close(self) -> None:
        self._file.close()

    def _end_at(self, end: int) -> None:
        self._end = self._file.truncate(end)
        for section, places in self._sections.items():
            self._sections[section] = {key: at for key, at in places.items() if at.end <= end}

    def _scan(self) -> int:
        """Index the sound entries, and return where they end."""
        end, length = 0, self._path.stat().st_size
        with self._path.open("rb") as file:
            while len(header := file.read(_HEADER.size)) == _HEADER.size:
                label_size, size, checksum = _HEADER.unpack(header)
                if not label_size or file.tell() + label_size + size > length:
                    break
                body = file.read(label_size + size)
                if zlib.crc32(body) != checksum:
                    break
                section, key, sizes = pickle.loads(body[:label_size])
                if any(_size(Path(path)) != known for path, known in sizes.items()):
                    break
                start, end = end, file.tell()
                self._sections.setdefault(section, {})[key] = _Place(start, end - size, end)
        return end


class _NotingPickler(pickle.Pickler):
    """Notes the size of each file that the value names."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, PICKLE_PROTOCOL)
        self.sizes: dict[str, int | None] = {}

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, Path) and str(value) not in self.sizes:
            self.sizes[str(value)] = _size(value)
        return NotImplemented


def _size(path: Path) -> int | None:
    """Return a file's size, the number of files below a folder, or None if it has gone."""
    try:
        return sum(1 for _ in path.rglob("*")) if path.is_dir() else path.stat().st_size
    except OSError:
        return None
