import numpy as np
import pytest

from htkseg.phones.phonetics import classify
from htkseg.recipe.loading import load_recipe
from htkseg.refine.protocol import TrainingSet, Waveform
from htkseg.refine.rules.refiner import Rules
from tests.builders import segmentation_of

LABELS = ["", "a", "ʃ", "a", "m", "a", ""]
TIMES = np.array([0, 0.2, 0.35, 0.47, 0.62, 0.72, 0.9, 1.1])


def synthetic_word(rate):
    seconds = np.arange(round(TIMES[-1] * rate)) / rate
    harmonics = np.sin(2 * np.pi * 140 * np.arange(1, 25)[:, None] * seconds)
    noise = np.random.default_rng(0).normal(size=len(seconds))
    sounds = {
        "": 0 * noise,
        "a": harmonics.mean(axis=0),
        "m": harmonics[:2].sum(axis=0) / 24,
        "ʃ": np.diff(noise, 2, prepend=[0, 0]) / 100,
    }
    phone = np.searchsorted(TIMES, seconds, "right") - 1
    return (np.choose(phone, [sounds[label] for label in LABELS]) + noise / 3000).astype(np.float32)


@pytest.mark.parametrize("rate", [8000, 44100])
@pytest.mark.parametrize("error", [0.018, -0.012])
def test_the_shipped_rules_bring_boundaries_to_their_landmarks(rate, error):
    rules = Rules()
    given = TIMES + np.array([0, *[error] * 5, abs(error), 0])  # ends are only ever moved back
    parameters = rules.learn(TrainingSet([], classify(LABELS)))
    waveform = Waveform(synthetic_word(rate), rate)
    refined = rules.refine(waveform, segmentation_of(LABELS, given), parameters)
    np.testing.assert_allclose(refined.times, TIMES, atol=0.009)


def test_the_shipped_rules_name_only_classes_that_every_language_has():
    rules = Rules()
    rules.require_known_classes(())
    assert not any(term.quoted for rule in rules.rules for term in rule.terms)


def test_hybrid_keeps_its_rules_when_trained_on_labels():
    recipe = load_recipe("hybrid")
    assert recipe.features.size == 26
    assert recipe.refine == (Rules(),)
    assert recipe.with_labels.refine is None
    assert recipe.with_labels.train[-1].name == "isolated"
