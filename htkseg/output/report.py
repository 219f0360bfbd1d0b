"""What became of a corpus."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, get_args

from htkseg.core.transcript import Pronunciation
from htkseg.core.utterance import Outcome, Status


class Keyword(NamedTuple):
    """A keyword that `spot_keywords` found: a row of keywords.tsv.

    Attributes
    ----------
    file : str
        The recording's path in the corpus.
    label : str
        The keyword.
    start, end : float
        Its boundaries, in seconds.
    confidence : float
        From 0 to 1. At 0.5, any other speech fits just as well.

    Examples
    --------
    >>> _ = Path("talk.txt").write_text("hay")
    >>> (keyword,) = htkseg.spot_keywords("talk.wav", model=model).keywords
    >>> keyword.label, keyword.start < keyword.end
    ('hay', True)
    """

    file: str
    label: str
    start: float
    end: float
    confidence: float


@dataclass(frozen=True)
class Report:
    """What became of a corpus.

    Attributes
    ----------
    outcomes : tuple of Outcome
        One for every recording, in order of name.
    unknown_words : dict
        For each word that was aligned as noise, the number of recordings that have it.
    guessed : dict
        The pronunciations that no lexicon gave, by word in lower case.
    keywords : tuple of Keyword
        Filled by `spot_keywords` only.

    Examples
    --------
    >>> htkseg.align_corpus("corpus", model=model)  # doctest: +ELLIPSIS
    <Report: ... ok, ... suspect, 0 failed, 0 unknown words>
    """

    outcomes: tuple[Outcome, ...]
    unknown_words: Mapping[str, int]
    guessed: Mapping[str, tuple[Pronunciation, ...]] = field(default_factory=dict)
    keywords: tuple[Keyword, ...] = ()  # only from spotting

    def __repr__(self) -> str:
        statuses = Counter(outcome.status for outcome in self.outcomes)
        counts = [f"{statuses[status]} {status}" for status in get_args(Status)]
        counts.append(f"{len(self.unknown_words)} unknown words")
        counts += [f"{len(self.keywords)} keywords"] * bool(self.keywords)
        return f"<Report: {', '.join(counts)}>"

    @property
    def failed(self) -> tuple[Outcome, ...]:
        """The outcomes of the recordings that have no result."""
        return tuple(outcome for outcome in self.outcomes if outcome.status == "failed")

    @property
    def suspect(self) -> tuple[Outcome, ...]:
        """The outcomes of the recordings whose result is in doubt."""
        return tuple(outcome for outcome in self.outcomes if outcome.status == "suspect")
