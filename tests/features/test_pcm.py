import numpy as np
import pytest

from htkseg.core.audio import Audio
from htkseg.features.pcm import to_pcm
from tests.builders import RATE, tones


def pcm_of(samples):
    return to_pcm(Audio(np.asarray(samples, np.float32), RATE, len(samples) / RATE))


def test_every_16_bit_value_comes_through_unchanged():
    values = np.arange(-32768, 32768)
    found = pcm_of(values / 32768)
    assert found.dtype == np.int16
    np.testing.assert_array_equal(found, values)


@pytest.mark.parametrize("peak", [1e-37, 1e-6, 0.01, 1.5, 32768, 1e30])
def test_very_quiet_and_very_loud_audio_is_scaled_to_half_of_full_scale(peak):
    wave = np.sin(np.arange(1600) * np.pi / 8)
    np.testing.assert_allclose(pcm_of(peak * wave), 16384 * wave, atol=1)


def test_a_slight_overshoot_is_clipped_and_does_not_wrap():
    assert pcm_of([1.05, 1, -1.05, 0.5]).tolist() == [32767, 32767, -32768, 16384]


def test_digital_silence_gets_the_same_faint_noise_every_time():
    samples = tones([0, 400, 0], [0, 0.2, 0.4, 0.6], np.random.default_rng(0))
    samples[:3200] = 0
    found = pcm_of(samples)
    assert not samples[:3200].any()
    assert 1 <= found[:3200].std() <= found[6400:].std()
    np.testing.assert_array_equal(found[3200:], np.rint(samples[3200:] * 32768))
    np.testing.assert_array_equal(found, pcm_of(samples))


@pytest.mark.parametrize("length", [1, 159, 1600])
def test_audio_that_is_all_zeros_stays_so(length):
    assert pcm_of(np.zeros(length)).tolist() == [0] * length
