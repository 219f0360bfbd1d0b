"""LJSpeech and the corpora modelled on it, with a table called `metadata.csv`."""

from htkseg.corpus.folder import Folder
from htkseg.corpus.layouts.listing import Listing
from htkseg.corpus.layouts.table import table_entries
from htkseg.corpus.transcript_file import CorpusReader

_TABLES = ("metadata.csv", "metadata.tsv", "metadata.txt")


def find_listing(folder: Folder, reader: CorpusReader) -> Listing | None:
    for path in (folder.path / name for name in folder.names if name.lower() in _TABLES):
        if entries := table_entries(path, reader, is_sure=False):
            return Listing(folder.path, entries, (path,))
    return None
