"""Makes a stretch of speech sound as it would in another room, noise and channel."""

from collections.abc import Sequence

import numpy as np
import soxr
from numpy.random import Generator
from scipy.fft import irfft, rfft, rfftfreq

from htkseg.core.arrays import Floats, Ints
from tools.universal import rooms
from tools.universal.clips import RATE
from tools.universal.noises import on_mel_scale, smooth_curve, synthetic_noise

LENGTH = 40960  # of a stretch, whose first `rooms.LENGTH` samples only fill the room
_NOISES, _ROOMS, _CHANNELS = 2000, 1200, 1000
_MU = 255


class Augmenter:
    """`voices` make babble, and `pauses` are recorded background noise. Both are 16-bit."""

    def __init__(self, random: Generator, voices: Sequence[Ints], pauses: Sequence[Ints]) -> None:
        self._voices, self._pauses = voices, pauses
        self._noises = [synthetic_noise(random) for _ in range(_NOISES)]
        self._rooms = [rfft(rooms.impulse_response(random), LENGTH) for _ in range(_ROOMS)]
        self._microphones = [_channel(random, narrow=False) for _ in range(_CHANNELS)]
        self._telephones = [_channel(random, narrow=True) for _ in range(_CHANNELS)]

    def __call__(self, random: Generator, speech: Floats) -> Floats:
        """`speech` has a power of about 1 where it is loud."""
        spectrum, is_studio = rfft(speech), random.uniform() < 0.2
        if not is_studio and random.uniform() < 0.45:
            spectrum *= self._rooms[random.integers(_ROOMS)]
        if not is_studio and random.uniform() < 0.8:
            spectrum += rfft(self._background(random))
        is_telephone = random.uniform() < 0.17
        channels = self._telephones if is_telephone else self._microphones
        sound = irfft(spectrum * channels[random.integers(_CHANNELS)])[rooms.LENGTH :]
        if random.uniform() < 0.05:
            limit = abs(sound).max() * random.uniform(0.2, 0.8)
            sound = np.clip(sound, -limit, limit)
        if is_telephone and random.uniform() < 0.3:
            return soxr.resample(_mu_law(sound[::2], random), RATE // 2, RATE)
        return sound

    def _background(self, random: Generator) -> Floats:
        kind = random.uniform()
        if kind < 0.33:
            count = int(random.integers(1, 9))
            noise = sum(_stretch(random, self._voices) for _ in range(count))
            decibels = random.uniform(max(7, 19 - 3 * count), 25)  # one loud voice is a speaker
        else:
            recorded = kind < 0.47 and self._pauses
            noise = _stretch(random, self._pauses if recorded else self._noises)
            if random.uniform() < 0.3:
                noise += random.uniform() * _stretch(random, self._noises)
            decibels = random.triangular(-1, 9, 35)
        return np.asarray(np.float32(10 ** (-decibels / 20) / (np.std(noise) + 1e-9)) * noise)


def _stretch(random: Generator, sounds: Sequence[Floats | Ints]) -> Floats:
    """A random part of a random one, with a power of 1, repeated if it is too short."""
    sound = sounds[int(random.integers(len(sounds)))]
    if len(sound) < LENGTH:  # played to and fro, so that it does not click
        sound = np.resize(np.concatenate((sound, sound[::-1])), LENGTH + len(sound))
    part = sound[random.integers(len(sound) - LENGTH + 1) :][:LENGTH].astype(np.float32)
    return part / (part.std() + np.float32(1e-9))


def _channel(random: Generator, narrow: bool) -> Floats:
    """The gain at each frequency of a microphone or, if `narrow`, of a telephone line."""
    hertz, mels = rfftfreq(LENGTH, 1 / RATE) + 1, on_mel_scale(LENGTH)
    decibels = smooth_curve(random, mels, int(random.integers(3, 12)), random.uniform(0, 5))
    decibels += random.normal(0, 6) * (mels - 0.3)
    if narrow:
        low, high, top = random.uniform(100, 400), random.uniform(3200, 4000), 3950.0
    else:
        low, high = np.exp(random.uniform(np.log(20), np.log(200))), 20000
        top = random.uniform(4500, 8000) if random.uniform() < 0.15 else 9000
    band = 1 / (1 + (low / hertz) ** random.uniform(2, 8)) / (1 + (hertz / high) ** 16)
    edge = np.clip((top - hertz) / 200, 0, 1)
    return (10 ** (decibels / 20) * band * edge).astype(np.float32)


def _mu_law(sound: Floats, random: Generator) -> Floats:
    peak = abs(sound).max() * random.uniform(1, 10) + 1e-9
    levels = np.rint(127 * np.log1p(_MU * abs(sound) / peak) / np.log1p(_MU))
    return (np.sign(sound) * np.expm1(levels / 127 * np.log1p(_MU)) * peak / _MU).astype(np.float32)
