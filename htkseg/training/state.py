"""What one training step hands to the next."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from htkseg.core.errors import AlignmentError
from htkseg.core.graph import Node
from htkseg.core.hmm import HmmSet
from htkseg.core.segmentation import Segmentation
from htkseg.text.graph import PauseSettings
from htkseg.text.lexicon import Lexicon


class LearnedPauses(NamedTuple):
    """The probability of a pause between words: overall, and after each common word."""

    between_words: float
    after_words: dict[str, float]

    def applied_to(self, settings: PauseSettings) -> PauseSettings:
        return settings.model_copy(update=self._asdict())


@dataclass(frozen=True, eq=False)
class TrainingState:
    """All that training has produced so far. It is pickled whole as each step's checkpoint.

    Mappings are keyed by recording.
    """

    hmms: HmmSet
    prior: HmmSet | None = None  # the HMMs as an initial model set them, for MAP smoothing
    spoken: Mapping[str, tuple[Node, ...]] = field(default_factory=dict)  # variants and pauses
    boundaries: Mapping[str, Segmentation] = field(default_factory=dict)  # the best so far
    left_out: Mapping[str, AlignmentError] = field(default_factory=dict)  # of their last pass
    suspects: Mapping[str, str] = field(default_factory=dict)  # and why; not trained on
    lexicon: Lexicon | None = None  # learned probabilities of pronunciation variants
    pauses: LearnedPauses | None = None
