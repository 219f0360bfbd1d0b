"""What became of a corpus."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from htkseg.core.transcript import Pronunciation
from htkseg.core.utterance import Outcome


class Keyword(NamedTuple):
    """A row of keywords.tsv. At a `confidence` of 0.5, garbage fits just as well."""

    file: str
    label: str
    start: float
    end: float
    confidence: float


@dataclass(frozen=True)
class Report:
    """An outcome for every recording, by name, and in how many each unknown word occurred.

    `guessed` has the pronunciations that no lexicon gave, by word in lower case.
    """

    outcomes: tuple[Outcome, ...]
    unknown_words: Mapping[str, int]
    guessed: Mapping[str, tuple[Pronunciation, ...]] = field(default_factory=dict)
    keywords: tuple[Keyword, ...] = ()  # only from spotting

    @property
    def failed(self) -> tuple[Outcome, ...]:
        return tuple(outcome for outcome in self.outcomes if outcome.status == "failed")

    @property
    def suspect(self) -> tuple[Outcome, ...]:
        return tuple(outcome for outcome in self.outcomes if outcome.status == "suspect")
