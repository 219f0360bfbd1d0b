"""From samples to windowed frames and their mel spectra, as the HTK Book defines them."""

from functools import cache

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.core.jit import bare_kernel
from htkseg.features.rounding import difference, plus_product, product, quotient
from htkseg.features.settings import FeatureSettings
from htkseg.formats.htk_parameters import UNITS_A_SECOND

FULL_SCALE = 32768.0  # HTK's floors assume 16-bit samples


def fft_size(settings: FeatureSettings) -> int:
    """Return the smallest power of two that holds a window."""
    return 1 << (settings.window - 1).bit_length()


def cut_frames(
    samples: Floats, first: int, frames: Floats, energy: Floats, settings: FeatureSettings
) -> None:
    """Fill the rows of `frames`, from frame `first` on, and `energy` with each one's energy.

    Columns beyond the window are left alone, as padding for the FFT.
    """
    _cut(
        samples[first * settings.shift :],
        settings.shift,
        _taper(settings.window, settings.hamming),
        np.float32(settings.preemphasis),
        settings.zero_mean,
        settings.raw_energy,
        frames,
        energy,
    )


def mel_spectra(frames: Floats, settings: FeatureSettings) -> Floats:
    """Return the output of each mel filter, for each row of `frames`."""
    # Unless it scales, numpy works in double precision. Undoing a power of two rounds nothing.
    spectra = np.fft.rfft(frames, norm="forward").astype(np.complex64, copy=False)
    magnitudes = np.empty(spectra.shape, np.float32)
    pairs, scale = spectra.view(np.float32).ravel(), np.float32(frames.shape[1])
    _magnitudes(pairs, scale, settings.use_power, magnitudes.ravel())
    return magnitudes @ _mel_filters(settings)


def mel(hertz: Floats) -> Floats:
    """Convert hertz to mels, by HTK's formula."""
    return 1127 * np.log1p(hertz / 700)


def mel_edges(settings: FeatureSettings) -> Floats:
    """Return the filters' centres on the mel scale, with the band's two ends around them."""
    low, high = mel(np.array([settings.low_hz, settings.high_hz or _filter_rate(settings) / 2]))
    return np.linspace(low, high, settings.channels + 2)


def _filter_rate(settings: FeatureSettings) -> float:
    """Return the sample rate by which HTK places its mel filters.

    HTK places its filters as if the sample period were a whole number of its time units.
    """
    return UNITS_A_SECOND / (UNITS_A_SECOND // settings.rate)


@cache
def _mel_filters(settings: FeatureSettings) -> Floats:
    size, edges, rate = fft_size(settings), mel_edges(settings), _filter_rate(settings)
    bins = np.arange(size // 2 + 1)
    distance = abs(mel(bins * rate / size)[:, None] - edges[1:-1]) / (edges[1] - edges[0])
    # Like HTK, leave out the bin nearest to each end of the band.
    lowest = int(settings.low_hz * size / rate + 1.5)
    highest = int((settings.high_hz or rate / 2) * size / rate - 0.5)
    inside = (bins >= lowest) & (bins <= highest)
    return (np.maximum(0, 1 - distance) * inside[:, None]).astype(np.float32)


@cache
def _taper(length: int, hamming: bool) -> Floats:
    # The angles are rounded to single precision, as in HTK: see `rounding`.
    angles = np.float32(2 * np.pi / (length - 1)) * np.arange(length, dtype=np.float32)
    shape = 0.54 - 0.46 * np.cos(angles.astype(np.float64)) if hamming else np.ones(length)
    return (FULL_SCALE * shape).astype(np.float32)


@bare_kernel
def _cut(
    samples: Floats,
    shift: int,
    taper: Floats,
    preemphasis: np.float32,
    zero_mean: bool,
    raw_energy: bool,
    frames: Floats,
    energy: Floats,
) -> None:
    length = len(taper)
    for t in range(len(frames)):
        source, frame = samples[t * shift : t * shift + length], frames[t]
        mean = np.float32(0)
        if zero_mean:
            for i in range(length):
                mean += source[i]
            mean = quotient(mean, np.float32(length))
        opening = product(difference(source[0], mean), np.float32(1) - preemphasis)
        frame[0] = product(opening, taper[0])
        later, later_taper, later_frame = source[1:], taper[1:], frame[1:]
        for i in range(length - 1):
            sample, before = difference(later[i], mean), difference(source[i], mean)
            later_frame[i] = product(plus_product(sample, -preemphasis, before), later_taper[i])
        total = np.float32(0)
        if raw_energy:
            for i in range(length):
                total += (source[i] - mean) * (source[i] - mean)
            total *= np.float32(FULL_SCALE * FULL_SCALE)
        else:
            for i in range(length):
                total += frame[i] * frame[i]
        energy[t] = total


@bare_kernel
def _magnitudes(pairs: Floats, scale: np.float32, squared: bool, out: Floats) -> None:
    for i in range(len(out)):
        real, imaginary = product(pairs[2 * i], scale), product(pairs[2 * i + 1], scale)
        power = real * real + imaginary * imaginary
        out[i] = power if squared else np.sqrt(power)
