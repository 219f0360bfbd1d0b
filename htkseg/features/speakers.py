"""Speaker normalisation: each speaker's cepstra get mean 0 and variance 1."""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.core.corpus_audio import CorpusAudio, Shard
from htkseg.core.gaussians import split_sums
from htkseg.core.jit import bare_kernel
from htkseg.core.workspace import Workspace
from htkseg.features.extract import extract
from htkseg.features.settings import FeatureSettings

_SAMPLING_SHIFT_MS = 20
_QUIET_AND_LOUD = (2, 99)  # percentiles of a recording's energy
_SPEECH_ABOVE = 0.25  # of the way from one to the other


class Norm(NamedTuple):
    """One speaker's mean and inverse standard deviation, for each column of the features."""

    mean: Floats
    scale: Floats

    def apply(self, features: Floats) -> Floats:
        """Normalise the features in place, and return them."""
        _shift_and_scale(features, self.mean, self.scale)
        return features


def static_sums(features: Floats, settings: FeatureSettings) -> Floats:
    """One recording's share of its speaker's statistics.

    With `speech_only` just its louder frames count, so that the share of silence does not
    change how speech looks.
    """
    statics = features[:, : settings.statics].astype(np.float64)
    if settings.speech_only and len(statics) and settings.statics > settings.cepstra:
        quiet, loud = np.percentile(statics[:, -1], _QUIET_AND_LOUD)
        statics = statics[statics[:, -1] >= quiet + _SPEECH_ABOVE * (loud - quiet)]
    return np.concatenate((statics.sum(axis=0), (statics**2).sum(axis=0), [len(statics)]))


def speaker_norms(sums: Iterable[tuple[str, Floats]], settings: FeatureSettings) -> dict[str, Norm]:
    """Return each speaker's mean and scale, from the recordings' sums.

    Derivatives are scaled as their statics are, as if computed after normalising.
    """
    totals: dict[str, Floats] = {}
    for speaker, share in sums:
        totals[speaker] = totals.get(speaker, 0) + share
    norms = {}
    for speaker, total in totals.items():
        plain, squared, count = split_sums(total)
        mean = plain / np.maximum(count, 1)
        spread = np.sqrt(np.maximum(squared / np.maximum(count, 1) - mean**2, 1e-6))
        means = np.pad(mean, (0, settings.size - settings.statics))
        scales = np.resize(1 / spread, settings.size)
        norms[speaker] = Norm(means.astype(np.float32), scales.astype(np.float32))
    return norms


def sample_norms(
    speech: CorpusAudio, settings: FeatureSettings, workspace: Workspace, units: float
) -> dict[str, Norm]:
    """Return the norms for features too dense to keep, from a sample of their frames."""
    shares = workspace.map(partial(_sample_shard, settings), speech.shards, units)
    return speaker_norms((share for shard in shares for share in shard), settings)


def _sample_shard(settings: FeatureSettings, shard: Shard) -> list[tuple[str, Floats]]:
    kind = "_".join(part for part in settings.kind.split("_") if part not in ("D", "A"))
    sparse = settings.model_copy(update={"kind": kind, "shift_ms": _SAMPLING_SHIFT_MS})
    return [
        (recording.speaker, static_sums(extract(samples, sparse), sparse))
        for recording, samples in zip(shard.recordings, shard.samples(), strict=True)
    ]


@bare_kernel
def _shift_and_scale(features: Floats, mean: Floats, scale: Floats) -> None:
    for t in range(len(features)):
        row = features[t]
        for i in range(len(row)):
            row[i] = (row[i] - mean[i]) * scale[i]
