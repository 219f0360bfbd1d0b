"""Tied-state triphones and biphones, by the decision trees of Young, Odell and Woodland (1994)."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from htkseg.core.annotation import SILENCE
from htkseg.core.arrays import Floats, Ints
from htkseg.core.errors import AlignmentError
from htkseg.core.gaussians import moments_of
from htkseg.core.graph import Graph
from htkseg.core.hmm import NO_CONTEXT, SHORT_PAUSE, Contexts, Hmm, HmmSet, Mixtures
from htkseg.core.transcript import SPOKEN_NOISE
from htkseg.core.trees import Grower
from htkseg.engines.protocol import Estimation, Tying
from htkseg.features.store import Task
from htkseg.hmm.search.forward_backward import forward_backward
from htkseg.hmm.search.scoring import Scorer
from htkseg.hmm.search.units import spell_out
from htkseg.hmm.topology import own_gaussians

_SIDES = {"left": [0], "right": [1], "both": [0, 1]}

# Rows of (phone, state, left, right), and the summed moments of each.
Accumulated = tuple[Ints, Floats]


def accumulate_contexts(scorer: Scorer, estimation: Estimation, task: Task[Graph]) -> Accumulated:
    """Accumulate a shard's statistics for every context, by the posteriors of the monophones."""
    hmms, parts = scorer.hmms, []
    pause = hmms.phone_numbers.get(SHORT_PAUSE, -1)
    for _, features, graph in task.load():
        phones = spell_out(graph, hmms)
        network, states = scorer.topologies.expand(phones)
        try:
            scores, counts = scorer.score(features, states).total, scorer.topologies.no_counts()
            posteriors, _ = forward_backward(
                network, scores, estimation.scale, estimation.beam, counts
            )
        except AlignmentError:
            continue  # the passes around this step report it
        spoken = np.flatnonzero(phones.hmm != pause)
        left, right = np.full((2, len(phones.hmm)), NO_CONTEXT)
        left[spoken[1:]], right[spoken[:-1]] = phones.hmm[spoken[:-1]], phones.hmm[spoken[1:]]
        unit = network.unit
        position = np.arange(len(unit)) - np.searchsorted(unit, unit)
        keys = np.column_stack((phones.hmm[unit], position, left[unit], right[unit]))
        occupancy = np.zeros((len(unit), len(features)), np.float32)
        occupancy[posteriors.state, posteriors.frame] = posteriors.occupancy
        parts.append((keys, occupancy @ moments_of(features)))
    return merged(parts, hmms)


def merged(parts: Iterable[Accumulated], hmms: HmmSet) -> Accumulated:
    """Return the sum of the shards' statistics, context by context."""
    totals: dict[tuple[int, ...], Floats] = {}
    for keys, sums in parts:
        for key, row in zip(map(tuple, keys.tolist()), sums.astype(np.float64), strict=True):
            totals[key] = totals[key] + row if key in totals else row
    rows = np.reshape(list(totals.values()), (-1, 2 * len(hmms.variance_floor) + 1))
    return np.array(list(totals), int).reshape(-1, 4), rows


def tie(hmms: HmmSet, seen: Accumulated, tying: Tying) -> HmmSet:
    """Return tied-state models, with one Gaussian for each leaf of the trees.

    Pauses, noise and phones unseen in training keep one model.
    """
    keys, sums = seen
    names, count = list(hmms.phones), len(hmms.phones)
    asked = np.array([[name in group for name in [*names, None]] for group in tying.questions])
    grower = Grower(
        asked, _SIDES[tying.context], tying.min_gain, tying.min_frames, hmms.variance_floor
    )
    context_free = (SILENCE, SHORT_PAUSE, SPOKEN_NOISE, *tying.noises)
    kept: dict[int, int] = {}  # states that stay as they are: old number, new number
    leaves: list[Floats] = []
    shapes: list[Ints] = []  # for each phone, the state at each left, right and position
    for number, (name, model) in enumerate(hmms.phones.items()):
        shape = np.empty((count + 1, count + 1, len(model.states)), int)
        for position, state in enumerate(model.states):
            rows = (keys[:, 0] == number) & (keys[:, 1] == position)
            if name in context_free or sums[rows, -1].sum() < 1:
                shape[..., position] = ~kept.setdefault(state, len(kept))
            else:
                for where, total in grower.grow(keys[rows, 2:], sums[rows]):
                    shape[where, position] = len(leaves)
                    leaves.append(total)
        shapes.append(shape)

    phones: dict[str, Hmm] = {}
    units: list[Hmm] = []
    table = np.empty((count + 1, count, count + 1), np.int32)
    for number, (name, model) in enumerate(hmms.phones.items()):
        shape = np.where(shapes[number] < 0, ~shapes[number], shapes[number] + len(kept))
        distinct, which = np.unique(shape.reshape(-1, shape.shape[2]), axis=0, return_inverse=True)
        phones[name] = Hmm(tuple(shape[NO_CONTEXT, NO_CONTEXT].tolist()), model.transitions)
        if len(distinct) == 1:
            table[:, number] = number
        else:
            table[:, number] = count + len(units) + which.reshape(shape.shape[:2])
            units += [Hmm(tuple(states), model.transitions) for states in distinct.tolist()]
    streams = _streams(hmms, grower, np.array(list(kept)), np.reshape(leaves, (-1, sums.shape[1])))
    return replace(hmms, phones=phones, streams=streams, contexts=Contexts(table, tuple(units)))


def _streams(hmms: HmmSet, grower: Grower, kept: Ints, leaves: Floats) -> tuple[Mixtures, ...]:
    means, variances = grower.gaussians(leaves)
    return tuple(
        stream.select(kept).followed_by(Mixtures.single(means[:, columns], variances[:, columns]))
        for stream, columns in zip(own_gaussians(hmms), hmms.columns, strict=True)
    )
