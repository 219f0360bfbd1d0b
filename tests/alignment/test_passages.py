"""With the numbered phones of test_best_path."""

import numpy as np
import pytest

from htkseg.alignment import locating
from htkseg.alignment.locating import TOLERANT, Locator
from htkseg.features.settings import FeatureSettings
from tests.hmm.search.test_best_path import SCORER, SETTINGS, frames_of, words_of
from tests.hmm.search.test_long_search import A_WORD, share_at, speech

TEXT = speech(200)
# As for a network, talk scores a little below the best phone.
WITH_A_LOOP = SETTINGS.model_copy(update={"evidence": 0.5, "phone_loop": 0.1})


@pytest.fixture
def starts_of(monkeypatch):
    """In words 50 to 149, the phone beside the right one fits a little better."""
    features = frames_of("".join(TEXT))
    features[50 * A_WORD : 150 * A_WORD] += 5.06
    monkeypatch.setattr(locating, "_features", lambda *_: [features])
    monkeypatch.setattr(locating, "energy_of", lambda *_: None)
    locator = Locator(SCORER, FeatureSettings(normalise="none"), WITH_A_LOOP)
    return lambda text: locator.locate(None, 48, words_of(" ".join(text)), TOLERANT).words[:, 0]


def test_a_passage_that_is_hard_to_hear_is_found_between_clear_ones(starts_of):
    assert share_at(100 * starts_of(TEXT), range(200)) > 0.97


def test_a_wrong_passage_is_not_written_into_the_same_sound(starts_of):
    starts = starts_of(TEXT[:50] + speech(100, 1) + TEXT[150:])
    assert np.isnan(starts[50:150]).mean() > 0.9


def test_an_unspoken_passage_elsewhere_is_still_skipped(starts_of):
    starts = starts_of(TEXT[:175] + speech(20, 1) + TEXT[175:])
    assert share_at(100 * starts[:174], range(174)) > 0.97
    assert np.isnan(starts[176:194]).all()
