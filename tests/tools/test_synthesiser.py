import numpy as np
import pytest

from tools.synthesiser import RATE, Voice, sample_edges, synthesise
from tools.synthetic_phones import PHONES, Sound


@pytest.mark.parametrize("phone", ["AA", "M", "S"])
def test_sound_starts_and_stops_at_its_boundaries(phone):
    sounds = [Sound(0.1), *PHONES[phone], Sound(0.1)]
    wave = synthesise(sounds, Voice(200, 1, 1), np.random.default_rng(0))
    loud = np.flatnonzero(np.abs(wave) > 0.15 * np.abs(wave).max())
    np.testing.assert_allclose(loud[[0, -1]], sample_edges(sounds)[1:3], atol=0.004 * RATE)
