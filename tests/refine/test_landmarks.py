import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from htkseg.refine.landmarks import Landmarks
from htkseg.refine.protocol import TrainingSet, Waveform
from tests.builders import RATE, generators, segmentation_of

CLASSES = {"a": "vowel", "s": "unvoiced_fricative", "t": "unvoiced_stop", "b": "voiced_stop"}
PARAMETERS = Landmarks().learn(TrainingSet([], CLASSES))
QUIET, ECHO, BURST, LOUD = 0.0003, 0.002, 0.03, 0.2

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def refined(levels, labels, times, rate=RATE, **settings):
    """`levels` has the amplitude of noise from each time on."""
    clock = np.arange(round(times[-1] * rate)) / rate
    gains = np.array([*levels.values()])[np.searchsorted([*levels], clock, "right") - 1]
    samples = (gains * np.random.default_rng(0).normal(size=len(clock))).astype(np.float32)
    first_variants = segmentation_of(labels, times)
    return Landmarks(**settings).refine(Waveform(samples, rate), first_variants, PARAMETERS).times


@pytest.mark.parametrize("rate", [8000, 16000, 22050])
@pytest.mark.parametrize("labels", [["a", ""], ["s", "t"]])
def test_a_sound_ends_before_its_echo(labels, rate):
    times = refined({0: LOUD, 0.2: ECHO, 0.23: QUIET}, labels, [0, 0.23, 0.4], rate)
    assert times[1] == pytest.approx(0.2, abs=0.004)


def test_a_fall_out_of_reach_is_ignored():
    times = refined({0: LOUD, 0.2: QUIET}, ["a", ""], [0, 0.25, 0.4], reach_ms=20)
    assert times[1] == 0.25


@pytest.mark.parametrize("before", ["", "t"])
def test_a_stop_after_a_pause_or_a_closure_starts_at_its_burst(before):
    times = refined({0: QUIET, 0.2: BURST, 0.24: LOUD}, [before, "t", "a"], [0, 0.15, 0.24, 0.4])
    np.testing.assert_allclose(times, [0, 0.2, 0.24, 0.4], atol=0.004)


def test_a_stop_keeps_10_ms():
    times = refined({0: QUIET, 0.2: BURST}, ["", "b", "a"], [0, 0.15, 0.207, 0.4])
    assert times[2] - times[1] == pytest.approx(0.01)


def test_a_stop_after_a_released_one_keeps_its_closure():
    levels = {0: QUIET, 0.1: BURST, 0.15: QUIET, 0.2: BURST}
    assert refined(levels, ["t", "b", "a"], [0, 0.15, 0.24, 0.4])[1] == 0.15


@pytest.mark.parametrize("labels", [["a", "t"], ["", "s"], ["", "ʘ"], ["ʘ", ""]])
def test_other_boundaries_stay(labels):
    assert refined({0: LOUD, 0.18: QUIET, 0.23: LOUD}, labels, [0, 0.2, 0.4])[1] == 0.2


@pytest.mark.parametrize("level", [0, LOUD])
def test_nothing_moves_without_a_step(level):
    times = [0, 0.1, 0.2, 0.3, 0.4]
    assert refined({0: level}, ["", "t", "a", ""], times).tolist() == times


@given(
    generators,
    st.lists(st.sampled_from(["", *CLASSES]), min_size=1, max_size=12),
    st.sampled_from([0.1, 0.02, 0.001]),
    st.sampled_from([0, 0.5, 1, 1.5]),
)
def test_boundaries_stay_in_order_whatever_the_audio(rng, labels, longest, share_heard):
    times = np.cumsum([0, *rng.uniform(longest / 10, longest, len(labels))])
    count = round(times[-1] * share_heard * RATE)
    gains = np.repeat(rng.choice([0, QUIET, LOUD], count // 200 + 1), 200)[:count]
    waveform = Waveform((gains * rng.normal(size=count)).astype(np.float32), RATE)
    moved = Landmarks().refine(waveform, segmentation_of(labels, times), PARAMETERS).times
    assert (moved[0], moved[-1]) == (times[0], times[-1])
    assert (np.diff(moved) > 0).all()
