import numpy as np
import pytest

from htkseg.phones.phonetics import classify
from htkseg.refine.levels import clarity
from htkseg.refine.pause_edges import PauseEdges
from htkseg.refine.protocol import TrainingSet, Waveform
from tests.builders import RATE, segmentation_of

TIME = np.arange(RATE) / RATE


def fading(background):
    """A voice from 0.3 s, which fades by 400 dB a second from 0.5 s."""
    level = np.where(TIME < 0.3, 0, 10 ** (-20 * np.maximum(TIME - 0.5, 0)))
    noise = background * np.random.default_rng(0).normal(size=RATE)
    return (0.3 * level * np.sin(2 * np.pi * 400 * TIME) + noise).astype(np.float32)


def refined(labels, background=1e-4, times=(0, 0.28, 0.3, 0.5, 1)):
    refiner, found = PauseEdges(), segmentation_of(labels, times)
    parameters = refiner.learn(TrainingSet([], classify(labels)))
    refiner.validate_parameters(parameters)
    return refiner.refine(Waveform(fading(background), RATE), found, parameters).times


def test_a_stop_gets_its_closure_and_a_vowel_its_fade():
    assert refined(["", "t", "a", ""]) == pytest.approx([0, 0.255, 0.3, 0.563, 1], abs=0.007)


def test_noise_is_not_taken_for_the_fade():
    assert refined(["", "t", "a", ""], background=0.5)[3] == pytest.approx(0.5, abs=0.011)


def test_other_first_phones_stay():
    assert refined(["", "s", "a", ""])[1] == 0.28


def test_an_arpabet_stop_begins_with_its_burst_if_the_recording_is_clear():
    labels, times = ["", "T", "AA", ""], [0, 0.27, 0.33, 0.5, 1]
    assert refined(labels, times=times)[1] == pytest.approx(0.3, abs=0.004)
    assert refined(labels, background=0.05, times=times).tolist() == times


def test_noise_and_echoes_lower_the_clarity():
    random = np.random.default_rng(0)
    bursts = random.normal(size=RATE) * (TIME % 0.2 < 0.1) + 1e-3 * random.normal(size=RATE)
    room = random.normal(size=4000) * np.exp(-np.arange(4000) / 1000)
    assert clarity(bursts, RATE) > 30
    assert clarity(bursts + random.normal(size=RATE), RATE) < 6
    assert clarity(np.convolve(bursts, room)[:RATE], RATE) < 6
    assert clarity(bursts[:10], RATE) == 0
