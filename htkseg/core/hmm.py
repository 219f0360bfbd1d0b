"""Hidden Markov models of phones, in the form that every engine reads and writes."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from htkseg.core.annotation import SILENCE
from htkseg.core.arrays import Floats, Ints

# A phone never holds white space, so no user's symbol can take this model's name.
SHORT_PAUSE = "short pause"
GARBAGE = "<garbage>"  # speech that the transcript lacks; also its label in results
NO_CONTEXT = -1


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
        """One Gaussian a state."""
        return cls(means, variances, np.ones(len(means)), np.arange(len(means) + 1))

    @property
    def state_count(self) -> int:
        return len(self.offsets) - 1

    @property
    def owners(self) -> Ints:
        """The state of each row."""
        return np.repeat(np.arange(self.state_count), np.diff(self.offsets))

    def rows_of(self, states: Ints) -> tuple[Ints, Ints]:
        """The rows of these states, and where each state's begin among them."""
        sizes = self.offsets[states + 1] - self.offsets[states]
        offsets = np.concatenate(([0], np.cumsum(sizes)))
        rows = np.arange(offsets[-1]) + np.repeat(self.offsets[states] - offsets[:-1], sizes)
        return rows, offsets

    def select(self, states: Ints) -> "Mixtures":
        """Copies of these states, in this order."""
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
        rows, sizes = len(self.weights), np.diff(self.offsets)
        _require(self.means.shape == self.variances.shape and len(self.means) == rows, "Gaussians")
        _require(self.offsets[0] == 0 and self.offsets[-1] == rows and sizes.min() > 0, "mixtures")
        _require(np.isfinite(self.means).all() and self.variances.min() > 0, "Gaussians")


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
    def offsets(self) -> Ints:
        """As in `Mixtures`, but into the flattened weights."""
        return np.arange(self.state_count + 1) * len(self.means)

    def single(self, means: Floats, variances: Floats) -> "Codebook":
        """One Gaussian a state: the codebook's nearest to each of these."""
        distances = ((self.means - means[:, None]) ** 2 / variances[:, None]).sum(axis=2)
        return replace(self, weights=np.eye(len(self.means))[distances.argmin(axis=1)])

    def select(self, states: Ints) -> "Codebook":
        """Copies of these states, in this order."""
        return replace(self, weights=self.weights[states])

    def followed_by(self, others: "Stream") -> "Codebook":
        """The states of both, over the Gaussians of `others`."""
        assert isinstance(others, Codebook)
        return replace(others, weights=np.concatenate((self.weights, others.weights)))

    def validate(self) -> None:
        _require(self.means.ndim == 2 and self.means.shape == self.variances.shape, "Gaussians")
        _require(np.isfinite(self.means).all() and self.variances.min() > 0, "Gaussians")
        _require(self.weights.shape[1:] == (len(self.means),) and int(self.best) > 0, "codebooks")
        _require(np.isfinite(self.weights).all() and self.weights.min() >= 0, "codebooks")


Stream = Mixtures | Codebook


def power_last(size: int) -> Ints:
    """The order for _N_D_A features that drops power's acceleration and ends with its delta."""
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
        """For a state that several phones share, the first."""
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
        widths = [stream.means.shape[1] for stream in self.streams]
        unused = 0 if self.order is None else len(self.order) - sum(widths)
        return [slice(*edges) for edges in pairwise(np.cumsum([unused, *widths]).tolist())]

    @property
    def semicontinuous(self) -> bool:
        return isinstance(self.streams[0], Codebook)

    def validate(self, size: int) -> None:
        """Raise ValueError unless the parts fit one another: the kernels do not check indices."""
        for stream in self.streams:
            stream.validate()
            _require(stream.state_count == self.state_count, "streams")
        _require(self.columns[-1].stop == len(self.variance_floor) == size, "feature sizes")
        if self.order is not None:
            _require(self.columns[0].start >= 0, "feature sizes")
            _require(np.array_equal(np.sort(self.order), np.arange(size)), "feature sizes")
        _require(SILENCE in self.phones, "silence")
        if self.contexts:
            table, count = self.contexts.table, len(self.phones)
            _require(table.shape == (count + 1, count, count + 1), "contexts")
            _require(table.min() >= 0 and table.max() < len(self.units), "contexts")
        for model in self.units:
            _require(0 <= min(model.states) <= max(model.states) < self.state_count, "states")
            _require(0 <= model.transitions < len(self.transitions), "transitions")
            matrix = self.transitions[model.transitions]
            _require(matrix.shape == (len(model.states) + 2,) * 2, "transitions")
            _require(matrix.min() >= 0 and matrix[0, 1:-1].any(), "transitions")


def _require(holds: bool | np.bool_, part: str) -> None:
    if not holds:
        raise ValueError(f"inconsistent {part}")
