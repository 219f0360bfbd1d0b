"""Pairing the entries of listings with the recordings that they name."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import takewhile
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from htkseg.core.errors import InputError
from htkseg.corpus.folder import folded
from htkseg.corpus.layouts.listing import Entry, Listing
from htkseg.formats.audio import AUDIO_SUFFIXES
from htkseg.formats.transcripts.cues import Cue

_NOT_IN_A_NAME = re.compile(r"[/\\\0]|^\.")
_EXACT = 1000  # a closeness beyond that of any number of shared folders


class Listed(NamedTuple):
    """A recording's entry, with the listing that has it and how closely it names the file."""

    entry: Entry
    listing: Listing
    closeness: int = 0


class Catalogue:
    """The entries of each recording. Tables often give other folders or suffixes than are there."""

    def __init__(self, recordings: Iterable[Path]) -> None:
        self.listed: dict[Path, Listed] = {}
        self.unpaired: list[Listed] = []
        # The recordings for which a second listing has another text, by both tables.
        self.contested: dict[tuple[Path, Path], list[Path]] = defaultdict(list)
        self._by_path = {_absolute(recording): recording for recording in recordings}
        self._by_stem: dict[str, list[str]] = defaultdict(list)
        for path, recording in self._by_path.items():
            self._by_stem[_key(recording.stem)].append(path)
        self._wholes: dict[str, Listing] = {}

    def add(self, listing: Listing, anywhere: bool = False) -> None:
        """Pair its entries with recordings under its folder, or `anywhere` in the corpus."""
        folder = _absolute(listing.folder)
        scope = "" if anywhere else os.path.join(folder, "")  # noqa: PTH118
        if listing.error or listing.selects:
            self._wholes[scope] = listing
        for entry in listing.entries:
            found, closeness = self._named_by(entry, folder, "" if entry.identifier else scope)
            if len(found) > 1:
                cause = f"lists {entry.file}, which may be any of {len(found)} recordings"
                entry = entry._replace(
                    fault=InputError(entry.source, f"{cause}; give its folder too")
                )
            for path in found:
                self._pair(self._by_path[path], Listed(entry, listing, closeness))
            if not found:
                self.unpaired.append(Listed(entry, listing))

    def covering(self, recording: Path) -> Listing | None:
        """Return the listing that decides about a recording which it does not list, if any."""
        path = _absolute(recording)
        scopes = [scope for scope in self._wholes if path.startswith(scope)]
        return self._wholes[max(scopes, key=len)] if scopes else None

    def _named_by(self, entry: Entry, folder: str, scope: str) -> tuple[Sequence[str], int]:
        file = entry.file.replace("\\", "/").replace("\0", "")
        exact = _absolute(Path(folder, file))
        if exact in self._by_path:
            return [exact], _EXACT
        named = PurePosixPath(file)
        stem = named.stem if named.suffix.lower() in AUDIO_SUFFIXES else named.name
        found = [path for path in self._by_stem.get(_key(stem), ()) if path.startswith(scope)]
        if len(found) > 1:
            beside = [p for p in found if Path(p).parent == Path(exact).parent]
            found = beside or found
        if found and "/" in file and os.path.isfile(exact):  # noqa: PTH113
            # It names another file, unless a link leads there.
            return [
                path for path in found if os.path.realpath(path) == os.path.realpath(exact)
            ], _EXACT
        closeness = {path: _closeness(named, stem, Path(path)) for path in found}
        best = max(closeness.values(), default=0)
        return [path for path in found if closeness[path] == best], best

    def _pair(self, recording: Path, new: Listed) -> None:
        old = self.listed.get(recording)
        if old is None or new.closeness > old.closeness + 1:
            self.listed[recording] = new
        elif old.closeness > new.closeness + 1:
            pass
        elif old.listing is new.listing:
            self.listed[recording] = old._replace(entry=_merged(old.entry, new.entry))
        elif new.entry.passages and old.entry.passages != new.entry.passages:
            self.contested[old.entry.source, new.entry.source].append(recording)


def name_outside(entry: Entry) -> str:
    """Return the name of a listed recording that lies outside the corpus's folder."""
    name = _NOT_IN_A_NAME.sub("_", entry.identifier or "")
    suffix = PurePosixPath(entry.file).suffix
    return name.removesuffix(suffix) + (suffix if suffix.lower() in AUDIO_SUFFIXES else ".wav")


def _absolute(path: Path) -> str:
    """Without `..`, but with links as they are, since the corpus knows files by those."""
    return os.path.abspath(path)  # noqa: PTH100


def _key(stem: str) -> str:
    """A spreadsheet turns the name 007 into the number 7."""
    return stem.lstrip("0") if stem.isdecimal() else folded(stem)


def _closeness(named: PurePosixPath, stem: str, path: Path) -> int:
    """Each folder in common counts more than the very same spelling."""
    pairs = zip(reversed(named.parent.parts), reversed(path.parent.parts), strict=False)
    shared = list(takewhile(lambda pair: folded(pair[0]) == folded(pair[1]), pairs))
    return 4 * len(shared) + 2 * (stem == path.stem) + (named.name == path.name)


def _merged(old: Entry, new: Entry) -> Entry:
    """Rows with times add up. Others must agree."""
    if old.fault or new.fault or old.passages == new.passages:
        return old if old.fault or not new.fault else new
    both = [*(old.passages or ()), *(new.passages or ())]
    if old.passages and new.passages and isinstance(both[0], Cue) and isinstance(both[-1], Cue):
        return old._replace(passages=both)
    cause = f"has two different transcripts for {new.file}"
    return old._replace(fault=InputError(new.source, cause))
