"""Fits models to one speaker: a linear transform of all means (MLLR), then each Gaussian (MAP)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from htkseg.core.annotation import SILENCE
from htkseg.core.arrays import Bools, Floats
from htkseg.core.gaussians import split_sums
from htkseg.core.graph import Graph
from htkseg.core.hmm import HmmSet, Mixtures
from htkseg.engines.builtin.accumulate import embedded
from htkseg.engines.builtin.update import toward_prior
from htkseg.engines.protocol import AdaptSettings, Estimation
from htkseg.features.store import Task
from htkseg.hmm.search.scoring import Scorer
from htkseg.hmm.topology import own_gaussians


def adapted(
    hmms: HmmSet, frame_shift: float, settings: AdaptSettings, tasks: Sequence[Task[Graph]]
) -> HmmSet:
    """Return the models adapted to one speaker, by MLLR and then MAP.

    `tasks` hold the speaker's recordings. Each pass starts again from `hmms`, with statistics
    gathered by the last pass's models.
    """
    fitted, silence = hmms, hmms.phones[SILENCE].states
    for _ in range(settings.passes):
        scorer = Scorer(fitted)
        total = scorer.empty_statistics()
        for task in tasks:
            total += embedded(scorer, frame_shift, Estimation(scale=settings.scale), task)
        streams = []
        for stream, sums, columns in zip(
            own_gaussians(hmms), total.sums, hmms.columns, strict=True
        ):
            moved = _transformed(stream, sums, ~np.isin(stream.owners, silence), settings.transform)
            streams.append(
                toward_prior(moved, sums, settings.gaussians, hmms.variance_floor[columns])
            )
        fitted = replace(hmms, streams=tuple(streams))
    return fitted


def _transformed(mixtures: Mixtures, sums: Floats, speech: Bools, prior_frames: float) -> Mixtures:
    """Return the likeliest transform of the speech Gaussians, were there also `prior_frames` of
    speech that they fit as they are."""
    means, precisions = mixtures.means[speech], 1 / mixtures.variances[speech]
    plain, _, frames = split_sums(sums[speech])
    inputs = np.column_stack((means, np.ones(len(means))))
    weights, misses = (
        (frames + prior_frames / len(means)) * precisions,
        (plain - frames * means) * precisions,
    )
    moved, ridge = mixtures.means.copy(), 1e-6 * np.eye(inputs.shape[1])
    for column in range(means.shape[1]):
        spread = (inputs.T * weights[:, column]) @ inputs
        shift = np.linalg.solve(spread + ridge, misses[:, column] @ inputs)
        moved[speech, column] += inputs @ shift
    return replace(mixtures, means=moved)
