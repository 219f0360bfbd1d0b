"""The acoustic cues of the Galician hybrid: one value a millisecond, from 0 to 1."""

import numpy as np
import scipy  # its subpackages load on first use
import soxr

from htkseg.core.arrays import Floats
from htkseg.features.frames import FULL_SCALE, cut_frames, fft_size, mel_spectra
from htkseg.features.pitch import PITCH_RATE, track_pitch
from htkseg.features.settings import FeatureSettings
from htkseg.features.variation import VARIATION_NAMES, spectral_variations

STEP = 0.001
BAND_NAMES = ("B1", "B2", "B3", "B4", "B5", "B6")
CUE_NAMES = ("ZCR", "E", "F0", "SVF", *BAND_NAMES, *VARIATION_NAMES)

_ANALYSIS = FeatureSettings(rate=16000, shift_ms=1000 * STEP, window_ms=10, channels=24)
_BLOCK = 512  # frames at a time, which stay in the processor's cache
_RIPPLE = 7  # frames to average, or a window this short shows every pulse of a low voice
_RANGE_DB = 60  # below the peak; without a floor, digital silence would set the scale
_MIN_POWER = FULL_SCALE**-2


def compute_cues(samples: Floats, rate: int) -> dict[str, Floats]:
    """Return the track of each of `CUE_NAMES`.

    Value `n` is centred on `n * STEP` seconds, up to the recording's end.

    A cue that never changes is 0, and so is `F0` wherever there is no voice.
    """
    count = int(len(samples) / rate / STEP + 1e-6) + 1
    if len(samples) < rate * STEP:
        return {name: np.zeros(count, np.float32) for name in CUE_NAMES}
    signal = _resampled(np.asarray(samples, np.float32), rate, _ANALYSIS.rate)
    signal = signal - signal.mean()
    half = _ANALYSIS.window // 2
    padded = np.pad(signal, (half, half + 2 * _ANALYSIS.shift), mode="reflect")
    spectra, power = _spectra(padded, count, rate)
    bands = (spectra * spectra).reshape(len(BAND_NAMES), -1, count).mean(axis=1)

    cues = {"ZCR": _crossings(padded, count), "E": _log_power(_smoothed(power))}
    cues |= {name: _log_power(band) for name, band in zip(BAND_NAMES, bands, strict=True)}
    cues |= spectral_variations(_log_power(spectra * spectra), cues["E"])
    cues = {name: _normalised(values) for name, values in cues.items()}
    cues["SVF"] = _normalised(np.mean([cues[name] for name in VARIATION_NAMES], axis=0))
    hertz = track_pitch(_resampled(signal, _ANALYSIS.rate, PITCH_RATE), count)
    cues["F0"] = hertz / max(hertz.max(), np.float32(1))
    return {name: cues[name] for name in CUE_NAMES}


def _resampled(samples: Floats, rate: int, wanted: int) -> Floats:
    return samples if rate == wanted else np.asarray(soxr.resample(samples, rate, wanted, "LQ"))


def _spectra(padded: Floats, count: int, recorded_rate: int) -> tuple[Floats, Floats]:
    """Return a row for each mel filter within the recorded band, and the frames' energies."""
    settings = _ANALYSIS.model_copy(update={"high_hz": min(recorded_rate, _ANALYSIS.rate) / 2})
    spectra, power = np.empty((settings.channels, count), np.float32), np.empty(count, np.float32)
    block = np.zeros((_BLOCK, fft_size(settings)), np.float32)
    for first in range(0, count, _BLOCK):
        frames = block[: count - first]
        cut_frames(padded, first, frames, power[first:], settings)
        spectra[:, first : first + _BLOCK] = mel_spectra(frames, settings).T
    return _smoothed(spectra), power


def _crossings(padded: Floats, count: int) -> Floats:
    so_far = np.cumsum(np.diff(padded < 0, prepend=padded[0] < 0), dtype=np.int32)
    starts = np.arange(count) * _ANALYSIS.shift
    return (so_far[starts + _ANALYSIS.window - 1] - so_far[starts]).astype(np.float32)


def _smoothed(values: Floats) -> Floats:
    return np.asarray(scipy.ndimage.uniform_filter1d(values, _RIPPLE, mode="nearest"))


def _log_power(power: Floats) -> Floats:
    floor = max(float(power.max()) * 10 ** (-_RANGE_DB / 10), _MIN_POWER)
    return np.log(np.maximum(power, np.float32(floor)))


def _normalised(values: Floats) -> Floats:
    lifted = values - values.min()
    top = lifted.max()
    return lifted / top if top > 1e-4 else np.zeros_like(lifted)
