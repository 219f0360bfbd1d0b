"""Cepstra of windowed frames. Each function returns c1 to cN, then c0."""

from collections.abc import Callable
from functools import cache

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.features.frames import mel_edges, mel_spectra
from htkseg.features.prediction import all_pole_cepstra, autocorrelate
from htkseg.features.settings import FeatureSettings


def mfcc(frames: Floats, settings: FeatureSettings) -> Floats:
    """Return the mel-frequency cepstral coefficients of each frame."""
    return np.log(np.maximum(mel_spectra(frames, settings), 1)) @ _cosines(settings)


def plp(frames: Floats, settings: FeatureSettings) -> Floats:
    """Return the cepstra of perceptual linear prediction for each frame."""
    loudness = np.maximum(mel_spectra(frames, settings), 1) ** np.float32(settings.compression)
    return _liftered_all_pole(_loudness_to_lags(settings) @ loudness.T, settings)


def lpc_cepstra(frames: Floats, settings: FeatureSettings) -> Floats:
    """Return the cepstra of each frame's linear prediction filter."""
    return _liftered_all_pole(autocorrelate(frames, settings.window, settings.lpc_order), settings)


CEPSTRA: dict[str, Callable[[Floats, FeatureSettings], Floats]] = {
    "MFCC": mfcc,
    "PLP": plp,
    "LPCEPSTRA": lpc_cepstra,
}


def _liftered_all_pole(lags: Floats, settings: FeatureSettings) -> Floats:
    return all_pole_cepstra(lags, settings.cepstra).T * _lifter(settings)


@cache
def _lifter(settings: FeatureSettings) -> Floats:
    orders = np.r_[1 : settings.cepstra + 1, 0]
    if not settings.lifter:
        return np.ones(len(orders), np.float32)
    return (1 + settings.lifter / 2 * np.sin(np.pi * orders / settings.lifter)).astype(np.float32)


@cache
def _cosines(settings: FeatureSettings) -> Floats:
    count = settings.channels
    angles = np.outer(np.arange(count) + 0.5, np.r_[1 : settings.cepstra + 1, 0]) * np.pi / count
    return (np.sqrt(2 / count) * np.cos(angles) * _lifter(settings)).astype(np.float32)


@cache
def _loudness_to_lags(settings: FeatureSettings) -> Floats:
    """Weigh each channel for equal loudness, and take the inverse Fourier transform."""
    squared = (700 * np.expm1(mel_edges(settings)[1:-1] / 1127)) ** 2
    equal_loudness = (squared / (squared + 1.6e5)) ** 2 * (squared + 1.44e6) / (squared + 9.61e6)
    steps = settings.channels + 1
    cosines = np.cos(np.outer(range(settings.lpc_order + 1), range(steps + 1)) * np.pi / steps)
    # The first and last channels also stand for the two ends of the spectrum.
    transform = 2 * cosines[:, 1:-1]
    transform[:, [0, -1]] += cosines[:, [0, -1]]
    return (transform / (2 * steps) * equal_loudness**settings.compression).astype(np.float32)
