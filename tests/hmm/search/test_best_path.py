"""Phones that are numbers: a frame near 10 is the phone "1", and silence is near 0."""

import numpy as np
import pytest

from htkseg.core.hmm import GARBAGE
from htkseg.core.transcript import Pronunciation, Transcript, Word
from htkseg.features.loudness import Loudness
from htkseg.hmm.garbage import with_garbage
from htkseg.hmm.search.decode import align
from htkseg.hmm.search.scoring import Scorer
from htkseg.hmm.settings import AlignSettings
from htkseg.hmm.topology import left_to_right
from htkseg.text.graph import PauseSettings, full_graph
from htkseg.text.mismatches import MismatchSettings, tolerant_graph, without_skips
from tests.builders import hmms_of, routes

MEANS = {"": [0.0] * 3, "spn": [50.0] * 3} | {str(n): [10.0 * n] * 3 for n in range(1, 10)}
STAY = {phone: left_to_right(3, 0.5 if phone else 0.97) for phone in MEANS}
SCORER = Scorer(with_garbage(hmms_of(MEANS, STAY)))
SETTINGS = AlignSettings(scale=0.1, clear_fit=1.5)
MISMATCHES = MismatchSettings(garbage=1e-4, skip=1e-6)


def words_of(text):
    """Each digit is a phone, and a word in brackets has a tag."""
    return tuple(
        Word(bare, (Pronunciation(tuple(bare)),), tag=word if word != bare else None)
        for word in text.split()
        for bare in [word.strip("[]")]
    )


def frames_of(sound, length=8):
    return np.repeat([10 * int(phone) for phone in sound], length)[:, None].astype(np.float32)


def heard(frames, text, loudness=None, settings=SETTINGS):
    graph = tolerant_graph(Transcript(words_of(text)), PauseSettings(), MISMATCHES)
    path = align(SCORER, frames, graph, 0.01, settings, loudness)
    return " ".join(
        w.label for w in path.to_segmentation(0, 0.01, len(frames) / 100).words if w.label
    )


def test_clear_sound_shows_what_is_missing_and_what_was_not_said():
    assert heard(frames_of("0123456780"), "12 99 34 78") == f"12 34 {GARBAGE} 78"


def test_the_same_evidence_skips_nothing_where_the_model_fits_the_rest_poorly():
    doubting = SETTINGS.model_copy(update={"clear_fit": 10})
    assert heard(frames_of("012340"), "12 99 34", settings=doubting) == "12 99 34"


def test_a_weak_word_is_not_lost_to_the_long_durations_of_silence():
    frames = np.concatenate((frames_of("023"), np.full((60, 1), 4.99), frames_of("450")))
    assert heard(frames.astype(np.float32), "23 111 45") == "23 111 45"


def test_a_word_is_kept_if_it_fits_a_pause_fairly_though_silence_fits_better():
    def with_a_pause_at(level):
        pause = np.full((30, 1), level, np.float32)
        return np.concatenate((frames_of("23", 40), pause, frames_of("45", 40)))

    settings = SETTINGS.model_copy(update={"evidence": 1})
    assert heard(with_a_pause_at(4.75), "23 111 45", settings=settings) == "23 111 45"
    assert heard(with_a_pause_at(0), "23 111 45", settings=settings) == "23 45"


def test_garbage_is_never_a_sliver():
    frames = np.concatenate((frames_of("012"), frames_of("9", 10), frames_of("340")))
    eager = SETTINGS.model_copy(update={"evidence": 1})
    assert heard(frames, "12 34", settings=eager) == "12 34"


def test_one_word_is_always_kept():
    assert heard(frames_of("000"), "99") == "99"


def test_a_quiet_stretch_is_silence_even_if_it_is_like_a_phone():
    frames = np.concatenate((frames_of("12"), frames_of("9", 200), frames_of("34")))
    quiet = frames[:, 0] == 90
    assert heard(frames, "12 34") == f"12 {GARBAGE} 34"
    assert heard(frames, "12 34", Loudness(quiet, ~quiet, ~quiet)) == "12 34"


@pytest.mark.parametrize(("sound", "found"), [("01256340", "12 56 34"), ("01289340", "12 [56] 34")])
def test_the_sound_decides_whether_words_in_brackets_are_spoken(sound, found):
    assert heard(frames_of(sound), "12 [56] 34") == found


def test_the_graph_as_written_is_the_one_without_mismatches():
    def sentences(graph):
        return {tuple(graph.nodes[node] for node in route) for route, _ in routes(graph)}

    transcript, pauses = Transcript(words_of("1 [2] 3 4")), PauseSettings()
    tolerant = tolerant_graph(transcript, pauses, MISMATCHES)
    assert sentences(tolerant.as_written()) == sentences(full_graph(transcript, pauses))
    assert without_skips(tolerant).nodes == tolerant.nodes
