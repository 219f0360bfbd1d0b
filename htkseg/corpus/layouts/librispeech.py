"""LibriSpeech, where `READER-CHAPTER.trans.txt` transcribes a whole folder."""

from htkseg.corpus.folder import Folder
from htkseg.corpus.layouts.listing import Entry, Listing
from htkseg.corpus.layouts.table import keyed_lines, said
from htkseg.corpus.transcript_file import CorpusReader
from htkseg.formats.labels import TEXTGRID_SUFFIX


def find_listing(folder: Folder, reader: CorpusReader) -> Listing | None:
    chapters = [folder.path / name for name in folder.names if name.lower().endswith(".trans.txt")]
    entries = [
        Entry(stem, chapter, said(text), _reader_of(stem))
        for chapter in chapters
        for stem, text in keyed_lines(chapter, reader).items()
    ]
    listing = Listing(folder.path, entries, chapters, before=TEXTGRID_SUFFIX, holds_words=True)
    return listing if chapters else None


def _reader_of(stem: str) -> str | None:
    """The reader, if the recording is named `READER-CHAPTER-NUMBER`."""
    parts = stem.split("-")
    return parts[0] if len(parts) == 3 and all(part.isdecimal() for part in parts) else None
