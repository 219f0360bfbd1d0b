"""New models from a pass's statistics. Without smoothing, these are Baum-Welch's formulas."""

from dataclasses import replace

import numpy as np

from htkseg.core.annotation import SILENCE
from htkseg.core.arrays import Floats, Ints
from htkseg.core.gaussians import split_sums
from htkseg.core.hmm import SHORT_PAUSE, Codebook, HmmSet, Mixtures
from htkseg.engines.protocol import Estimation
from htkseg.hmm.search.scoring import Statistics
from htkseg.hmm.topology import own_gaussians

_MIN_FRAMES = 0.5  # a Gaussian with less occupancy is not re-estimated
_VARIANCE_PATIENCE = 5  # a variance needs this many times the frames that a mean does
_MIN_WEIGHT = 1e-5
_MIN_SHARED_WEIGHT = 3e-5
_SPLIT_DISTANCE = 0.2  # standard deviations either way


def updated(hmms: HmmSet, statistics: Statistics, estimation: Estimation) -> HmmSet:
    """Return the models that one pass's statistics estimate, smoothed as `estimation` says."""
    phone_of_state = hmms.phone_of_state
    classes = [estimation.classes.get(phone, "") for phone in hmms.phones]
    class_of_phone = np.unique(classes, return_inverse=True)[1]
    streams = tuple(
        _codebook(stream, sums, hmms.variance_floor[columns], phone_of_state, estimation)
        if isinstance(stream, Codebook)
        else _mixtures(
            stream, sums, hmms.variance_floor[columns], phone_of_state, class_of_phone, estimation
        )
        for stream, sums, columns in zip(
            hmms.gaussian_streams, statistics.sums, hmms.columns, strict=True
        )
    )
    if estimation.prior:
        parts = zip(own_gaussians(estimation.prior), statistics.sums, hmms.columns, strict=True)
        streams = tuple(
            toward_prior(prior, sums, estimation.smoothing.seed, hmms.variance_floor[columns])
            for prior, sums, columns in parts
        )
    transitions = _transitions(hmms, statistics.transitions, estimation.smoothing.transitions)
    if statistics.short_pauses_offered:
        number = hmms.phones[SHORT_PAUSE].transitions
        matrix = transitions[number]
        made = statistics.transitions[number, :, len(matrix) - 1].sum()
        probability = np.clip(made / statistics.short_pauses_offered, 1e-3, 1 - 1e-3)
        matrix[0] *= probability / matrix[0, :-1].sum()
        matrix[0, -1] = 1 - probability
    return replace(hmms, streams=streams, transitions=transitions)


def with_codebooks_of(old: HmmSet, new: HmmSet) -> HmmSet:
    """Return `new` with the old shared Gaussians, on which states that were not trained also
    rely."""
    streams = tuple(
        replace(before, weights=after.weights) if isinstance(before, Codebook) else after
        for before, after in zip(old.streams, new.streams, strict=True)
    )
    return replace(new, streams=streams)


def split_heaviest(mixtures: Mixtures, count: int) -> Mixtures:
    """Split each state's heaviest Gaussian in two, until the state has `count` Gaussians."""
    gaussians, offsets = [], [0]
    for first, stop in zip(mixtures.offsets, mixtures.offsets[1:], strict=False):
        own = [
            (mixtures.means[row], mixtures.variances[row], mixtures.weights[row])
            for row in range(first, stop)
        ]
        while len(own) < count:
            heaviest = int(np.argmax([weight for _, _, weight in own]))
            mean, variance, weight = own[heaviest]
            frame_shift = _SPLIT_DISTANCE * np.sqrt(variance)
            own[heaviest] = (mean + frame_shift, variance, weight / 2)
            own.append((mean - frame_shift, variance, weight / 2))
        gaussians += own
        offsets.append(len(gaussians))
    means, variances, weights = map(np.array, zip(*gaussians, strict=True))
    return Mixtures(means, variances, weights, np.array(offsets))


