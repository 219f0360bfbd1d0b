"""A source-filter synthesiser whose boundaries are known to the sample.

Every glottal pulse and every grain of aspiration rings through the formants of its moment.
The formants move smoothly across boundaries; the excitation cross-fades, centred on them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from htkseg.core.arrays import Floats, Ints
from tools.synthetic_phones import OFF, Sound

RATE = 16000

_RING = 512  # samples for which a pulse rings
_GRAIN = 80
_HALF_FADE = 48
_TRANSITION = 0.025 * RATE  # on each side of a boundary
_HERTZ = np.fft.rfftfreq(_RING, 1 / RATE)
_UPPER_FORMANTS = (3450, 4450, 5500, 6500, 7500, 8500)
_BANDWIDTHS = np.array([75, 100, 150, 230, 320, 450, 600, 800, 1000])
_VOWEL_RMS = 0.025
_NOISE_FLOOR = -46.0


@dataclass(frozen=True)
class Voice:
    """`pitch` is in Hz. `tract_length` and `speed` are relative to the table of phones."""

    pitch: float
    tract_length: float
    speed: float


def sample_edges(sounds: Sequence[Sound]) -> Ints:
    """The sample at which each sound starts, and the total. All fall on whole milliseconds."""
    return np.cumsum([0] + [round(sound.seconds * 1000) * RATE // 1000 for sound in sounds])


def synthesise(sounds: Sequence[Sound], voice: Voice, rng: np.random.Generator) -> Floats:
    """The sounds in a row, over a low noise floor."""
    edges = sample_edges(sounds)
    total = int(edges[-1])
    formants = _formant_tracks(sounds, edges, rng) / voice.tract_length
    pulses = _glottal_pulses(total, voice.pitch, rng)
    wave = _gain(_NOISE_FLOOR) * rng.standard_normal(total)
    for sound, start, end in zip(sounds, edges[:-1], edges[1:], strict=True):
        first, stop = max(0, start - _HALF_FADE), min(total, end + _HALF_FADE)
        mix = np.zeros(stop - first)
        if sound.voicing > OFF:
            mix += _at_level(_voicing(sound, pulses, formants, first, stop), sound.voicing)
        if sound.aspiration > OFF:
            mix += _at_level(_aspiration(formants[first:stop], rng), sound.aspiration)
        if sound.friction > OFF:
            mix += _at_level(_friction(sound, len(mix), voice, rng), sound.friction)
        inside = np.minimum(np.arange(len(mix)), np.arange(len(mix))[::-1])
        fade = np.sin(np.pi / 2 * np.minimum(1, inside / (2 * _HALF_FADE))) ** 2
        wave[first:stop] += _gain(rng.normal(0, 1.5)) * fade * mix
    return _VOWEL_RMS * wave


def _gain(decibels: float) -> float:
    return 10 ** (decibels / 20)


def _at_level(wave: Floats, decibels: float) -> Floats:
    return wave * (_gain(decibels) / np.sqrt(np.mean(wave**2)))


def _formant_tracks(sounds: Sequence[Sound], edges: Ints, rng: np.random.Generator) -> Floats:
    """Every formant at every sample. No two tokens of a phone hit quite the same target."""
    times, targets = [], []
    for sound, start, end in zip(sounds, edges[:-1], edges[1:], strict=True):
        if sound.formants:
            transition = min(_TRANSITION, 0.4 * (end - start))
            miss = rng.normal(1, 0.02, 3)
            times += [start + transition, end - transition]
            targets += [miss * sound.formants, miss * (sound.glide or sound.formants)]
    samples = np.arange(edges[-1])
    moving = [np.interp(samples, times, track) for track in np.transpose(targets)]
    return np.column_stack(moving + [np.full(len(samples), hz) for hz in _UPPER_FORMANTS])


def _glottal_pulses(total: int, pitch: float, rng: np.random.Generator) -> Floats:
    """Pulse times in samples, for a pitch that falls over the sentence, with accents and jitter."""
    accents = rng.normal(0, 0.06, 2 + 4 * total // RATE)
    pulses, now = [], 0.0
    while now < total:
        pulses.append(now)
        accent = np.interp(now / total, np.linspace(0, 1, len(accents)), accents)
        now += RATE / (pitch * (1.12 - 0.26 * now / total + accent)) * rng.normal(1, 0.006)
    return np.array(pulses)


def _resonance(centre: float, bandwidth: float) -> NDArray[np.complex128]:
    pole, s = complex(-bandwidth / 2, centre), 1j * _HERTZ
    return abs(pole) ** 2 / ((s - pole) * (s - pole.conjugate()))


def _tract(formants: Floats, damping: float = 1) -> NDArray[np.complex128]:
    resonances = map(_resonance, formants, damping * _BANDWIDTHS)
    return np.prod(list(resonances), axis=0)


def _voicing(sound: Sound, pulses: Floats, formants: Floats, first: int, stop: int) -> Floats:
    # Glottal flow falls by 12 dB an octave, and radiation from the lips gives 6 back.
    source: NDArray[Any] = 1j * _HERTZ / (1 + 1j * _HERTZ / 120) ** 2
    if sound.muffled:
        source /= (1 + 1j * _HERTZ / 400) ** 2
    if sound.antiformant:
        source *= _resonance(1000, 250) / _resonance(sound.antiformant, 250)
        source /= 1 + 1j * _HERTZ / 900
    origin = first - _RING
    wave = np.zeros(stop - origin + _RING)
    for pulse in pulses[(pulses >= origin) & (pulses < stop)]:
        sample = int(pulse)
        delay = np.exp(-2j * np.pi * _HERTZ * (pulse - sample) / RATE)
        ring = np.fft.irfft(source * delay * _tract(formants[sample]))
        wave[sample - origin : sample - origin + _RING] += _at_level(ring, 0)
    return wave[_RING:-_RING]


def _aspiration(formants: Floats, rng: np.random.Generator) -> Floats:
    # An open glottis damps the formants, the first most of all.
    source = 1j * _HERTZ / (1 + 1j * _HERTZ / 900) ** 2
    wave = np.zeros(len(formants) + _RING)
    for sample in range(0, len(formants), _GRAIN):
        grain = np.fft.rfft(rng.standard_normal(_GRAIN), _RING)
        wave[sample : sample + _RING] += np.fft.irfft(grain * source * _tract(formants[sample], 2))
    return wave[:-_RING]


def _friction(sound: Sound, length: int, voice: Voice, rng: np.random.Generator) -> Floats:
    # The cavity in front of a constriction differs less between people than the whole tract.
    hertz = np.fft.rfftfreq(length, 1 / RATE) * voice.tract_length**0.5 * rng.normal(1, 0.02)
    shape = sum(height / (1 + (2 * (hertz - at) / width) ** 2) for at, width, height in sound.peaks)
    noise = np.fft.irfft(shape * np.fft.rfft(rng.standard_normal(length)), length)
    return noise * np.exp(-2 * np.arange(length) / length) if sound.burst else noise
