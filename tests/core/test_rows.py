from dataclasses import replace

import numpy as np

from htkseg.core.segmentation import WordSpan
from htkseg.core.timeline import together
from tests.builders import spoken_words


def column(rows, name):
    return [row[name] for row in rows]


def test_a_phone_knows_its_word_neighbours_stress_and_ratings():
    said = replace(
        spoken_words(["_", "a/AH0", "sofa/S OW1 F AH0", "_"]),
        confidence=np.arange(8) / 10,
        scores=-np.arange(7.0),
        syllable_spans=(WordSpan("AH0", 1, 2), WordSpan("S OW1", 2, 4), WordSpan("F AH0", 4, 6)),
    )
    phones = said.rows()
    assert phones[2] == {
        **{"file": "", "speaker": "", "word": "sofa", "phone": "OW1", "base_phone": "OW"},
        **{"start": 2.25, "end": 2.5, "duration": 0.25, "stress": 1},
        **{"previous_phone": "S", "next_phone": "F", "previous_word": "a", "next_word": "<sil>"},
        **{"word_number": 2, "phone_number": 2, "syllable_number": 1},
        **{"confidence": 0.3, "end_confidence": 0.4, "score": -3},
    }
    assert column(phones, "stress") == [0, None, 1, None, 0]
    assert column(phones, "syllable_number") == [1, 1, 1, 2, 2]
    word = said.rows("words")[1]
    assert (word["phones"], word["stress"], word["score"]) == ("S OW1 F AH0", "1 0", -3.5)


def test_an_unmarked_ipa_vowel_is_unstressed_only_where_stress_is_marked():
    assert column(spoken_words(["casa/k ˈa s a i̯"]).rows(), "stress") == [None, 1, None, 0, None]
    assert column(spoken_words(["casa/k a s a"]).rows(), "stress") == [None] * 4


def test_overlapping_speakers_keep_their_own_rows_and_neighbours():
    both = together({"A": spoken_words(["a", "b", "_"]), "B": spoken_words(["c", "d"], 0.5)})
    words = both.rows("words")
    assert [(w["speaker"], w["word"], w["start"], w["previous_word"]) for w in words] == [
        ("A", "a", 0, None),
        ("B", "c", 0.5, "<sil>"),
        ("A", "b", 1, "a"),
        ("B", "d", 1.5, "c"),
    ]
