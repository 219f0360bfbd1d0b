"""A transcript as its reader sees it, and what readers tell the user about their choices."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from os.path import relpath
from pathlib import Path
from typing import NamedTuple

from htkseg.core.annotation import Annotation
from htkseg.core.progress import some_of
from htkseg.fileio.limits import LABELS_OF_ONE_BYTES, TRANSCRIPT_BYTES
from htkseg.fileio.text import read_text
from htkseg.formats.labels import TEXTGRID_SUFFIX
from htkseg.formats.transcripts.cues import Passages

# Whether the file of this name in the corpus is just as an earlier run wrote it.
IsResult = Callable[[str], bool]
# From a TextGrid's name in the corpus and its tiers, those that no earlier run put there.
UsersTiers = Callable[[str, Annotation], Annotation]

_NOTES_OF_A_KIND = 3


class Transcription(NamedTuple):
    """What a file says. `speakers` gives their order, with those whose tiers are blank."""

    passages: Passages
    speakers: tuple[str, ...] = ()


@dataclass
class CorpusReader:
    """The options for reading the files under `root`, and a record of what was assumed."""

    root: Path
    phones: bool = False
    encoding: str | None = None
    tiers: tuple[str, ...] = ()
    is_result: IsResult = lambda name: False
    users_tiers: UsersTiers = lambda name, grid: grid
    guessed_encodings: dict[str, str] = field(default_factory=dict)
    _remarks: dict[str, dict[str, list[str]]] = field(default_factory=dict)

    def name(self, path: Path) -> str:
        """Return the path from the root, with forward slashes."""
        try:
            return path.relative_to(self.root).as_posix()
        except ValueError:
            return Path(
                relpath(path, self.root) if path.drive == self.root.drive else path
            ).as_posix()

    def read(self, path: Path, max_bytes: int = TRANSCRIPT_BYTES) -> str:
        """Decode a text file, and remember if its encoding had to be guessed."""
        text, guessed = read_text(path, self.encoding, max_bytes=max_bytes)
        if guessed:
            self.guessed_encodings[self.name(path)] = guessed
        return text

    def remark(self, path: Path, template: str, *details: str) -> None:
        """Record a choice that was made about a file. `details` fill the template's braces."""
        files = self._remarks.setdefault(template, defaultdict(list))
        files[template.format(*details)].append(self.name(path))

    def notes(self) -> Iterator[str]:
        """Yield each remark once with its files, and only the first few of each kind."""
        for remarks in self._remarks.values():
            listed = list(remarks.items())
            for remark, files in listed[:_NOTES_OF_A_KIND]:
                yield f"{some_of(dict.fromkeys(files))}: {remark}"
            if more := [file for _, files in listed[_NOTES_OF_A_KIND:] for file in files]:
                yield f"Likewise for {some_of(more)}."


@dataclass
class TranscriptFile:
    """One recording's transcript. `in_timit` says that a .phn or .wrd file lies beside it."""

    path: Path
    reader: CorpusReader
    in_timit: bool = False
    is_last_resort: bool = True

    @cached_property
    def text(self) -> str:
        is_grid = self.path.suffix.lower() == TEXTGRID_SUFFIX
        return self.reader.read(self.path, LABELS_OF_ONE_BYTES if is_grid else TRANSCRIPT_BYTES)

    def remark(self, template: str, *details: str) -> None:
        self.reader.remark(self.path, template, *details)
