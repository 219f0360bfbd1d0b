import numpy as np
import pytest

import htkseg
from htkseg.features import network as module
from htkseg.features.network import NeuralFrontEnd
from htkseg.features.network_input import mel_power, normalised, speech_level
from htkseg.hmm.neural_model import FEATURES


@pytest.fixture(scope="module")
def front_end():
    return htkseg.load_model("universal")._trained.network.front_end


def noise(seconds, seed=0):
    count = round(16000 * seconds)
    swell = 1.1 + np.sin(np.arange(count) / 700)
    return (0.05 * swell * np.random.default_rng(seed).normal(size=count)).astype(np.float32)


@pytest.mark.parametrize("samples", [0, 319, 320, 480, 640, 1000, 16000])
def test_its_frames_are_those_of_the_recipe(front_end, samples):
    features = front_end.extract(noise(1)[:samples])
    assert features.shape == (FEATURES.frames_in(samples), front_end.size)
    assert np.isfinite(features).all()


def test_blocks_join_without_a_seam(front_end, monkeypatch):
    whole = front_end.extract(noise(4.01))
    monkeypatch.setattr(module, "_BLOCK", 100)
    assert front_end.extract(noise(4.01)) == pytest.approx(whole, abs=1e-3)


def test_the_recording_level_makes_no_difference(front_end):
    assert front_end.extract(noise(1) / 8) == pytest.approx(front_end.extract(noise(1)), abs=0.01)


def test_digital_silence_is_not_raised_to_the_level_of_speech():
    power = mel_power(np.zeros(8000, np.float32))
    assert normalised(power, speech_level(power)).max() == pytest.approx(-2.5, abs=0.01)


def test_a_click_does_not_count_as_speech():
    clicked = noise(2)
    clicked[16000:16040] = 1
    level, usual = (speech_level(mel_power(each)) for each in (clicked, noise(2)))
    assert abs(level - usual).max() < 0.3


def test_huge_weights_still_give_numbers(front_end):
    arrays = {n: np.sign(a) * 900 if a.ndim == 3 else a for n, a in front_end.arrays.items()}
    assert np.isfinite(NeuralFrontEnd.from_arrays(arrays).extract(noise(0.3))).all()


def test_each_kind_of_array_is_checked(front_end):
    for name in ("first", "down.bias", "coarse.dilations", "late.1.wide", "late.1.mix", "up"):
        array = front_end.arrays[name]
        others = {other: own for other, own in front_end.arrays.items() if other != name}
        wrong = [array[None], np.array(["a"]), np.full(array.shape, np.nan)]
        if "dilations" not in name:
            wrong.append(array[..., :-1])
        for arrays in (others, *(others | {name: each} for each in wrong)):
            with pytest.raises(ValueError, match="network"):
                NeuralFrontEnd.from_arrays(arrays)


@pytest.mark.parametrize(("quieter", "sinking"), [(10, 2.6), (25, 12), (60, 20)])
def test_the_level_sinks_toward_a_much_quieter_talker_but_only_so_far(quieter, sinking):
    turns = np.repeat([1, 10 ** (-quieter / 20), 1], 4 * 16000)
    level = speech_level(mel_power(turns * np.random.default_rng(0).normal(size=len(turns))))
    assert 10 * np.log10(np.e) * (level[200] - level[600]) == pytest.approx(sinking, abs=1)
