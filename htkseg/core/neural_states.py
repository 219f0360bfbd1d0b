"""HMM states that are scored by a network's posteriors instead of by Gaussians."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from htkseg.core.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class NeuralStates:
    """A state's likelihood is a weighted sum of the posteriors of the network's outputs.

    The features are the network's embedding, then its log odds of a boundary. `output` and
    `bias` turn the embedding into the outputs' logits, and the last output is silence. `weights`
    has a row a state, with the outputs' priors divided out. `onsets` says how many times the log
    odds of a boundary count in each state: it is 0 but for a phone's first frame.
    """

    output: Floats
    bias: Floats
    weights: Floats
    onsets: Floats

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

    def followed_by(self, others: object) -> Self:
        assert isinstance(others, NeuralStates)
        weights = np.concatenate((self.weights, others.weights))
        return replace(self, weights=weights, onsets=np.append(self.onsets, others.onsets))
