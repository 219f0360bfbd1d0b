from htkseg.text.matching import closest_phones, match_phones
from tests.builders import transcript_of


def test_the_closest_pronunciations_are_chosen_together():
    transcript = transcript_of("a|a b", "b c|c d", "e")
    assert closest_phones(transcript, list("abcde")) == list("abcde")
    assert closest_phones(transcript, list("abce")) == list("abce")


def test_labels_agree_across_stress_marks_and_unicode_forms():
    transcript = transcript_of("AH \u00e9")
    assert match_phones(transcript, ["AH0", "e\u0301"]) == ({0: "AH", 1: "\u00e9"}, 0)
    assert match_phones(transcript_of("a \u00e9"), ["ˌa", "ˈe\u0301"]) == ({0: "a", 1: "\u00e9"}, 0)


def test_substitutions_insertions_and_deletions_are_counted():
    assert match_phones(transcript_of("a b c d"), list("axcd")) == ({0: "a", 2: "c", 3: "d"}, 1)
    assert match_phones(transcript_of("a b"), list("axb")) == ({0: "a", 2: "b"}, 1)
    assert match_phones(transcript_of("a b|c"), []) == ({}, 1)
