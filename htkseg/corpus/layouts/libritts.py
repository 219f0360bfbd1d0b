"""LibriTTS, where `X.normalized.txt` has the text of `X.wav` with its numbers written out."""

import re

from htkseg.corpus.folder import Folder
from htkseg.corpus.layouts.listing import Entry, Listing
from htkseg.corpus.layouts.table import said
from htkseg.corpus.transcript_file import CorpusReader
from htkseg.formats.delimited import split_rows

_NAME = re.compile(r"(\d+)_\d+_\d+_\d+")  # reader, chapter, paragraph, sentence


def find_listing(folder: Folder, reader: CorpusReader) -> Listing | None:
    entries: dict[str, Entry] = {}
    files = []
    for ending in (".original.txt", ".trans.tsv", ".normalized.txt"):  # the last one wins
        for path in (folder.path / name for name in folder.names if name.endswith(ending)):
            files.append(path)
            if ending.endswith(".txt"):
                stem = path.name.removesuffix(ending)
                entries[stem] = Entry(stem, path)
            else:
                rows = (row.cells for row in split_rows(reader.read(path), "\t", path))
                entries |= {row[0]: Entry(row[0], path, said(row[-1])) for row in rows if row[1:]}
    with_readers = [
        entry._replace(speaker=name[1]) if (name := _NAME.fullmatch(stem)) else entry
        for stem, entry in entries.items()
        if folder.has_recording(stem)  # the tables also list sentences that were not released
    ]
    return Listing(folder.path, with_readers, files, holds_words=True) if with_readers else None
