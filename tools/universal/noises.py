"""Synthetic background noises, of many kinds so that recorded ones are no surprise."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy.fft import irfft, rfft, rfftfreq

from htkseg.core.arrays import Floats
from tools.universal.clips import RATE

LENGTH = 5 * RATE
_TIME = np.arange(LENGTH) / RATE


def smooth_curve(random: Generator, places: Floats, knots: int, spread: float) -> Floats:
    """A random line through `knots` points, over `places` from 0 to 1."""
    return np.interp(places, np.linspace(0, 1, knots), random.normal(0, spread, knots))


def on_mel_scale(size: int) -> Floats:
    """Each bin of an FFT of this size, from 0 to 1."""
    return np.log1p(rfftfreq(size, 1 / RATE) / 700) / np.log1p(RATE / 2 / 700)


def _coloured(random: Generator, signal: Floats) -> Floats:
    hertz = np.maximum(rfftfreq(LENGTH, 1 / RATE), random.uniform(40, 300))
    decibels = smooth_curve(random, on_mel_scale(LENGTH), int(random.integers(3, 16)), 5)
    shape = 10 ** (random.uniform(0, 1.5) * decibels / 20) / hertz ** random.uniform(-0.1, 1.1)
    return irfft(rfft(signal) * shape, LENGTH)


def _steady(random: Generator) -> Floats:
    """Hiss, fans and rumble."""
    return _coloured(random, random.standard_normal(LENGTH))


def _swelling(random: Generator) -> Floats:
    """Wind, waves and traffic."""
    knots = int(np.exp(random.uniform(np.log(3), np.log(60))))
    return _steady(random) * 10 ** (smooth_curve(random, _TIME / _TIME[-1], knots, 6) / 20)


def _machine(random: Generator) -> Floats:
    """Mains hum and motors: harmonics over a beating noise."""
    pulses = np.zeros(LENGTH)
    pulses[:: round(RATE / random.choice([50, 60, 100, 120, random.uniform(20, 400)]))] = 1
    beat = 1 + random.uniform() * np.sin(2 * np.pi * random.uniform(2, 30) * _TIME)
    return _unit(_coloured(random, pulses)) + random.uniform() * beat * _unit(_steady(random))


def _impacts(random: Generator) -> Floats:
    """Clicks, knocks, steps, rain and crackle."""
    envelope = np.full(LENGTH, random.uniform(0, 0.1))
    fade = np.exp(-_TIME[: RATE // 2] / np.exp(random.uniform(np.log(0.001), np.log(0.1))))
    for start in random.integers(LENGTH - len(fade), size=int(np.exp(random.uniform(1.5, 5.5)))):
        envelope[start : start + len(fade)] += random.lognormal(0, 0.7) * fade
    return _steady(random) * envelope


def _tones(random: Generator) -> Floats:
    """Music, alarms, birds and other animals."""
    sound, is_bird = np.zeros(LENGTH), random.uniform() < 0.35
    for _ in range(random.integers(4, 25)):
        count = int(RATE * random.uniform(0.04, 0.3 if is_bird else 1.2))
        place, start = np.linspace(0, 1, count), random.integers(LENGTH - count)
        pitch = random.uniform(1500, 6000) if is_bird else np.exp(random.uniform(4.2, 7.2))
        bend = smooth_curve(random, place, 4, 0.15 if is_bird or random.uniform() < 0.3 else 0)
        phase = 2 * np.pi * np.cumsum(pitch * np.exp(bend)) / RATE
        harmonics = range(1, min(9, int(7000 / pitch) + 1))
        note = sum(random.uniform() / k * np.sin(k * phase) for k in harmonics)
        attack = np.minimum(1, 30 * np.minimum(place, 1 - place))
        sound[start : start + count] += note * attack * np.exp(-random.uniform(0, 4) * place)
    return _unit(sound) + random.uniform(0, 0.4) * _unit(_steady(random))


def _unit(sound: Floats) -> Floats:
    return sound / (sound.std() + 1e-12)


_KINDS: dict[Callable[[Generator], Floats], float] = {
    _steady: 0.35,
    _swelling: 0.2,
    _machine: 0.1,
    _impacts: 0.18,
    _tones: 0.17,
}


def synthetic_noise(random: Generator) -> Floats:
    """Five seconds of a random kind of noise, with a power of 1."""
    kind = list(_KINDS)[random.choice(len(_KINDS), p=list(_KINDS.values()))]
    return _unit(kind(random)).astype(np.float32)
