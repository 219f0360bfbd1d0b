"""The network's input: log mel spectra at two time scales, relative to the speech nearby.

Only the level is normalised, not the spectrum's shape. So a single word, a long call and a file
of many voices are all treated alike, and no speaker labels are needed.
"""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from htkseg.core.arrays import Floats

RATE = 16000
SHIFT, WINDOW = 160, 320  # in samples
_BANDS = 40
# Two short windows in each frame, one on its first edge and one on its centre, show bursts.
_SHORT_WINDOW, _SHORT_STARTS, _SHORT_BANDS = 128, (16, 96), 12
INPUT_SIZE = _BANDS + len(_SHORT_STARTS) * _SHORT_BANDS

_PREEMPHASIS = 0.97
_BLOCK = 512  # frames, which stay in the processor's cache
_VOICE_BANDS = slice(3, 30)  # about 200 to 4,000 Hz, which every channel carries
# Levels are natural logarithms of power, in which 1 is 4.3 dB.
_CLICK_FRAMES = 9  # a peak half as long as this does not count as speech
_RELEASE = 0.003  # a frame: the speech level is forgotten at 1.3 dB a second
_QUICK_RELEASE = 0.05  # follows a change of talker within about a second
_SAME_VOICE = 3.0  # the peaks of one talker's words may differ by this much
_QUIETER_VOICE = 4.0  # the most that is made up for, since a pause is raised by as much
_QUIETEST_SPEECH = -14.0
_FLOOR = np.float32(np.exp(-18))  # below the speech level
_CENTRE, _SPREAD = -8, 4


def mel_power(samples: Floats, warp: float = 1.0) -> Floats:
    """Return the power in each band, a row a frame.

    `warp` stretches the frequency axis, in training.
    """
    count = max(0, (len(samples) - WINDOW) // SHIFT + 1)
    power = np.empty((count, INPUT_SIZE), np.float32)
    for first in range(0, count, _BLOCK):
        rows = power[first : first + _BLOCK]
        start = first * SHIFT
        part = samples[start : start + (len(rows) - 1) * SHIFT + WINDOW].astype(np.float32)
        part[1:] -= np.float32(_PREEMPHASIS) * part[:-1]
        frames = sliding_window_view(part, WINDOW)[::SHIFT]
        rows[:, :_BANDS] = _band_power(frames, 512, _BANDS, warp)
        for number, offset in enumerate(_SHORT_STARTS):
            short, column = frames[:, offset:][:, :_SHORT_WINDOW], _BANDS + number * _SHORT_BANDS
            rows[:, column : column + _SHORT_BANDS] = _band_power(
                short, _SHORT_WINDOW, _SHORT_BANDS, warp
            )
    return power


def speech_level(power: Floats) -> Floats:
    """For each frame, the log power of the loudest sound nearby, before or after it.

    It sinks toward a much quieter talker, who would otherwise be taken for the background.
    """
    levels = np.log(power[:, _VOICE_BANDS].sum(axis=1) + 1e-20)
    around = sliding_window_view(np.pad(levels, _CLICK_FRAMES // 2, "reflect"), _CLICK_FRAMES)
    steady = np.partition(around, _CLICK_FRAMES // 2, axis=1)[:, _CLICK_FRAMES // 2]
    loudest = _envelope(steady, _RELEASE)
    level = np.clip(
        _envelope(steady, _QUICK_RELEASE) + _SAME_VOICE, loudest - _QUIETER_VOICE, loudest
    )
    return np.maximum(level, _QUIETEST_SPEECH).astype(np.float32)


def normalised(power: Floats, level: Floats) -> Floats:
    """Log power relative to each frame's `level`, scaled to about -2.5 to 2."""
    relative = power * np.exp(-level)[:, None] + _FLOOR
    return (np.log(relative, out=relative) - _CENTRE) / _SPREAD


def _envelope(levels: Floats, release: float) -> Floats:
    """Each peak, fading on both sides by `release` a frame."""
    decay = release * np.arange(len(levels))
    earlier = np.maximum.accumulate(levels + decay) - decay
    later = np.maximum.accumulate((levels - decay)[::-1])[::-1] + decay
    return np.maximum(earlier, later)


def _band_power(frames: Floats, size: int, bands: int, warp: float) -> Floats:
    padded = np.zeros((len(frames), size), np.float32)
    np.multiply(frames, _hann(frames.shape[1]), out=padded[:, : frames.shape[1]])
    # numpy is as quick as scipy, which is slow to import, only if it scales and need not pad.
    spectrum = np.fft.rfft(padded, norm="forward").astype(np.complex64, copy=False)
    return (spectrum.real**2 + spectrum.imag**2) @ _mel_filters(size, bands, warp) * size**2


@cache
def _hann(size: int) -> Floats:
    window = np.sin(np.pi * (np.arange(size) + 0.5) / size) ** 2
    return (window / np.sqrt((window**2).sum())).astype(np.float32)


@cache
def _mel_filters(size: int, bands: int, warp: float) -> Floats:
    """Triangles from 40 to 7,600 Hz that each sum to 1, a column a band."""
    mels = np.log1p(np.fft.rfftfreq(size, 1 / RATE) * warp / 700)
    edges = np.linspace(np.log1p(40 / 700), np.log1p(7600 / 700), bands + 2)
    filters = np.maximum(0, 1 - abs(mels[:, None] - edges[1:-1]) / (edges[1] - edges[0]))
    return (filters / np.maximum(filters.sum(axis=0), 1e-6)).astype(np.float32)
