"""With the numbered phones of test_best_path, and a band that is small beside the text."""

import numpy as np
import pytest
import soundfile

from htkseg.alignment.locating import STRICT, TOLERANT
from htkseg.hmm.garbage import with_garbage
from htkseg.hmm.neural_model import shipped_network
from htkseg.hmm.search import long_search
from htkseg.hmm.search.long_search import Frames, LongSearch
from htkseg.hmm.search.scoring import Scorer
from htkseg.phones.alphabets import ipa_of
from htkseg.text.languages import language_pronouncer
from tests.hmm.search.test_best_path import SCORER, SETTINGS, frames_of, words_of

A_WORD = 24  # frames


@pytest.fixture(autouse=True)
def small_band(monkeypatch):
    monkeypatch.setattr(long_search, "_NARROW", 600)


def speech(count, seed=0):
    """Words in which no phone follows itself."""
    phones = np.cumsum(np.random.default_rng(seed).integers(1, 9, 3 * count)) % 9 + 1
    return ["".join(map(str, word)) for word in phones.reshape(-1, 3)]


def path_of(said, written, prices=TOLERANT, windows=None):
    features = frames_of("".join(said))
    frames = Frames(len(features), features.__getitem__, None)
    search = LongSearch(SCORER, frames, words_of(" ".join(written)), prices, SETTINGS, windows)
    return search.path(0.5, wide=prices == STRICT)


def share_at(starts, places):
    return np.mean(abs(starts - A_WORD * np.asarray(places)) <= 8)


def test_words_are_found_across_blocks_pauses_and_talk():
    text, talk = speech(300), speech(100, 1)
    path = path_of([*text[:100], *["000"] * 100, *text[100:200], *talk, *text[200:]], text)
    assert share_at(path.starts, np.r_[:100, 200:300, 400:500]) > 0.99
    assert path.talk[300 * A_WORD : 400 * A_WORD].mean() > 0.95 and path.fit() > 1
    assert not path.talk[: 299 * A_WORD].any()


def test_an_unspoken_passage_longer_than_the_narrow_band_is_skipped():
    text = speech(600)
    path = path_of(text[:150] + text[450:], text)
    assert (path.starts[151:449] < 0).all()
    assert share_at(path.starts[np.r_[:150, 450:600]], range(300)) > 0.99


def test_a_false_lead_is_taken_back():
    text = speech(500)
    path = path_of(text[:100] + text[350:450] + text[100:], text)
    assert share_at(path.starts, np.r_[:100, 200:600]) > 0.99


def test_strict_prices_skip_nothing():
    text = speech(200)
    assert (path_of(text[:50] + text[100:], text, STRICT).starts >= 0).all()


@pytest.mark.parametrize("place", [0, 10])
def test_of_two_readings_the_one_at_the_expected_time_is_taken(place):
    text = speech(5)
    windows = np.tile([place * A_WORD, (place + 5) * A_WORD], (5, 1)).astype(float)
    path = path_of([*text, *["000"] * 5, *text], text, windows=windows)
    assert share_at(path.starts, range(place, place + 5)) == 1


def test_a_likely_boundary_is_not_taken_for_a_pause(example_corpus):
    """In fast speech, a network hears one in most frames."""
    network, recording = shipped_network(), example_corpus / "bass/bass_01.flac"
    transcript = language_pronouncer("en")(recording.with_suffix(".txt").read_text())
    scorer = Scorer(with_garbage(network.hmms_for(ipa_of(transcript.phones))))
    features = network.front_end.extract(soundfile.read(recording, dtype="float32")[0])
    features[:, -1] = 5
    frames = Frames(len(features), features.__getitem__, None)
    path = LongSearch(scorer, frames, transcript.words, TOLERANT, SETTINGS).path(0.3)
    assert (path.starts >= 0).all()
    assert path.fit() > 2
