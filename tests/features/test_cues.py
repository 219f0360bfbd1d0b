import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from htkseg.features.cues import BAND_NAMES, CUE_NAMES, STEP, compute_cues
from htkseg.features.pitch import PITCH_RATE, track_pitch
from htkseg.features.variation import spectral_variations
from tests.builders import generators

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
RATES = [8000, 11025, 16000, 44100]


def voice(hertz, seconds, rate):
    times = np.arange(round(seconds * rate)) / rate
    return sum(np.sin(2 * np.pi * hertz * k * times) / k for k in range(1, 5)) / 4


def silence_voice_hiss(rate):
    """Each lasts 0.2 s."""
    hiss = np.diff(np.random.default_rng(0).normal(0, 0.02, rate // 5 + 1))
    return np.concatenate([np.zeros(rate // 5), voice(120, 0.2, rate), hiss]).astype(np.float32)


@given(generators, st.sampled_from(RATES), st.integers(0, 3000), st.sampled_from([0, 1e-9, 1]))
def test_any_audio_gives_every_cue_from_0_to_1(rng, rate, length, level):
    cues = compute_cues(level * rng.uniform(-1, 1, length).astype(np.float32), rate)
    assert tuple(cues) == CUE_NAMES
    for values in cues.values():
        assert len(values) == length * 1000 // rate + 1
        assert ((values >= 0) & (values <= 1)).all()


@pytest.mark.parametrize("offset", [0, 0.25])
def test_silence_has_no_cues(offset):
    cues = compute_cues(np.full(4000, offset, np.float32), 16000)
    assert not any(values.any() for values in cues.values())


@pytest.mark.parametrize("rate", RATES)
def test_cues_tell_silence_voice_and_hiss_apart(rate):
    cues = compute_cues(silence_voice_hiss(rate), rate)
    silence, voiced, hiss = ({k: v[t] for k, v in cues.items()} for t in (100, 300, 500))
    assert silence["E"] < 0.05 < hiss["E"] < 0.9 < voiced["E"]
    assert voiced["ZCR"] < 0.1 < 0.6 < hiss["ZCR"]
    assert silence["F0"] == hiss["F0"] == 0 < voiced["F0"]
    assert voiced[BAND_NAMES[0]] > hiss[BAND_NAMES[0]]
    assert voiced[BAND_NAMES[-1]] < hiss[BAND_NAMES[-1]]
    assert (350 + cues["SVF"][350:450].argmax()) * STEP == pytest.approx(0.4, abs=0.006)


@pytest.mark.parametrize("rate", RATES)
def test_values_are_centred_however_late(rate):
    samples = np.zeros(5 * rate, np.float32)
    samples[round(4.8 * rate)] = 1
    energy = compute_cues(samples, rate)["E"]
    assert np.flatnonzero(energy > 0.8).mean() * STEP == pytest.approx(4.8, abs=STEP)


def test_the_recording_level_makes_no_difference():
    samples = silence_voice_hiss(16000)
    loud, quiet = compute_cues(samples, 16000), compute_cues(samples / 16, 16000)
    for name in CUE_NAMES:
        np.testing.assert_allclose(loud[name], quiet[name], atol=1e-3)


@pytest.mark.parametrize("hertz", [65, 110, 223, 440])
def test_pitch_is_found_in_the_right_octave(hertz):
    track = track_pitch(voice(hertz, 0.3, PITCH_RATE), 300)
    np.testing.assert_allclose(track[50:250], hertz, rtol=0.02)


def test_a_change_of_level_is_no_change_of_shape():
    level = np.float32([0] * 50 + [1] + [2] * 50)
    functions = spectral_variations(np.float32([[0], [3], [1]]) + level, level)
    assert [functions[name].argmax() for name in ("SVF1", "SVF2", "SVF4")] == [50, 50, 50]
    np.testing.assert_allclose(functions["SVF3"], 0, atol=1e-5)
