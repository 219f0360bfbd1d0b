"""Result files that gather every recording of a folder: the MLF and the two tables."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import chain, groupby
from pathlib import Path

from htkseg.core.errors import InputError
from htkseg.core.result import key_of
from htkseg.fileio.atomic import writing_to
from htkseg.formats.mlf import MLF_HEADER, written_entries
from htkseg.formats.segment_table import COLUMNS
from htkseg.formats.table import format_rows, read_table
from htkseg.output.guard import GuardedFolder
from htkseg.output.spool import Spool

MLF_FILE = "aligned.mlf"

_Entries = Iterator[tuple[str, bytes]]  # each recording's key, and its part of the file


class GatheredFile:
    """Keeps the entries of an earlier run's other recordings. Call `open` before changing it."""

    def __init__(
        self, folder: GuardedFolder, name: str, header: bytes, read: Callable[[Path], _Entries]
    ) -> None:
        self.name = name
        self._folder, self._header, self._read = folder, header, read
        self._spool: Spool | None = None
        self._withdrawn: set[str] = set()

    def open(self) -> None:
        """Have this run write the file. Raises OutputError if it is the user's."""
        self._folder.require_writable(self.name)
        self._spool = Spool(self._folder.path / self.name)

    @cached_property
    def keys(self) -> set[str]:
        """The recordings that the file on disk has."""
        try:
            return {key for key, _ in self._entries()}
        except InputError:  # the user has made something else of it
            return set()

    def hold(self, key: str, entry: bytes) -> None:
        assert self._spool is not None
        self._spool.hold(key, entry)

    def withdraw(self, key: str) -> None:
        self._withdrawn.add(key)
        if self._spool:
            self._spool.drop(key)

    def finish(self) -> None:
        """Write the file, in order of recording, if it was opened."""
        if (spool := self._spool) is None:
            return
        self._folder.require_writable(self.name)
        if self._folder.manifest.owns(self.name):
            for key, entry in self._entries():
                if key not in spool.names and key not in self._withdrawn:
                    spool.hold(key, entry)
        self._folder.write(self.name, chain([self._header], spool.sorted_parts(spool.names)))
        self.keys = set(spool.names)

    def close(self) -> None:
        if self._spool:
            self._spool.close()

    def _entries(self) -> _Entries:
        path = self._folder.path / self.name
        if self._folder.manifest.lists(self.name) and path.is_file():
            yield from self._read(path)


def gathered_mlf(folder: GuardedFolder) -> GatheredFile:
    return GatheredFile(folder, MLF_FILE, MLF_HEADER.encode(), _mlf_entries)


def gathered_table(folder: GuardedFolder, tier: str) -> GatheredFile:
    """`tier` is phones or words."""
    columns = COLUMNS[tier]
    read = partial(_table_entries, columns)
    return GatheredFile(folder, f"{tier}.tsv", format_rows([columns]), read)


def _mlf_entries(path: Path) -> _Entries:
    with writing_to(path), path.open("rb") as lines:
        yield from written_entries(lines)


def _table_entries(columns: tuple[str, ...], path: Path) -> _Entries:
    for file, rows in groupby(read_table(path, ["file"]), lambda row: row["file"]):
        yield key_of(file), format_rows([row.get(name, "") for name in columns] for row in rows)
