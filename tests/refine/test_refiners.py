from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from htkseg.core.segmentation import WordSpan
from htkseg.features.speakers import sample_norms
from htkseg.refine.fusion import Fusion
from htkseg.refine.gaussian import Gaussian
from htkseg.refine.learned.refiner import Learned
from htkseg.refine.protocol import Example, Needs, TrainingSet, Waveform
from htkseg.refine.registry import REFINERS
from htkseg.refine.segmental import Segmental
from tests.builders import RATE, SerialWorkspace, generators, segmentation_of, speech_of, tones

PITCHES = {"": 0, "a": 400, "i": 1500, "s": 3300, "spn": 800, "ʘ": 2200}

CLASSES = {"a": "vowel", "i": "vowel", "s": "unvoiced_fricative"}
# Rules need a file, and have tests of their own.
REFINERS_AS_THEY_COME = {name: kind() for name, kind in REFINERS.items() if name != "rules"}
CRITERIA = [Gaussian(criterion=criterion) for criterion in ("mah", "lig", "gau", "mix")]

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
every_refiner = pytest.mark.parametrize(
    "refiner", REFINERS_AS_THEY_COME.values(), ids=REFINERS_AS_THEY_COME
)
# Two move only some kinds of boundary, and the network needs speech. They have tests of their own.
SPECIAL = ("landmarks", "pause_edges", "network")
GENERAL = {name: each for name, each in REFINERS_AS_THEY_COME.items() if name not in SPECIAL}
every_general_refiner = pytest.mark.parametrize("refiner", GENERAL.values(), ids=GENERAL)


def waveform_of(samples, refiner, rate=RATE):
    speech = speech_of([("speaker", samples)], rate)
    norms = {
        settings: sample_norms(speech, settings, SerialWorkspace(), 1)["speaker"]
        for settings in refiner.normalised_front_ends(rate)
    }
    return Waveform(samples, rate, norms)


@cache
def training_set(refiner, rate):
    """Labelled recordings of silence and the phones a, i and s, and first guesses at them."""
    rng, examples = np.random.default_rng(0), []
    for fold in range(4):
        labels = [
            label for _ in range(8) for label in ["", *map(str, rng.permutation(list("ais")))]
        ]
        times = np.cumsum([0, *rng.uniform(0.06, 0.2, len(labels))])
        samples = tones([PITCHES[label] for label in labels], times, rng, rate)
        truth = segmentation_of(labels, times)
        guess = truth.moved_to(times + np.pad(rng.uniform(-0.028, 0.028, len(times) - 2), 1))
        examples.append(Example(waveform_of(samples, refiner, rate), truth, truth, guess, fold))
    return TrainingSet(examples, CLASSES)


@cache
def fitted(refiner, rate=RATE):
    return refiner.learn(training_set(refiner, rate))


def spoken(labels, times, refiner, rng, rate=RATE):
    """Another recording by the lesson's speaker."""
    samples = tones([PITCHES[label] for label in labels], times, rng, rate)
    waveform = replace(training_set(refiner, rate).examples[0].waveform, source=samples)
    return waveform, segmentation_of(labels, times)


def tolerance(refiner):
    """Fusion keeps a share of the first guess."""
    return 0.012 if isinstance(refiner, Fusion) else 0.006


def assert_still_a_segmentation(after, before):
    assert (after.labels, after.word_spans) == (before.labels, before.word_spans)
    assert len(after.times) == len(after.confidence) == len(before.times)
    assert (after.times[0], after.times[-1]) == (before.times[0], before.times[-1])
    assert (np.diff(after.times) > 0).all()
    assert not ((after.confidence < 0) | (after.confidence > 1)).any()


