"""Which files of one folder belong together, by their names alone."""

import re
from collections import defaultdict
from pathlib import Path

from htkseg.core.labels import composed
from htkseg.corpus.readers import OFTEN_OTHER_THINGS, READERS, SUBTITLES
from htkseg.formats.audio import AUDIO_SUFFIXES, SOURCE_SUFFIXES

_USUAL_AUDIO = AUDIO_SUFFIXES - SOURCE_SUFFIXES
# What people transcribe in, but htkseg does not read.
_DOCUMENT_SUFFIXES = frozenset(
    {".doc", ".odt", ".pages", ".rtf", ".pdf", ".xls", ".xlsx", ".ods", ".trs", ".exb", ".xml"}
    | {".flextext", ".ass", ".ssa", ".ttml", ".html", ".md"}
)
_DOCUMENTATION = re.compile(
    r"(readme|licen[cs]e|copying|changelog|citation)([\W_].*)?"
    r"|timitdic|prompts|spkrinfo|spkrsent|testset|phoncode|all(sen|phon)(list|time)"  # TIMIT
    r"|books|chapters|speakers|note|speaker-info|update",  # LibriSpeech, LibriTTS, VCTK
    re.IGNORECASE,
)
# Between the name and the suffix: `t.en-GB.vtt` from YouTube, `t.transcript.vtt` from Zoom.
_LANGUAGE = re.compile(r"([a-z]{2,3})(?:[-_][-\w]+)?", re.IGNORECASE)
_KINDS = (".transcript", ".cc", ".captions", ".subtitles")


class Folder:
    """Recordings and transcripts pair by stem, whatever its letter case or Unicode form."""

    def __init__(self, path: Path, names: list[str]) -> None:
        self.path, self.names = path, names
        self.recordings: list[Path] = []
        self._transcripts: dict[str, list[Path]] = defaultdict(list)
        self._recordings: dict[str, list[Path]] = defaultdict(list)
        self._qualified: dict[str, list[Path]] = defaultdict(list)
        self._documents: dict[str, Path] = {}
        files = [path / name for name in names]
        extracted = {file.stem for file in files if file.suffix.lower() in _USUAL_AUDIO}
        for file in files:
            if file.suffix.lower() in SOURCE_SUFFIXES and file.stem in extracted:
                continue  # t.wav stands for t.mts
            if file.suffix.lower() in READERS:
                self._transcripts[folded(file.stem)].append(file)
            elif file.suffix.lower() in AUDIO_SUFFIXES:
                self.recordings.append(file)
                self._recordings[folded(file.stem)].append(file)
            elif file.suffix.lower() in _DOCUMENT_SUFFIXES:
                self._documents[folded(file.stem)] = file
        for stem, files in self._transcripts.items():
            if "." in stem and stem not in self._recordings:
                self._qualified[stem.rpartition(".")[0]] += filter(_is_qualified, files)

    def transcripts_of(self, recording: Path, language: str | None = None) -> dict[str, list[Path]]:
        """Return its transcripts by suffix in lower case: one each, unless nothing tells which.

        `t.vtt` goes before `t.en.vtt`, and `language` chooses between that and `t.es.vtt`.
        """
        key = folded(recording.stem)
        # `S.wav` and `s.wav` may both exist, and then neither borrows the other's transcript.
        taken = {composed(other.stem) for other in self._recordings.get(key, ())}
        taken.discard(composed(recording.stem))
        files = [f for f in self._transcripts.get(key, ()) if composed(f.stem) not in taken]
        files.sort(key=lambda file: file.stem == recording.stem)  # so that an exact name wins
        qualified: dict[str, list[Path]] = defaultdict(list)
        for file in self._qualified.get(key, ()):
            qualified[file.suffix.lower()].append(file)
        best = {suffix: _likeliest(own, language) for suffix, own in qualified.items()}
        return best | {file.suffix.lower(): [file] for file in files}

    def document_of(self, recording: Path) -> Path | None:
        """A file that probably holds its transcript, in a form that cannot be read."""
        return self._documents.get(folded(recording.stem))

    def rivals_of(self, recording: Path) -> list[Path]:
        """The other recordings whose results would have the same name."""
        namesakes = self._recordings.get(folded(recording.stem), ())
        return [other for other in namesakes if other.stem == recording.stem and other != recording]

    def has_recording(self, stem: str) -> bool:
        return folded(stem) in self._recordings

    def orphans(self) -> list[Path]:
        """The transcripts that have no recording."""
        paired = {
            file
            for audio in self.recordings
            for files in (
                *self.transcripts_of(audio).values(),
                self._qualified.get(folded(audio.stem), []),
            )
            for file in files
        }
        return [
            file
            for files in self._transcripts.values()
            for file in files
            if file not in paired
            and file.suffix.lower() not in OFTEN_OTHER_THINGS
            and not (file.suffix.lower() == ".txt" and _DOCUMENTATION.fullmatch(file.stem))
        ]


def folded(stem: str) -> str:
    """Return what names have in common when they differ only in case or Unicode form."""
    return composed(stem).casefold()


def _qualifier(file: Path) -> str:
    return Path(file.stem).suffix.lower()


def _is_qualified(file: Path) -> bool:
    """whisper.cpp writes `t.wav.srt`. Only subtitles may name a language, as text may translate."""
    qualifier = _qualifier(file)
    names_language = file.suffix.lower() in SUBTITLES and _LANGUAGE.fullmatch(qualifier[1:])
    return qualifier in AUDIO_SUFFIXES or qualifier in _KINDS or bool(names_language)


def _likeliest(files: list[Path], language: str | None) -> list[Path]:
    def rank(file: Path) -> tuple[bool, ...]:
        qualifier = _qualifier(file)
        code, _, variety = qualifier[1:].replace("_", "-").partition("-")
        is_wanted = code == (language or "").lower().partition("-")[0]
        is_plain = qualifier in AUDIO_SUFFIXES or qualifier == _KINDS[0]
        return is_plain, is_wanted, variety == "orig", is_wanted and not variety

    best = max(map(rank, files), default=())
    return [file for file in files if rank(file) == best]
