"""How each phone of a corpus sounds from start to end, and how long it lasts."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from htkseg.core.annotation import SILENCE
from htkseg.core.arrays import Floats, Ints
from htkseg.core.consistency import require_array
from htkseg.core.gaussians import coefficients, moments_of
from htkseg.core.hmm import GARBAGE
from htkseg.core.jit import kernel
from htkseg.core.labels import DISPUTED
from htkseg.core.transcript import SPOKEN_NOISE
from htkseg.refine.protocol import Parameters

PARTS = 4

# How much of a broader estimate each narrower one takes in: frames, then segments.
_PHONE_PRIOR, _PART_PRIOR, _VARIANCE_PRIOR = 5, 50, 200
_LENGTH_PRIOR, _LENGTH_SPREAD_PRIOR = 2, 5
_MIN_LENGTH_VARIANCE = 0.03


class Accumulated(NamedTuple):
    """A recording's features, its phones, and their boundaries in frames."""

    features: Floats
    labels: Sequence[str]
    edges: Floats


class Profiles(NamedTuple):
    """A Gaussian for each quarter of each phone, and a log-normal duration in frames.

    The Gaussians are diagonal after `rotation`, which decorrelates the features within parts.
    The last row stands for any other phone. A duration of precision 0 may be anything.
    """

    phones: NDArray[np.str_]
    rotation: Floats
    gaussians: Floats
    log_length: Floats
    length_precision: Floats

    @classmethod
    def of(cls, parameters: Parameters) -> "Profiles":
        return cls(*(parameters[field] for field in cls._fields))

    @staticmethod
    def validate(parameters: Parameters, size: int) -> None:
        """Raise ValueError unless it holds profiles for features of `size` columns."""
        what = "phone profiles"
        rows = len(require_array(parameters.get("phones"), what, (None,), "text")) + 1
        require_array(parameters.get("rotation"), what, (size, size))
        require_array(parameters.get("gaussians"), what, (rows, PARTS, 2 * size + 1))
        require_array(parameters.get("log_length"), what, (rows,), within=(-100, 100))
        require_array(parameters.get("length_precision"), what, (rows,), within=(0, 1e6))

    def rows_for(self, labels: Sequence[str]) -> Ints:
        index = {phone: row for row, phone in enumerate(self.phones.tolist())}
        return np.array([index.get(label, len(index)) for label in labels])

    def moments(self, features: Floats) -> Floats:
        return moments_of(features @ self.rotation)


class _Tally:
    """One phone's sums, a row a part."""

    def __init__(self, size: int) -> None:
        self.frames = np.zeros((PARTS, 1))
        self.sums = np.zeros((PARTS, size))
        self.products = np.zeros((PARTS, size, size))
        self.log_lengths: list[float] = []

    @property
    def scatter(self) -> Floats:
        means = self.sums / np.maximum(self.frames, 1)
        return self.products - means[:, :, None] * self.sums[:, None, :]


def learn_profiles(examples: Iterable[Accumulated], classes: Mapping[str, str]) -> Profiles:
    """Estimate each phone's profile from the examples, of which there must be at least one."""
    tallies: dict[str, _Tally] = {}
    for example in examples:
        size = example.features.shape[1]
        _count(example, tallies)
    tallies.setdefault(SILENCE, _Tally(size))
    for no_phone in SPOKEN_NOISE, GARBAGE, DISPUTED:
        tallies.pop(no_phone, None)
    phones = sorted(tallies)
    spoken = [tallies[phone] for phone in phones[1:]] or [tallies[SILENCE]]
    rotation = _decorrelate(spoken)

    def mean_of(group: Sequence[_Tally], prior: Floats) -> Floats:
        total = sum(tally.sums.sum(axis=0) for tally in group) @ rotation
        return (total + _PHONE_PRIOR * prior) / (sum(t.frames.sum() for t in group) + _PHONE_PRIOR)

    overall = mean_of(spoken, np.zeros(size))
    means, variances = [], []
    for phone in phones:
        tally = tallies[phone]
        kin = [tallies[p] for p in phones if classes.get(p, "") == classes.get(phone)]
        prior = mean_of([tally], mean_of(kin, overall) if kin else overall)
        means.append((tally.sums @ rotation + _PART_PRIOR * prior) / (tally.frames + _PART_PRIOR))
        scatter = (tally.scatter @ rotation * rotation).sum(axis=1)
        variances.append((scatter + _VARIANCE_PRIOR) / (tally.frames + _VARIANCE_PRIOR))
    # Any other phone is broader than all of these, or a broad neighbour would swallow it.
    widest = np.concatenate(variances).max(axis=0)
    variances.append(np.tile(widest + np.concatenate(means).var(axis=0), (PARTS, 1)))
    means.append(np.tile(overall, (PARTS, 1)))
    gaussians = coefficients(np.concatenate(means), np.concatenate(variances))
    log_length, precision = _durations([tallies[phone].log_lengths for phone in phones[1:]])
    return Profiles(
        np.array(phones),
        rotation.astype(np.float32),
        gaussians.reshape(len(phones) + 1, PARTS, -1),
        np.pad(log_length, 1),
        np.pad(precision, 1),
    )


