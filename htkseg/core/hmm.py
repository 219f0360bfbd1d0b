"""Hidden Markov models of phones, in the form that every engine reads and writes."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from htkseg.core.annotation import SILENCE
from htkseg.core.arrays import Floats, Ints
from htkseg.core.consistency import require, require_array
from htkseg.core.neural_states import FrontEnd, NeuralStates

# A phone never holds white space, so no user's symbol can take this model's name.
SHORT_PAUSE = "short pause"
GARBAGE = "<garbage>"  # speech that the transcript lacks; also its label in results
NO_CONTEXT = -1

MAX_STATES = 250  # of one HMM
MAX_GAUSSIANS = 4096  # of one state, unless they are a codebook's

_MAX_CELLS = 50_000_000  # engines pad every HMM and matrix to the size of the largest
# Within these, no log likelihood comes near the number that stands for "impossible".
_VARIANCES = (1e-18, 1e18)
_FARTHEST = 1e10  # a mean from 0, in standard deviations
_WEIGHTS = (0, 1000)
_PROBABILITIES = (0, 1.02)  # HTK's files are rounded


class Hmm(NamedTuple):
    """Indices of the emitting states and of the transition matrix. Both may be shared."""

    states: tuple[int, ...]
    transitions: int


@dataclass(frozen=True, eq=False)
class Mixtures:
    """Diagonal Gaussian mixtures. State `s` owns the rows `offsets[s]` to `offsets[s + 1] - 1`."""

    means: Floats
    variances: Floats
    weights: Floats
    offsets: Ints

    @classmethod
    def single(cls, means: Floats, variances: Floats) -> "Mixtures":
        """Return states of one Gaussian each, with these means and variances."""
        return cls(means, variances, np.ones(len(means)), np.arange(len(means) + 1))

    @property
    def state_count(self) -> int:
        return len(self.offsets) - 1

    @property
    def width(self) -> int:
        """The number of feature columns that it scores."""
        return self.means.shape[1]

    @property
    def owners(self) -> Ints:
        """The state of each row."""
        return np.repeat(np.arange(self.state_count), np.diff(self.offsets))

    def rows_of(self, states: Ints) -> tuple[Ints, Ints]:
        """Return the rows of these states, and where each state's begin among them."""
        sizes = self.offsets[states + 1] - self.offsets[states]
        offsets = np.concatenate(([0], np.cumsum(sizes)))
        rows = np.arange(offsets[-1]) + np.repeat(self.offsets[states] - offsets[:-1], sizes)
        return rows, offsets

    def select(self, states: Ints) -> "Mixtures":
        """Return copies of these states, in this order."""
        rows, offsets = self.rows_of(states)
        return Mixtures(self.means[rows], self.variances[rows], self.weights[rows], offsets)

    def followed_by(self, others: "Stream") -> "Mixtures":
        assert isinstance(others, Mixtures)
        return Mixtures(
            np.concatenate((self.means, others.means)),
            np.concatenate((self.variances, others.variances)),
            np.concatenate((self.weights, others.weights)),
            np.concatenate((self.offsets, others.offsets[1:] + self.offsets[-1])),
        )

    def validate(self) -> None:
        _require_gaussians(self.means, self.variances)
        rows = len(require_array(self.weights, "weights", (len(self.means),), within=_WEIGHTS))
        sizes = np.diff(require_array(self.offsets, "mixtures", (None,), "int", (0, rows)))
        require(self.offsets[0] == 0 and self.offsets[-1] == rows and sizes.min() > 0, "mixtures")
        require(np.add.reduceat(self.weights, self.offsets[:-1]).min() > 1e-9, "weights")
        if sizes.max() > MAX_GAUSSIANS:
            raise ValueError(f"a state has more than {MAX_GAUSSIANS:,} Gaussians")


@dataclass(frozen=True, eq=False)
class Codebook:
    """Diagonal Gaussians that all states share. `weights` has a row a state.

    Only the `best` likeliest Gaussians count at each frame.
    """

    means: Floats
    variances: Floats
    weights: Floats
    best: int

    @property
    def state_count(self) -> int:
        return len(self.weights)

    @property
    def width(self) -> int:
        """The number of feature columns that it scores."""
        return self.means.shape[1]

    @property
    def offsets(self) -> Ints:
        """Where each state's weights begin among the flattened weights."""
        return np.arange(self.state_count + 1) * len(self.means)

    def single(self, means: Floats, variances: Floats) -> "Codebook":
        """Return states that each use only the codebook's Gaussian nearest to the one given."""
        distances = ((self.means - means[:, None]) ** 2 / variances[:, None]).sum(axis=2)
        nearest = distances.argmin(axis=1)[:, None] == np.arange(len(self.means))
        return replace(self, weights=nearest.astype(float))

    def select(self, states: Ints) -> "Codebook":
        """Return copies of these states, in this order."""
        return replace(self, weights=self.weights[states])

    def followed_by(self, others: "Stream") -> "Codebook":
        """Return the states of both, over the Gaussians of `others`."""
        assert isinstance(others, Codebook)
        return replace(others, weights=np.concatenate((self.weights, others.weights)))

    def validate(self) -> None:
        _require_gaussians(self.means, self.variances)
        require_array(self.weights, "codebooks", (None, len(self.means)), within=_WEIGHTS)
        require(self.weights.sum(axis=1).min() > 1e-9, "codebooks")
        require_array(np.asarray(self.best), "codebooks", (), "int", (1, np.inf))


