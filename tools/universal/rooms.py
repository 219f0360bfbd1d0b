"""Simulated impulse responses of rooms. The direct sound comes first, so no boundary moves."""

import numpy as np
import pyroomacoustics
from numpy.random import Generator
from scipy.fft import irfft, rfft

from htkseg.core.arrays import Floats
from tools.universal.clips import RATE
from tools.universal.noises import on_mel_scale

LENGTH = RATE // 2
_BANDS = 4


def impulse_response(random: Generator) -> Floats:
    """Early reflections from a box-shaped room, and a diffuse tail, with an energy of 1."""
    response = random.uniform() * _reflections(random) + _tail(random)
    response *= 10 ** (random.uniform(-12, 9) / 20) / np.linalg.norm(response)
    response[0] = 1
    return (response / np.linalg.norm(response)).astype(np.float32)


def _reflections(random: Generator) -> Floats:
    size = random.uniform((2.5, 2.5, 2.3), (10, 8, 4))
    walls = pyroomacoustics.Material(random.uniform(0.1, 0.6))
    room = pyroomacoustics.ShoeBox(size, fs=RATE, materials=walls, max_order=4)
    room.add_source(size * random.uniform(0.1, 0.9, 3))
    microphone = size * random.uniform(0.1, 0.9, 3)
    room.add_microphone(microphone)
    room.image_source_model()
    images = room.sources[0]
    metres = np.linalg.norm(images.images.T - microphone, axis=1)
    delays = np.rint((metres - metres.min()) / room.c * RATE).astype(int)
    response = np.bincount(delays, images.damping[0] / metres, LENGTH)[:LENGTH]
    response[0] = 0
    return response / np.linalg.norm(response)


def _tail(random: Generator) -> Floats:
    """Noise that dies away, sooner at high frequencies."""
    time, seconds = np.arange(LENGTH) / RATE, np.exp(random.uniform(np.log(0.15), np.log(1.1)))
    spectrum, damping = rfft(random.standard_normal(LENGTH)), random.uniform(0.7, 1)
    bands = np.minimum(on_mel_scale(LENGTH) * _BANDS, _BANDS - 1).astype(int)
    tail = sum(
        irfft(spectrum * (bands == band), LENGTH) * 10 ** (-3 * time / seconds / damping**band)
        for band in range(_BANDS)
    ) * (time > random.uniform(0.001, 0.015))
    return tail / np.linalg.norm(tail)
