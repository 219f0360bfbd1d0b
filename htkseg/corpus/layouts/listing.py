"""What a layout finds: which text and which speaker belong to which recording."""

from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import NamedTuple

from htkseg.core.errors import InputError
from htkseg.corpus.folder import Folder
from htkseg.corpus.transcript_file import CorpusReader
from htkseg.formats.transcripts.cues import Passages


class Entry(NamedTuple):
    """`file` names a recording as the table does: by its path, or its name, with a suffix or none.

    It is transcribed in the file `source`: by `passages`, or by all of that file if those are
    None. `fault` says why the entry cannot be used. With an `identifier`, the recording belongs
    to the corpus even if it lies outside the folder, and then goes by that name.
    """

    file: str
    source: Path
    passages: Passages | None = None
    speaker: str | None = None
    fault: InputError | None = None
    identifier: str | None = None


class Listing(NamedTuple):
    """The entries for the recordings under `folder`, and the `files` that they came from.

    It counts as a transcript just `before` those of that suffix. If it `selects`, recordings
    that it does not list are left out. A listing that could not be read has its `error`.
    """

    folder: Path
    entries: Sequence[Entry]
    files: Collection[Path]
    before: str = ".eaf"
    selects: bool = False
    holds_words: bool = False
    error: InputError | None = None


# Given each folder of the tree. It returns None unless the folder is laid out its way.
Layout = Callable[[Folder, CorpusReader], Listing | None]
