"""LibriSpeech's `READER-CHAPTER.trans.txt`, which transcribes a whole folder."""

from pathlib import Path

from htkseg.core.errors import InputError

CHAPTER_SUFFIX = ".trans.txt"


def parse_chapter(text: str, path: Path) -> dict[str, str]:
    """The transcript of each recording, by file name without suffix."""
    transcripts: dict[str, str] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if fields := line.split():
            stem, words = fields[0], " ".join(fields[1:])
            if transcripts.setdefault(stem, words) != words:
                raise InputError(path, f"has two different transcripts for {stem}", number)
    return transcripts


def reader_of(stem: str) -> str | None:
    """The reader, if the recording is named `READER-CHAPTER-NUMBER`."""
    parts = stem.split("-")
    return parts[0] if len(parts) == 3 and all(part.isdecimal() for part in parts) else None
