"""What the searches ask of a model's states, whether Gaussians or a network score them."""

from typing import Any, Protocol

from htkseg.core.arrays import Floats, Ints
from htkseg.core.hmm import Codebook, Mixtures, Stream
from htkseg.hmm.search.codebooks import CodebookScorer
from htkseg.hmm.search.mixtures import MixtureScorer
from htkseg.hmm.search.neural import NeuralScorer


class StreamScores(Protocol):
    """What an `AcousticModel` returns for one recording."""

    @property
    def states(self) -> Floats:
        """Log likelihoods, a row for each state that was asked for and a column a frame."""


class AcousticModel(Protocol):
    """Scores one stream of the features. Each frame's scores depend on that frame alone."""

    def score(self, features: Floats, states: Ints) -> StreamScores:
        """Score these states. The result may hold more, for `accumulate` to use."""

    def empty_sums(self) -> Floats:
        """Room for the statistics from which the states are re-estimated."""

    def accumulate(
        self, scores: Any, frame: Ints, row: Ints, occupancy: Floats, sums: Floats
    ) -> None:
        """Add each listed frame to the state at that row of `scores`, which `score` returned."""


def acoustic_model(stream: Stream) -> AcousticModel:
    """Return the scorer for a stream of mixtures, of a codebook or of a network's states."""
    if isinstance(stream, Mixtures):
        return MixtureScorer(stream)
    return CodebookScorer(stream) if isinstance(stream, Codebook) else NeuralScorer(stream)