def _count(example: Accumulated, tallies: dict[str, _Tally]) -> None:
    features, labels, edges = example
    cuts = edges[:-1, None] + np.diff(edges)[:, None] * np.arange(PARTS + 1) / PARTS
    frames = np.clip(np.rint(cuts), 0, len(features)).astype(int)
    log_lengths = np.log(np.maximum(np.diff(edges), 2)).tolist()
    for label, cut, log_length in zip(labels, frames, log_lengths, strict=True):
        if label not in tallies:
            tallies[label] = _Tally(features.shape[1])
        tally = tallies[label]
        tally.log_lengths.append(log_length)
        _add_parts(features, cut, tally.frames, tally.sums, tally.products)


@kernel
def _add_parts(
    features: Floats, cuts: Ints, frames: Floats, sums: Floats, products: Floats
) -> None:
    for part in range(PARTS):
        frames[part, 0] += cuts[part + 1] - cuts[part]
        for t in range(cuts[part], cuts[part + 1]):
            row = features[t]
            for i in range(len(row)):
                sums[part, i] += row[i]
                # Products rounded to float32 can leave a small scatter negative.
                target, value = products[part, i], np.float64(row[i])
                for j in range(len(row)):
                    target[j] += value * row[j]


def _decorrelate(tallies: Sequence[_Tally]) -> Floats:
    """Return the directions of linear discriminant analysis, all kept, with unit variance in a
    part."""
    frames = np.concatenate([tally.frames for tally in tallies])
    means = np.concatenate([tally.sums for tally in tallies]) / np.maximum(frames, 1)
    count, size = max(frames.sum(), 1), means.shape[1]
    within = np.sum([tally.scatter.sum(axis=0) for tally in tallies], axis=0)
    within = (within + np.diag(np.diag(within) * size / count + 1e-6)) / count
    centred = means - (means * frames).sum(axis=0) / count
    whitening = np.linalg.inv(np.linalg.cholesky(within)).T
    between = (centred * frames).T @ centred / count
    # With few phones, many directions tie at zero, and rounding would choose among them.
    between += 1e-9 * np.eye(size)
    return whitening @ np.linalg.eigh(whitening.T @ between @ whitening)[1]


def _durations(log_lengths: Sequence[Sequence[float]]) -> tuple[Floats, Floats]:
    if not log_lengths:
        return np.zeros(0), np.zeros(0)
    counts = np.array([len(values) for values in log_lengths])
    means = np.array([np.mean(values) for values in log_lengths])
    scatter = counts * np.array([np.var(values) for values in log_lengths])
    overall = means @ counts / counts.sum()
    # With few examples of each phone, the spread between phones is the better estimate.
    within = (scatter.sum() + np.var(means)) / (counts.sum() - len(counts) + 1)
    variances = (scatter + _LENGTH_SPREAD_PRIOR * within) / (counts + _LENGTH_SPREAD_PRIOR)
    smoothed = (means * counts + _LENGTH_PRIOR * overall) / (counts + _LENGTH_PRIOR)
    return smoothed, 1 / np.maximum(variances, _MIN_LENGTH_VARIANCE)
