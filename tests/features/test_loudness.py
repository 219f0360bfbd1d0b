import numpy as np
import pytest

from htkseg.features.loudness import loudness_of


def syllables(frames):
    return 60 + 15 * np.sin(np.arange(frames) / 3)


@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (0.05, -3)])
def test_a_pause_is_quiet_at_any_level_of_background_but_a_closure_is_not(scale, offset):
    rng, closure = np.random.default_rng(0), np.full(12, 20)
    pieces = [np.full(400, 20), syllables(100), closure, syllables(100), np.full(400, 35)]
    energy = np.concatenate(pieces) + rng.normal(0, 0.5, 1012)
    quiet, loud, _ = loudness_of(scale * energy + offset, 0.01)
    assert quiet[:380].all() and quiet[680:].all() and not quiet[400:612].any()
    assert loud[400:612].mean() > 0.3 and not loud[:400].any() and not loud[615:].any()


def test_digital_silence_does_not_make_the_background_loud():
    background = np.random.default_rng(0).normal(40, 0.5, 600)
    energy = np.concatenate((np.full(300, -100), background, syllables(200)))
    quiet, loud, _ = loudness_of(energy, 0.01)
    assert quiet[:880].all() and not loud[:900].any()


def test_nothing_is_said_of_a_recording_without_sound():
    assert loudness_of(np.zeros(100), 0.01) is None
