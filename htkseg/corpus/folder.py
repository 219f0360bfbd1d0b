"""Which files of one folder belong together, by their names alone."""

import re
from collections import defaultdict
from pathlib import Path

from htkseg.core.labels import composed
from htkseg.corpus.librispeech import CHAPTER_SUFFIX
from htkseg.corpus.turns import SUBTITLE_PARSERS
from htkseg.formats.audio import AUDIO_SUFFIXES
from htkseg.formats.labels import TEXTGRID_SUFFIX, TIMIT_SUFFIXES

TRANSCRIPT_SUFFIXES = frozenset(
    {".lab", ".txt", TEXTGRID_SUFFIX, *TIMIT_SUFFIXES.values(), *SUBTITLE_PARSERS}
)

# What people transcribe in, but htkseg does not read.
_DOCUMENT_SUFFIXES = frozenset({".doc", ".docx", ".odt", ".pages", ".rtf", ".eaf", ".cha", ".trs"})
_DOCUMENTATION = re.compile(
    r"(readme|licen[cs]e|copying|changelog|citation)([\W_].*)?"
    r"|timitdic|prompts|spkrinfo|spkrsent|testset|phoncode|all(sen|phon)(list|time)"  # TIMIT
    r"|books|chapters|speakers",  # LibriSpeech
    re.IGNORECASE,
)


class Folder:
    """Recordings and transcripts pair by stem, whatever its letter case or Unicode form."""

    def __init__(self, path: Path, names: list[str]) -> None:
        self.recordings: list[Path] = []
        self.chapters: list[Path] = []
        self._transcripts: dict[str, list[Path]] = defaultdict(list)
        self._recordings: dict[str, list[Path]] = defaultdict(list)
        self._documents: dict[str, Path] = {}
        for name in names:
            file = path / name
            if name.lower().endswith(CHAPTER_SUFFIX):
                self.chapters.append(file)
            elif file.suffix.lower() in TRANSCRIPT_SUFFIXES:
                self._transcripts[_folded(file.stem)].append(file)
            elif file.suffix.lower() in AUDIO_SUFFIXES:
                self.recordings.append(file)
                self._recordings[_folded(file.stem)].append(file)
            elif file.suffix.lower() in _DOCUMENT_SUFFIXES:
                self._documents[_folded(file.stem)] = file

    def transcripts_of(self, recording: Path) -> dict[str, Path]:
        """Its transcripts, by suffix in lower case."""
        key = _folded(recording.stem)
        # `S.wav` and `s.wav` may both exist, and then neither borrows the other's transcript.
        taken = {composed(other.stem) for other in self._recordings.get(key, ())}
        taken.discard(composed(recording.stem))
        files = [f for f in self._transcripts.get(key, ()) if composed(f.stem) not in taken]
        files.sort(key=lambda file: file.stem == recording.stem)  # so that an exact name wins
        return {file.suffix.lower(): file for file in files}

    def document_of(self, recording: Path) -> Path | None:
        """A file that probably holds its transcript, in a form that cannot be read."""
        return self._documents.get(_folded(recording.stem))

    def rivals_of(self, recording: Path) -> list[Path]:
        """The other recordings whose results would have the same name."""
        namesakes = self._recordings.get(_folded(recording.stem), ())
        return [other for other in namesakes if other.stem == recording.stem and other != recording]

    def has_recording(self, stem: str) -> bool:
        return _folded(stem) in self._recordings

    def orphans(self) -> list[Path]:
        """The transcripts that have no recording."""
        paired = {f for audio in self.recordings for f in self.transcripts_of(audio).values()}
        return [
            file
            for files in self._transcripts.values()
            for file in files
            if file not in paired
            and not (file.suffix.lower() == ".txt" and _DOCUMENTATION.fullmatch(file.stem))
        ]


def _folded(stem: str) -> str:
    return composed(stem).casefold()
