"""What became of a corpus."""

from collections.abc import Mapping
from dataclasses import dataclass

from htkseg.core.utterance import Outcome


@dataclass(frozen=True)
class Report:
    """An outcome for every recording, by name, and in how many each unknown word occurred."""

    outcomes: tuple[Outcome, ...]
    unknown_words: Mapping[str, int]

    @property
    def failed(self) -> tuple[Outcome, ...]:
        return tuple(outcome for outcome in self.outcomes if outcome.status == "failed")
