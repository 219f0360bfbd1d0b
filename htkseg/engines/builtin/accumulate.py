"""Gathers one shard's statistics for a pass of training."""

from collections.abc import Collection

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.core.errors import AlignmentError
from htkseg.core.gaussians import moments_of
from htkseg.core.graph import Graph, Node
from htkseg.core.hmm import SHORT_PAUSE
from htkseg.core.segmentation import Segmentation
from htkseg.engines.builtin.one_call import accumulate_utterance
from htkseg.engines.protocol import Estimation
from htkseg.features.settings import FeatureSettings
from htkseg.features.store import FeatureShard, Task
from htkseg.hmm.search.forward_backward import forward_backward
from htkseg.hmm.search.scoring import Scorer, Statistics, min_frames, require_frames
from htkseg.hmm.search.units import PhoneNetwork, chain_of


def overall_sums(shard: FeatureShard) -> Floats:
    """Return the sums of x, of x² and of frames over a whole shard."""
    return moments_of(np.concatenate(list(shard.load().values()))).sum(axis=0, dtype=np.float64)


def embedded(
    scorer: Scorer, frame_shift: float, estimation: Estimation, task: Task[Graph]
) -> Statistics:
    """Accumulate a shard's statistics for embedded Baum-Welch, by the posteriors of the states.

    Undamped, a forward beam must be about twice HERest's backward one to keep the same paths.
    """
    statistics, beam = scorer.empty_statistics(), estimation.beam * (1 + estimation.scale)
    for name, features, graph in task.load():
        try:
            phones = scorer.topologies.spell_out(graph)
            log_probability = _accumulate_plainly(
                scorer, phones, features, estimation.scale, beam, statistics
            )
            if log_probability == -np.inf:  # other models, or an error to be told
                network, states = scorer.topologies.expand(phones)
                require_frames(network, len(features), frame_shift)
                scores, counts = scorer.score(features, states), statistics.transitions.ravel()
                found, log_probability = forward_backward(
                    network, scores.total, estimation.scale, beam, counts
                )
                rows = network.row[found.state]
                scorer.accumulate(scores, found.frame, rows, found.occupancy, statistics)
        except AlignmentError as error:
            statistics.failures[name] = error
            continue
        statistics.log_likelihood += log_probability / estimation.scale
        statistics.frames += len(features)
        statistics.short_pauses_offered += graph.nodes.count(Node((SHORT_PAUSE,)))
    return statistics


def _accumulate_plainly(
    scorer: Scorer,
    phones: PhoneNetwork,
    features: Floats,
    scale: float,
    beam: float,
    statistics: Statistics,
) -> float:
    """Accumulate one recording by the fast path for one stream of mixtures.

    Return its log probability, or -inf, having added nothing, if the model is of another kind or no
    path fits.
    """
    if not (stream := scorer.plain_mixtures) or not len(features):
        return -np.inf
    counts, sums = statistics.transitions.ravel(), statistics.sums[0]
    log_probability, rows, occupancy, moments = accumulate_utterance(
        phones,
        scorer.topologies.shapes,
        stream.for_deferring,
        np.ascontiguousarray(features),
        float(scale),
        float(beam),
        counts,
        sums,
    )
    if len(rows):
        sums[rows] += occupancy @ moments
    return log_probability


def evenly_cut(
    scorer: Scorer, settings: FeatureSettings, kept: Collection[str], task: Task[Segmentation]
) -> Statistics:
    """Accumulate a shard's statistics with each phone cut into equal parts, one for each state."""
    statistics, topologies = scorer.empty_statistics(), scorer.topologies
    index = {
        phone: number for phone, number in scorer.hmms.phone_numbers.items() if phone not in kept
    }
    for _, features, segmentation in task.load():
        frames = np.arange(len(features), dtype=np.int32)
        centres = settings.origin + (frames + 0.5) * settings.frame_shift
        times = segmentation.times
        phone = np.searchsorted(times[1:-1], centres, "right")
        hmm = np.array([index.get(label, -1) for label in segmentation.labels])[phone]
        position = (centres - times[phone]) / np.diff(times)[phone]
        sizes = topologies.sizes[hmm]
        part = np.clip((position * sizes).astype(int), 0, sizes - 1)
        leaves = np.append((np.diff(phone) > 0) | (np.diff(part) > 0), True)[: len(frames)]
        known = hmm >= 0
        hmm, part, leaves = hmm[known], part[known], leaves[known]
        states, rows = np.unique(topologies.states[hmm, part], return_inverse=True)
        scores, whole = scorer.score(features, states), np.ones(len(rows), np.float32)
        scorer.accumulate(scores, frames[known], rows.astype(np.uint32), whole, statistics)
        np.add.at(statistics.transitions, (topologies.matrix[hmm], part + 1, part + 1 + leaves), 1)
    return statistics


def within_segments(
    scorer: Scorer,
    settings: FeatureSettings,
    kept: Collection[str],
    estimation: Estimation,
    task: Task[Segmentation],
) -> Statistics:
    """Accumulate Baum-Welch statistics for each phone alone, between its own boundaries."""
    statistics, counts = scorer.empty_statistics(), scorer.topologies.no_counts()
    pieces: dict[str, list[Floats]] = {}
    for _, features, segmentation in task.load():
        edges = np.rint((segmentation.times[1:-1] - settings.origin) / settings.frame_shift)
        parts = np.split(features, np.maximum(edges, 0).astype(int))
        for label, part in zip(segmentation.labels, parts, strict=True):
            if label in scorer.hmms.phones and label not in kept:
                pieces.setdefault(label, []).append(part)
    for phone, parts in pieces.items():
        alone = chain_of(np.array([scorer.hmms.phone_numbers[phone]]))
        network, states = scorer.topologies.expand(alone)
        scores, start = scorer.score(np.concatenate(parts), states), 0
        for part in parts:
            if len(part) >= min_frames(network):
                own = np.ascontiguousarray(scores.total[:, start : start + len(part)])
                found, _ = forward_backward(network, own, estimation.scale, estimation.beam, counts)
                rows = network.row[found.state]
                scorer.accumulate(scores, found.frame + start, rows, found.occupancy, statistics)
            start += len(part)
    statistics.transitions += counts.reshape(statistics.transitions.shape)
    return statistics
