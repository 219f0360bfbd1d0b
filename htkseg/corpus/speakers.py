"""Who speaks in a recording, as told from its path."""

import re
import unicodedata
from collections.abc import Callable
from pathlib import PurePosixPath

from htkseg.core.errors import HtksegError

# From a recording's path within the corpus, and the speaker that its place there implies.
SpeakerRule = Callable[[PurePosixPath, str], str]


def speaker_rule(speakers: str) -> SpeakerRule:
    """The rule for `folder`, `file` or `prefix:N`."""
    if speakers == "folder":
        return lambda name, implied: implied
    if speakers == "file":
        return lambda name, implied: str(name.with_suffix(""))
    if prefix := re.fullmatch(r"prefix:0*([1-9]\d*)", speakers):
        # macOS stores an accented letter as two characters, which would count double.
        return lambda name, implied: unicodedata.normalize("NFC", name.stem)[: int(prefix[1])]
    raise HtksegError(
        f"Speakers cannot be told by {speakers!r}: use 'folder', 'file', or 'prefix:N' "
        "for the first N characters of the file name."
    )
