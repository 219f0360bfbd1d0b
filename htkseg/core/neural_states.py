"""HMM states that are scored by a network's posteriors instead of by Gaussians."""

from dataclasses import dataclass, replace
from typing import Protocol, Self

import numpy as np

from htkseg.core.arrays import Floats, Ints


class FrontEnd(Protocol):
    def extract(self, samples: Floats) -> Floats:
        """Return a row of features for each frame."""


@dataclass(frozen=True, eq=False)
class NeuralStates:
    """A state's likelihood is a weighted sum of the posteriors of the network's outputs.

    The features come from `front_end`: the network's embedding, then its log odds of a boundary.
    `output` and `bias` turn the embedding into the outputs' logits. `weights` has a row a state,
    with the outputs' priors divided out. `onsets` says how many times the log odds of a boundary
    count in each state: it is 0 but for a phone's first frame.
    """

    front_end: FrontEnd
    output: Floats
    bias: Floats
    weights: Floats
    onsets: Floats
    garbage: Floats  # the weights of a state that stands for every phone alike

    @property
    def state_count(self) -> int:
        return len(self.weights)

    @property
    def width(self) -> int:
        return self.output.shape[1] + 1

    def select(self, states: Ints) -> Self:
        """Copies of these states, in this order."""
        return replace(self, weights=self.weights[states], onsets=self.onsets[states])

    def blended(self, shares: Floats) -> Self:
        """A state for each row of `shares`, which weighs these states. None marks a boundary."""
        return replace(self, weights=shares @ self.weights, onsets=np.zeros(len(shares)))

    def with_garbage(self) -> Self:
        """With one more state, for any speech. It is the same whichever phones the others are."""
        return self.followed_by(replace(self, weights=self.garbage[None], onsets=np.zeros(1)))

    def followed_by(self, others: object) -> Self:
        assert isinstance(others, NeuralStates)
        weights = np.concatenate((self.weights, others.weights))
        return replace(self, weights=weights, onsets=np.append(self.onsets, others.onsets))