GaussianStream = Mixtures | Codebook
Stream = GaussianStream | NeuralStates


def power_last(size: int) -> Ints:
    """Return the order for _N_D_A features that drops power's acceleration and ends with its
    delta."""
    delta = 2 * (size - 2) // 3
    return np.r_[size - 1, :delta, delta + 1 : size - 1, delta]


@dataclass(frozen=True, eq=False)
class Contexts:
    """Which HMM models a phone between two others, for every context, seen or not.

    `table[left, phone, right]` indexes `HmmSet.units`. Phones are numbered as in
    `HmmSet.phones`, and a neighbour may be NO_CONTEXT: at a recording's ends and, unless
    `across_words`, at a word's. `hmms` are those that no phone has as its own.
    """

    table: Ints
    hmms: tuple[Hmm, ...]
    across_words: bool = True


@dataclass(frozen=True, eq=False)
class HmmSet:
    """A model for each phone; silence has the empty name.

    A transition matrix is laid out as in HTK: its first row enters the model and its last
    column leaves it. The streams share out the feature vector's columns in order, and a
    state's likelihood is the product of theirs. With an `order`, the columns are first
    rearranged so, as `variance_floor` already is, and any that no stream uses come first.
    """

    phones: dict[str, Hmm]
    transitions: tuple[Floats, ...]
    streams: tuple[Stream, ...]
    variance_floor: Floats
    contexts: Contexts | None = None
    order: Ints | None = None

    @cached_property
    def phone_numbers(self) -> dict[str, int]:
        return {phone: number for number, phone in enumerate(self.phones)}

    @cached_property
    def units(self) -> tuple[Hmm, ...]:
        """Each phone's own HMM, then those for contexts."""
        return (*self.phones.values(), *(self.contexts.hmms if self.contexts else ()))

    @property
    def phone_of_state(self) -> Ints:
        """The number of the phone that uses each state: the first, if several share it."""
        owners = np.zeros(self.state_count, int)
        for phone in reversed(range(len(self.phones))):
            units = np.unique(self.contexts.table[:, phone]) if self.contexts else [phone]
            owners[[state for unit in units for state in self.units[unit].states]] = phone
        return owners

    @property
    def state_count(self) -> int:
        return self.streams[0].state_count

    @property
    def columns(self) -> list[slice]:
        """Each stream's part of the feature vector."""
        widths = [stream.width for stream in self.streams]
        unused = 0 if self.order is None else len(self.order) - sum(widths)
        return [slice(*edges) for edges in pairwise(np.cumsum([unused, *widths]).tolist())]

    @property
    def gaussian_streams(self) -> tuple[GaussianStream, ...]:
        """The streams, for work that needs Gaussians. A network's HMMs must never reach it."""
        streams = tuple(stream for stream in self.streams if not isinstance(stream, NeuralStates))
        assert len(streams) == len(self.streams)
        return streams

    @property
    def network(self) -> FrontEnd | None:
        """The network that computes its features, if it has no Gaussians."""
        first = self.streams[0]
        return first.front_end if isinstance(first, NeuralStates) else None

    @property
    def semicontinuous(self) -> bool:
        return isinstance(self.streams[0], Codebook)

    def validate(self, size: int) -> None:
        """Raise ValueError unless the parts fit one another: the kernels do not check indices."""
        require(self.streams, "streams")
        for stream in self.gaussian_streams:
            stream.validate()
            require(stream.state_count == self.state_count, "streams")
        require(self.columns[-1].stop == len(self.variance_floor) == size, "feature sizes")
        require_array(self.variance_floor, "variance floors", (size,), within=(0, _VARIANCES[1]))
        if self.order is not None:
            require(self.columns[0].start >= 0, "feature sizes")
            require(np.array_equal(np.sort(self.order), np.arange(size)), "feature sizes")
        require(SILENCE in self.phones, "silence")
        if self.contexts:
            count, units = len(self.phones), (0, len(self.units) - 1)
            shape = (count + 1, count, count + 1)
            require_array(self.contexts.table, "contexts", shape, "int", units)
        self._validate_transitions()
        for states, matrix in self.units:
            require(states and 0 <= min(states) <= max(states) < self.state_count, "states")
            require(0 <= matrix < len(self.transitions), "transitions")
            require(len(self.transitions[matrix]) == len(states) + 2, "transitions")

    def _validate_transitions(self) -> None:
        """Check every transition matrix, even an unused one, since engines stack them all."""
        for matrix in self.transitions:
            require_array(matrix, "transitions", (len(matrix),) * 2, within=_PROBABILITIES)
            require(matrix[0, 1:-1].any() and not matrix[0, 0], "transitions")
        width = max(map(len, self.transitions), default=0)
        if width - 2 > MAX_STATES:
            raise ValueError(f"an HMM has more than {MAX_STATES} states")
        if max(len(self.units), len(self.transitions) * width) * width > _MAX_CELLS:
            raise ValueError(f"there are too many HMMs for one of them to have {width - 2} states")


def _require_gaussians(means: Floats, variances: Floats) -> None:
    require_array(means, "Gaussians", (None, None))
    require_array(variances, "Gaussians", means.shape, within=_VARIANCES)
    require((abs(means) <= _FARTHEST * np.sqrt(variances)).all(), "Gaussians")
