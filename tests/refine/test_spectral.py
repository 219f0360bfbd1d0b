import numpy as np
import pytest

from htkseg.features.cues import compute_cues
from htkseg.refine.protocol import Waveform
from htkseg.refine.spectral import Spectral, acoustic_boundaries
from tests.builders import RATE, segmentation_of, tones

TIMES = np.array([0, 0.15, 0.3, 0.42, 0.6])
SAMPLES = tones([0, 400, 3300, 1500], TIMES, np.random.default_rng(0))


def refined(times, samples=SAMPLES, **settings):
    given = segmentation_of(["a"] * (len(times) - 1), times)
    return Spectral(**settings).refine(Waveform(samples, RATE), given, {}).times


def test_the_surest_candidates_are_the_real_changes():
    times, confidences = acoustic_boundaries(compute_cues(SAMPLES, RATE))
    assert ((confidences > 0) & (confidences <= 1)).all()
    np.testing.assert_allclose(
        np.sort(times[np.argsort(-confidences)[:3]]), TIMES[1:-1], atol=0.008
    )


@pytest.mark.parametrize("length", [0, 1, 40, RATE])
def test_silence_has_no_candidates(length):
    times, confidences = acoustic_boundaries(compute_cues(np.zeros(length, np.float32), RATE))
    assert len(times) == len(confidences) == 0


def test_boundaries_move_to_nearby_changes():
    np.testing.assert_allclose(refined([0, 0.135, 0.315, 0.405, 0.6]), TIMES, atol=0.008)


def test_a_boundary_out_of_reach_stays():
    np.testing.assert_allclose(refined([0, 0.325, 0.6], reach_ms=10), [0, 0.325, 0.6])


def test_only_the_nearer_of_two_boundaries_takes_a_candidate():
    times = refined([0, 0.278, 0.312, 0.6])
    assert times[1] == pytest.approx(0.278)
    assert times[2] == pytest.approx(0.3, abs=0.008)
