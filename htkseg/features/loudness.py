"""What a recording's loudness alone says about where its speech is.

A Gaussian model knows only the silence that it was trained on. Loudness needs no model: a pause
stays at the level of the background, whatever that sounds like, and speech rises far above it.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from htkseg.core.arrays import Bools, Floats
from htkseg.core.neural_states import FrontEnd
from htkseg.features.settings import FeatureSettings

_SMOOTHING = 0.05  # seconds
_BACKGROUND = 3.0  # seconds, whose lowest level is the background's
_SHORTEST_PAUSE = 0.25  # longer than a stop's closure
_EDGE = 0.05  # of a pause, where a weak sound may still be fading
_BOTTOM_AND_TOP = (5, 99)  # percentiles of the level
# Shares of the way from the bottom to the top.
_QUIET, _AUDIBLE, _MIDDLE, _LOUD = 0.12, 0.25, 0.5, 0.7


class Loudness(NamedTuple):
    """Which frames are surely a pause, which surely are not, and which rise out of the
    background at all."""

    quiet: Bools
    loud: Bools
    audible: Bools

    def of(self, frames: slice) -> "Loudness":
        return Loudness(*(each[frames] for each in self))


def energy_of(
    features: Floats, settings: FeatureSettings, network: FrontEnd | None
) -> Floats | None:
    """Return the column of c0 or log energy, if these features have one.

    A `network` gives none, and needs none: it has been trained on pauses of every kind.
    """
    has_energy = not network and settings.statics > settings.cepstra and not settings.has("N")
    return features[:, settings.statics - 1] if has_energy else None


def loudness_of(energy: Floats | None, frame_shift: float) -> Loudness | None:
    """Judge each frame by its log energy, which may have any offset and any positive scale."""
    if energy is None or len(energy) < 2:
        return None
    # Digital silence would make any background look loud.
    sounding = np.diff(energy, append=energy[-2]) != 0
    if not sounding.any():
        return None
    bottom, top = np.percentile(energy[sounding], _BOTTOM_AND_TOP)

    def around(values: Floats | Bools, seconds: float) -> Floats:
        reach = round(seconds / frame_shift / 2)
        return sliding_window_view(np.pad(values, reach, "edge"), 2 * reach + 1)

    level = np.where(sounding, energy - bottom, 0) / max(top - bottom, 1e-6)
    level = around(np.maximum(level, 0), _SMOOTHING).mean(axis=1)
    above_background = level - around(level, _BACKGROUND).min(axis=1)
    low = (above_background < _QUIET) & (level < _MIDDLE)
    middles = np.asarray(around(low, _SHORTEST_PAUSE).all(axis=1))
    quiet = np.asarray(around(middles, _SHORTEST_PAUSE - 2 * _EDGE).any(axis=1))
    audible = above_background > _AUDIBLE
    return Loudness(quiet, audible & (level > _LOUD), audible)
