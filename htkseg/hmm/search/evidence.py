"""How far the scores of a recording are believed, when they speak against its transcript."""

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.features.loudness import Loudness
from htkseg.hmm.settings import AlignSettings, FitScale

LEAST_TRUST = 0.2
_MARGIN = 0.3  # in log probability a frame, once the scores are weighed


def heed_loudness(
    scores: Floats, silence: Ints, garbage: int, loudness: Loudness | None, weight: float
) -> None:
    """Change `scores[row, frame]` so that silence wins in a pause, and loses to garbage in a
    loud sound. `silence` and `garbage` are rows, and the scores will count `weight` times."""
    if loudness is None or not len(silence):
        return
    margin, own = _MARGIN / weight, scores[silence]
    ceiling = np.where(loudness.quiet, own.max(axis=0) - margin, np.inf)
    np.minimum(scores, ceiling.astype(scores.dtype), out=scores)
    scores[silence] = np.minimum(own, np.where(loudness.loud, scores[garbage] - margin, np.inf))


def talk_scores(garbage: Floats, ceiling: Floats, settings: AlignSettings) -> Floats:
    """Each frame's score as untranscribed talk. `ceiling` is that of a free phone loop, which
    sinks with the right phone's wherever the sound is poor."""
    if settings.phone_loop is None:
        return garbage
    return np.maximum(garbage, ceiling - np.float32(settings.phone_loop))


def trust_in(fit: float, scale: FitScale) -> float:
    """From 1 for clear speech down to 0.2, by the `fit` of the words that were found.

    Where even those are hardly likelier than garbage, the model does not know this kind of
    sound, and its failure to find the other words says little.
    """
    share = max(fit, 0) / scale.clear if np.isfinite(fit) else 0
    return min(1.0, max(LEAST_TRUST, share**2))