@every_general_refiner
@pytest.mark.parametrize("rate", [8000, 16000, 22050])
@pytest.mark.parametrize("error", [-0.02, 0, 0.02])
@pytest.mark.parametrize("phones", ["ais", ["a", "ʘ", "spn"]], ids=["known", "unknown"])
def test_finds_known_change_points(refiner, rate, error, phones):
    times = np.array([0, 0.2, 0.313, 0.45, 0.577, 0.8])
    waveform, truth = spoken(["", *phones, ""], times, refiner, np.random.default_rng(1), rate)
    guess = truth.moved_to(times + error * np.array([0, 1, -1, 1, 1, 0]))
    found = refiner.refine(waveform, guess, fitted(refiner, rate))
    # What was learned from labels says little about phones that they lack.
    guessing = refiner.needs == Needs.LABELS and "ʘ" in phones
    np.testing.assert_allclose(found.times, times, atol=0.05 if guessing else tolerance(refiner))


@pytest.mark.parametrize(
    "refiner",
    [
        *REFINERS_AS_THEY_COME.values(),
        *CRITERIA,
        Fusion(method="hard"),
        Fusion(method="median"),
        Learned(systems=(Gaussian(), Fusion())),
        Gaussian(shortest_ms=0.1, sweeps=200),
        Segmental(reach_ms=5, match=0, duration=0, homogeneity=0, change=0),
        Segmental(match=5, duration=50, homogeneity=1),
    ],
    ids=lambda refiner: refiner.name,
)
def test_never_changes_a_label_crosses_boundaries_or_empties_an_interval(refiner):
    general = fitted(refiner)

    @given(
        generators,
        st.lists(st.sampled_from(list(PITCHES)), min_size=1, max_size=12),
        st.sampled_from([0.5, 0.1, 0.03, 0.012, 0.008, 0.001]),
        st.sampled_from([1, 1, 0]),
        st.sampled_from([1, 1, 0.5, 1.5]),
        st.booleans(),
    )
    def check(rng, labels, seconds, gain, labelled_share, self_fitted):
        samples = gain * tones(rng.choice([0, 400, 3300], 4), np.linspace(0, seconds, 5), rng)
        lengths = rng.dirichlet(np.full(len(labels), 0.3)) + 1e-4
        times = np.cumsum([0, *lengths]) / lengths.sum() * seconds * labelled_share
        before = segmentation_of(labels, times, [WordSpan("word", 0, len(labels))])
        waveform, untouched = waveform_of(samples, refiner), samples.copy()
        self_fitted &= refiner.needs < Needs.LABELS
        parameters = (
            refiner.learn(TrainingSet([Example(waveform, before)], {})) if self_fitted else general
        )
        assert_still_a_segmentation(refiner.refine(waveform, before, parameters), before)
        np.testing.assert_array_equal(before.times, times)
        np.testing.assert_array_equal(samples, untouched)

    check()


@every_refiner
@pytest.mark.parametrize("label", ["", "a", "ʘ"])
def test_a_single_phone_keeps_its_ends(refiner, label):
    waveform, before = spoken([label], [0, 0.3], refiner, np.random.default_rng(2))
    assert_still_a_segmentation(refiner.refine(waveform, before, fitted(refiner)), before)


@every_general_refiner
def test_boundaries_beside_a_very_long_silence_are_found(refiner):
    times = np.array([0, 0.12, 0.25, 180.25, 180.37, 180.5])
    waveform, truth = spoken(["s", "a", "", "i", "s"], times, refiner, np.random.default_rng(3))
    guess = truth.moved_to(times + 0.015 * np.array([0, 1, -1, 1, -1, 0]))
    found = refiner.refine(waveform, guess, fitted(refiner))
    assert_still_a_segmentation(found, guess)
    np.testing.assert_allclose(found.times, times, atol=tolerance(refiner))


def test_confidence_is_high_at_a_clear_change_and_keeps_the_engines_doubt():
    refiner, times = Segmental(), [0, 0.2, 0.32, 0.44, 0.56, 0.8]
    waveform, before = spoken(["", "a", "a", "s", ""], times, refiner, np.random.default_rng(4))
    before = replace(before, confidence=np.array([np.nan, np.nan, 1, 1, 0.5, np.nan]))
    confidence = refiner.refine(waveform, before, fitted(refiner)).confidence
    np.testing.assert_allclose(confidence[[0, 1, 3, 4, 5]], [np.nan, 1, 1, 0.5, np.nan], atol=0.02)
    assert confidence[2] < 0.9
