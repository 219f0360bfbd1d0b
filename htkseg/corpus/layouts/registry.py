"""The layouts that are found by themselves. A new one needs a file and a line in `LAYOUTS`."""

from collections.abc import Iterator
from pathlib import Path

from htkseg.core.errors import InputError
from htkseg.corpus.folder import Folder
from htkseg.corpus.layouts import common_voice, kaldi, librispeech, libritts, ljspeech, vctk
from htkseg.corpus.layouts.listing import Layout, Listing
from htkseg.corpus.transcript_file import CorpusReader

LAYOUTS: tuple[Layout, ...] = (
    librispeech.find_listing,
    libritts.find_listing,
    common_voice.find_listing,
    kaldi.find_listing,
    ljspeech.find_listing,
    vctk.find_listing,
)


def listings_in(folder: Folder, reader: CorpusReader) -> Iterator[Listing]:
    """Yield what each layout makes of the folder. One that is broken fails only its recordings."""
    for layout in LAYOUTS:
        try:
            if listing := layout(folder, reader):
                yield listing
        except InputError as error:
            yield Listing(folder.path, (), (Path(error.path),), error=error)
