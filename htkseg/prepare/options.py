"""The user's options on how a corpus is read. Each field is a flag and a keyword of the API."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike

from htkseg.core.errors import HtksegError
from htkseg.corpus.channels import ChannelChoice
from htkseg.corpus.discovery import TierChoice

Lexicons = str | PathLike[str] | Sequence[str | PathLike[str]] | None


@dataclass(frozen=True, kw_only=True)
class CorpusOptions:
    """Which files make the corpus, and who speaks. Each field is a keyword of `find_corpus`."""

    speakers: str = "folder"
    channel: ChannelChoice = None
    track: int | None = None
    tier: TierChoice = None
    transcripts: str | PathLike[str] | None = None


@dataclass(frozen=True, kw_only=True)
class TextOptions:
    """How transcripts become phones."""

    phones: bool = False
    lexicon: Lexicons = None
    encoding: str | None = None
    language: str | PathLike[str] | None = None
    stress: bool | None = None
    syllables: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.lexicon, Mapping):
            raise HtksegError("lexicon= takes the path of a file, or a list of them, and no dict")
        if not isinstance(self.language, str | PathLike | None):
            raise HtksegError(f"language= takes one code, such as 'es', and not {self.language!r}")

    @property
    def lexicons(self) -> list[str | PathLike[str]]:
        given = self.lexicon
        return [given] if isinstance(given, str | PathLike) else list(given or ())