def _mixtures(
    old: Mixtures,
    sums: Floats,
    floor: Floats,
    phone_of_state: Ints,
    class_of_phone: Ints,
    estimation: Estimation,
) -> Mixtures:
    smoothing, owners = estimation.smoothing, old.owners
    plain, squared, frames = split_sums(sums)
    scatter = squared - plain**2 / np.maximum(frames, 1e-10)
    within = scatter.sum(axis=0) / frames.sum()
    variances = _blend(scatter, frames, within, smoothing.variances)

    phone_sums = _grouped(sums, phone_of_state[owners], len(class_of_phone))
    class_sums = _grouped(phone_sums, class_of_phone, class_of_phone.max() + 1)
    prior = plain.sum(axis=0) / frames.sum()
    for level, members in ((class_sums, class_of_phone), (phone_sums, phone_of_state[owners])):
        level_plain, _, level_frames = split_sums(level)
        prior = _blend(level_plain, level_frames, prior, smoothing.phones)[members]
    # The Gaussians of a state share the pull, or it would undo their splitting.
    means = _blend(plain, frames, prior, smoothing.means * old.weights[:, None])

    seen = frames >= _MIN_FRAMES
    state_frames = _grouped(frames, owners, old.state_count)[owners, 0]
    shares = np.maximum(frames[:, 0] / np.maximum(state_frames, 1e-10), _MIN_WEIGHT)
    weights = np.where(state_frames >= _MIN_FRAMES, shares, old.weights)
    return Mixtures(
        np.where(seen, means, old.means),
        np.where(seen, np.maximum(variances, floor), old.variances),
        weights / np.bincount(owners, weights)[owners],
        old.offsets,
    )


def toward_prior(prior: Mixtures, sums: Floats, weight: float, floor: Floats) -> Mixtures:
    """Return the MAP estimate, in which each Gaussian of `prior` counts as `weight` frames."""
    plain, squared, frames = split_sums(sums)
    means = _blend(plain, frames, prior.means, weight)
    scatter = squared - 2 * means * plain + frames * means**2
    variances = _blend(scatter, frames, prior.variances, _VARIANCE_PATIENCE * weight)
    state_frames = _grouped(frames, prior.owners, prior.state_count)[prior.owners, 0]
    weights = _blend(frames[:, 0], state_frames, prior.weights, weight)
    return Mixtures(means, np.maximum(variances, floor), weights, prior.offsets)


def _codebook(
    old: Codebook, sums: Floats, floor: Floats, phone_of_state: Ints, estimation: Estimation
) -> Codebook:
    plain, squared, frames = split_sums(sums[:, : -old.state_count])
    means = plain / np.maximum(frames, 1e-10)
    scatter = squared - plain * means
    variances = _blend(
        scatter, frames, scatter.sum(axis=0) / frames.sum(), estimation.smoothing.variances
    )

    counts = sums[:, -old.state_count :].T
    of_phones = _normalised(_grouped(counts, phone_of_state, phone_of_state.max() + 1))
    shares = _normalised(counts + estimation.smoothing.means * of_phones[phone_of_state])
    weights = _normalised(np.maximum(shares, _MIN_SHARED_WEIGHT))
    seen = frames >= _MIN_FRAMES
    return Codebook(
        np.where(seen, means, old.means),
        np.where(seen, np.maximum(variances, floor), old.variances),
        np.where(counts.sum(axis=1, keepdims=True) >= _MIN_FRAMES, weights, old.weights),
        old.best,
    )


def _transitions(hmms: HmmSet, counts: Floats, smoothing: float) -> tuple[Floats, ...]:
    pauses = {hmms.phones[p].transitions for p in (SILENCE, SHORT_PAUSE) if p in hmms.phones}
    pooled: dict[int, Floats] = {}
    for number, old in enumerate(hmms.transitions):
        if number not in pauses:
            pooled[len(old)] = pooled.get(len(old), 0) + counts[number, : len(old), : len(old)]
    matrices = []
    for number, old in enumerate(hmms.transitions):
        # A trace of the old matrix keeps every allowed transition possible, and every row whole.
        allowed = old > 0
        prior = _normalised(pooled.get(len(old), old) * allowed + 1e-3 * old)
        own = counts[number, : len(old), : len(old)] * allowed
        matrix = _normalised(own + (smoothing if own.any() else 0) * prior + 1e-3 * old)
        matrix[0] = old[0]
        matrices.append(np.where(allowed, np.maximum(matrix, _MIN_WEIGHT), 0))
    return tuple(matrices)


def _blend(total: Floats, frames: Floats, prior: Floats, weight: Floats | float) -> Floats:
    return (total + (weight + 1e-10) * prior) / (frames + weight + 1e-10)


def _grouped(rows: Floats, groups: Ints, count: int) -> Floats:
    totals = np.zeros((count, rows.shape[1]))
    np.add.at(totals, groups, rows)
    return totals


def _normalised(matrix: Floats) -> Floats:
    return matrix / np.maximum(matrix.sum(axis=1, keepdims=True), 1e-30)
