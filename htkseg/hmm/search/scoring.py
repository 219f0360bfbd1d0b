"""A set of HMMs made ready for the kernels."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.errors import AlignmentError
from htkseg.core.hmm import HmmSet
from htkseg.hmm.search.acoustic_model import acoustic_model
from htkseg.hmm.search.mixtures import MixtureScorer
from htkseg.hmm.search.network import Network, Topologies
from htkseg.hmm.search.neural import NeuralScorer


class Scores(NamedTuple):
    """Log likelihoods, a row a state and a column a frame, and what each stream gave."""

    total: Floats
    streams: list[Any]  # each of the kind that its scorer takes back


@dataclass
class Statistics:
    """What re-estimation needs, summed over recordings."""

    sums: list[Floats]  # for each stream
    transitions: Floats
    log_likelihood: float = 0.0
    frames: int = 0
    short_pauses_offered: int = 0
    failures: dict[str, AlignmentError] = field(default_factory=dict)

    def __iadd__(self, other: "Statistics") -> Self:
        for mine, theirs in zip(self.sums, other.sums, strict=True):
            mine += theirs
        self.transitions += other.transitions
        self.log_likelihood += other.log_likelihood
        self.frames += other.frames
        self.short_pauses_offered += other.short_pauses_offered
        self.failures |= other.failures
        return self


class Scorer:
    """Scores the states of an `HmmSet` over all its streams, and accumulates their statistics."""

    def __init__(self, hmms: HmmSet) -> None:
        self.hmms = hmms
        self.topologies = Topologies(hmms)
        self._streams = [acoustic_model(stream) for stream in hmms.streams]
        self._columns = hmms.columns

    def score(self, features: Floats, states: Ints) -> Scores:
        if self.hmms.order is not None:
            features = features[:, self.hmms.order]
        streams = [
            stream.score(features[:, columns], states)
            for stream, columns in zip(self._streams, self._columns, strict=True)
        ]
        return Scores(sum((s.states for s in streams[1:]), streams[0].states), streams)

    def ceiling(self, scores: Scores) -> Floats:
        """Return each frame's score in a free phone loop, or as near as is known at no cost.

        A network has scored every phone. Gaussians were scored only for the states asked for.
        """
        first = self._streams[0]
        if isinstance(first, NeuralScorer):
            return first.ceiling(scores.streams[0])
        return scores.total.max(axis=0)

    @property
    def plain_mixtures(self) -> MixtureScorer | None:
        """The only stream, if it is of mixtures over all the features."""
        first, *others = self._streams
        is_plain = not others and self.hmms.order is None
        return first if is_plain and isinstance(first, MixtureScorer) else None

    def empty_statistics(self) -> Statistics:
        sums = [stream.empty_sums() for stream in self._streams]
        return Statistics(sums, np.zeros(self.topologies.transitions.shape))

    def accumulate(
        self, scores: Scores, frame: Ints, row: Ints, occupancy: Floats, statistics: Statistics
    ) -> None:
        """Count each listed frame toward the state at that row of `scores`."""
        for stream, own, sums in zip(self._streams, scores.streams, statistics.sums, strict=True):
            stream.accumulate(own, frame, row, occupancy, sums)


def min_frames(network: Network) -> int:
    """Return the number of frames on the shortest path through the network."""
    return int(network.frames_to_end[network.initial > 0].min()) + 1


def require_frames(network: Network, frames: int, frame_shift: float) -> None:
    """Raise unless some path through the network is this short."""
    needed = min_frames(network)
    if frames < needed:
        raise AlignmentError(
            f"the audio ({frames * frame_shift:.2f} s) is too short for its transcript, "
            f"which needs at least {needed * frame_shift:.2f} s"
        )
