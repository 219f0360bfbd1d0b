"""Common Voice, whose tables give the sentence and the speaker of each file in `clips`."""

from htkseg.corpus.folder import Folder
from htkseg.corpus.layouts.listing import Listing
from htkseg.corpus.layouts.table import table_entries
from htkseg.corpus.transcript_file import CorpusReader

# The splits are parts of the first. A release of new clips may have only the last.
_TABLES = (("validated.tsv",), ("train.tsv", "dev.tsv", "test.tsv"), ("other.tsv",))


def find_listing(folder: Folder, reader: CorpusReader) -> Listing | None:
    """Clips that listeners rejected, or have not yet heard, are left out where others exist."""
    for names in _TABLES:
        tables = [folder.path / name for name in names if name in folder.names]
        entries = [entry for path in tables for entry in table_entries(path, reader, is_sure=False)]
        if entries:
            return Listing(folder.path, entries, tables, selects=True)
    return None
