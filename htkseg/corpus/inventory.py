"""The files of a corpus: its folders, its recordings, and the tables that list them."""

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from htkseg.core.errors import InputError
from htkseg.core.progress import some_of
from htkseg.corpus.folder import Folder
from htkseg.corpus.layouts.catalogue import Catalogue, Listed, name_outside
from htkseg.corpus.layouts.listing import Listing
from htkseg.corpus.layouts.registry import listings_in
from htkseg.corpus.layouts.table import given_listing
from htkseg.corpus.transcript_file import CorpusReader
from htkseg.fileio.tree import list_folder, walk_folders

_RESULTS_MARKER = "report.tsv"
_OUR_TABLES = (_RESULTS_MARKER, "boundaries.tsv", "words.tsv", "phones.tsv")
_LEVELS_ABOVE = 2  # from VCTK's wav48/p225 to the folder that has txt


class Recording(NamedTuple):
    """`name` is its path in the corpus. One that only a table knows of has no `folder`."""

    name: str
    path: Path
    folder: Folder | None
    listed: Listed | None


class Inventory:
    """All of the tree under the reader's root or, if given, `only` one recording in it."""

    def __init__(self, reader: CorpusReader, only: Path | None, table: Path | None) -> None:
        self.notes: list[str] = []
        self._reader, self._is_whole, root = reader, only is None, reader.root
        walk = walk_folders(root, self._skip) if only is None else [(root, list_folder(root)[0])]
        self._folders = [Folder(path, names) for path, names in walk]
        self._found = {
            recording: folder
            for folder in self._folders
            for recording in (folder.recordings if only is None else [root / only.name])
        }
        self.catalogue = Catalogue(self._found)
        if table:
            self._listings = [given_listing(table, reader)]
        else:
            self._listings = [each for f in self._folders for each in listings_in(f, reader)]
        for listing in self._listings:
            self.catalogue.add(listing, anywhere=bool(table))
        for (taken, other), recordings in self.catalogue.contested.items():
            names = some_of(map(reader.name, recordings))
            reader.remark(taken, "was read for {}, and not {}.", names, reader.name(other))
        self._unpaired = list(self.catalogue.unpaired) if self._is_whole else []
        if not table and not self.catalogue.listed:
            self._look_above()

    def recordings(self) -> Iterator[Recording]:
        for path, folder in self._found.items():
            yield Recording(self._reader.name(path), path, folder, self.catalogue.listed.get(path))
        for listed in self._unpaired:
            if listed.entry.identifier:
                name = self._reader.name(listed.listing.folder / name_outside(listed.entry))
                yield Recording(name, listed.listing.folder / listed.entry.file, None, listed)

    def rivals_of(self, recording: Recording) -> list[Path]:
        """Return the other recordings whose results would have the same name."""
        folder = recording.folder
        return folder.rivals_of(recording.path) if folder and self._is_whole else []

    @cached_property
    def advice_on_tables(self) -> str:
        """What to add to the news that a recording has no transcript, if a table might hold it."""
        if tables := {file.name for each in self._listings for file in each.files}:
            return f", and no line in {min(tables)}" if len(tables) == 1 else ""
        names = (name for folder in self._folders[:1] for name in folder.names)
        spare = [n for n in names if n.lower().endswith((".csv", ".tsv")) and n not in _OUR_TABLES]
        return f"; if {spare[0]} has it, give that to --transcripts" if spare else ""

    def orphans(self) -> Iterator[str]:
        """Yield the transcripts, and the entries of tables, that have no recording."""
        used = {file for listing in self._listings for file in listing.files}
        results: set[Path] = set()
        for folder in self._folders if self._is_whole else ():
            is_marked = _RESULTS_MARKER in folder.names and folder.path != self._reader.root
            if is_marked or folder.path.parent in results:
                results.add(folder.path)
            else:
                yield from (self._reader.name(f) for f in folder.orphans() if f not in used)
        paired = {each.listed.entry.source for each in self.recordings() if each.listed}
        rows = (listed.entry for listed in self._unpaired if not listed.entry.identifier)
        yield from dict.fromkeys(
            self._reader.name(row.source) + (f" ({row.file})" if row.source in paired else "")
            for row in rows
        )

    def _look_above(self) -> None:
        """The user may have named the folder of the audio, such as Common Voice's `clips`."""
        if any(folder.transcripts_of(path) for path, folder in self._found.items()):
            return
        for level in range(1, _LEVELS_ABOVE + 1):
            path = Path(os.path.normpath(self._reader.root.joinpath(*[os.pardir] * level)))
            listings: list[Listing] = []
            with suppress(InputError):
                listings += listings_in(Folder(path, list_folder(path)[0]), self._reader)
            for listing in listings:
                trial = Catalogue(self._found)
                trial.add(listing)
                if trial.listed:
                    self.catalogue = trial
                    return

    def _skip(self, error: InputError) -> None:
        name = self._reader.name(Path(error.path))
        self.notes.append(f"Skipped the folder {name}: it {error.cause}.")
