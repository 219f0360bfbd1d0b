"""From continuous models to semicontinuous ones, in the same way for every engine."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.gaussians import moments_of, split_sums
from htkseg.core.hmm import Codebook, HmmSet
from htkseg.core.workspace import Workspace
from htkseg.features.store import FeatureSet, FeatureShard
from htkseg.hmm.search.codebooks import CodebookScorer
from htkseg.hmm.search.scoring import Scorer

_MAX_FRAMES = 200_000
_BLOCK = 4096  # frames at a time
_ROUNDS = 5  # of k-means after each split
_SPLIT_DISTANCE = 0.2  # standard deviations either way
_PRIOR_FRAMES = 5  # of the variance within all cells, so that no small cell is a spike
_EVEN_SHARE = 0.02  # of each state's first weights: their floor


def sample_frames(features: FeatureSet, workspace: Workspace) -> tuple[Floats, int]:
    """Return frames taken evenly from the whole corpus, and how many frames it has in all."""
    total = sum(shard.features.ends[-1] for shard in features.shards)
    every = partial(_every, 1 + total // _MAX_FRAMES)
    return np.concatenate(list(workspace.map(every, features.shards))), total


def with_codebooks(
    hmms: HmmSet,
    frames: Floats,
    shapes: Sequence[tuple[int, int, int]],
    order: Ints | None,
    workspace: Workspace,
) -> HmmSet:
    """Return semicontinuous models, with a codebook for each stream.

    Each shape is a stream's width, size and `best`. `order` is as in `HmmSet`.

    A state's weights count how often each Gaussian occurs in frames that sound like it.
    """
    arranged, floor = frames, hmms.variance_floor
    if order is not None:
        arranged, floor = frames[:, order], floor[order]
    start, tasks = len(floor) - sum(width for width, _, _ in shapes), []
    for width, size, best in shapes:
        tasks.append((slice(start, start + width), size, best))
        start += width

    streams = tuple(workspace.map(partial(_codebook, hmms, frames, arranged, floor), tasks))
    return replace(hmms, streams=streams, variance_floor=floor, order=order)


def _codebook(
    hmms: HmmSet, frames: Floats, arranged: Floats, floor: Floats, task: tuple[slice, int, int]
) -> Codebook:
    columns, size, best = task
    means, variances = quantise(arranged[:, columns], size)
    variances = np.maximum(variances, np.maximum(floor[columns], 1e-8))
    even = np.full((hmms.state_count, size), 1 / size)
    return _weighted(Codebook(means, variances, even, best), hmms, frames, arranged[:, columns])


def quantise(frames: Floats, size: int) -> tuple[Floats, Floats]:
    """Return the means and variances of a codebook, by Linde, Buzo and Gray's k-means.

    The widest cells are split first.
    """
    centre = frames.mean(axis=0, dtype=np.float64)
    spread = np.maximum(frames.std(axis=0, dtype=np.float64), 1e-4)
    points = ((frames - centre) / spread).astype(np.float32)
    moments = moments_of(points).T.astype(np.float64)
    means = np.zeros((1, points.shape[1]))
    while True:
        for _ in range(_ROUNDS):
            cells = _nearest(points, means.astype(np.float32))
            sums = np.column_stack([np.bincount(cells, row, len(means)) for row in moments])
            plain, squared, counts = split_sums(sums.astype(np.float64))
            means = np.where(counts > 0, plain / np.maximum(counts, 1), means)
        scatter = np.maximum(squared - plain * means, 0)
        within = scatter.sum(axis=0) / len(points)
        variances = (scatter + _PRIOR_FRAMES * within) / (counts + _PRIOR_FRAMES)
        if len(means) == size:
            return centre + means * spread, variances * spread**2
        widest = np.argsort(-scatter.sum(axis=1), kind="stable")[: size - len(means)]
        step = _SPLIT_DISTANCE * np.sqrt(variances[widest])
        means = np.concatenate((means, means[widest] - step))
        means[widest] += step


def _nearest(points: Floats, means: Floats) -> Ints:
    half_norms = (means**2).sum(axis=1) / 2
    blocks = (points[start : start + _BLOCK] for start in range(0, len(points), _BLOCK))
    return np.concatenate([(block @ means.T - half_norms).argmax(axis=1) for block in blocks])


def _weighted(codebook: Codebook, old: HmmSet, frames: Floats, own: Floats) -> Codebook:
    states, size = np.arange(old.state_count), len(codebook.means)
    before, after = Scorer(old), CodebookScorer(codebook)
    counts = np.full((len(states), size), 1e-20)
    for start in range(0, len(frames), _BLOCK):
        scores = before.score(frames[start : start + _BLOCK], states).total
        likeness = np.exp(np.maximum(scores - scores.max(axis=0), -30))
        found = after.score(own[start : start + _BLOCK], states[:1])
        shares = np.zeros((len(found.chosen), size), np.float32)
        densities = found.densities / found.densities.sum(axis=1, keepdims=True)
        np.put_along_axis(shares, found.chosen, densities, axis=1)
        counts += (likeness / likeness.sum(axis=0)) @ shares
    weights = counts / counts.sum(axis=1, keepdims=True)
    return replace(codebook, weights=(1 - _EVEN_SHARE) * weights + _EVEN_SHARE / size)


def _every(stride: int, shard: FeatureShard) -> Floats:
    return np.concatenate(list(shard.load().values()))[::stride].copy()
