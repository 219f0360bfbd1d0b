"""Speaker normalisation as nearly as a bare HVite has it, and the way back.

HVite can remove each recording's mean, but knows no speakers and scales nothing. So the
Gaussians are moved to where the training corpus's average speaker has them.
"""

from dataclasses import replace

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.core.errors import HtksegError
from htkseg.core.hmm import HmmSet
from htkseg.features.settings import FeatureSettings
from htkseg.models.trained import TrainedModel


def htk_features(settings: FeatureSettings) -> FeatureSettings:
    if settings.normalise == "none":
        return settings
    kind = settings.kind if settings.has("Z") else f"{settings.kind}_Z"
    return settings.model_copy(update={"kind": kind, "normalise": "none"})


def for_htk_features(trained: TrainedModel) -> HmmSet:
    """Return the model's HMMs, for its `htk_features`."""
    offset, spread = _average_speaker(trained)
    return _mapped(trained.hmms, spread, offset)


def for_own_features(hmms: HmmSet, trained: TrainedModel) -> HmmSet:
    """Convert HMMs for the model's `htk_features` back to the model's own features."""
    offset, spread = _average_speaker(trained)
    return _mapped(hmms, 1 / spread, -offset / spread)


def _average_speaker(trained: TrainedModel) -> tuple[Floats, Floats]:
    settings = trained.recipe.features
    offset = np.zeros(settings.size)
    if settings.normalise == "none":
        return offset, np.ones(settings.size)
    if trained.average_norm is None:
        raise HtksegError(
            "the model has 'normalise: speaker' but does not hold its speakers' average scale, "
            "which HTK needs; train it again"
        )
    if settings.has("E"):  # _Z leaves the energy's mean in
        offset[settings.statics - 1] = trained.average_norm.mean[settings.statics - 1]
    return offset, 1 / trained.average_norm.scale.astype(float)


def _mapped(hmms: HmmSet, gain: Floats, offset: Floats) -> HmmSet:
    streams = tuple(
        replace(s, means=s.means * gain[own] + offset[own], variances=s.variances * gain[own] ** 2)
        for s, own in zip(hmms.gaussian_streams, hmms.columns, strict=True)
    )
    return replace(hmms, streams=streams, variance_floor=hmms.variance_floor * gain**2)
