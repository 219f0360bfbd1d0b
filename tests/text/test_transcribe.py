import pytest
from hypothesis import given
from hypothesis import strategies as st

from htkseg.core.errors import AlignmentError
from htkseg.text.lexicon import Lexicon, load_lexicon
from htkseg.text.transcribe import transcribe_phones, transcribe_words

ENGLISH = load_lexicon("cmudict")


def labels(transcript):
    return [word.label for word in transcript.words]


def said(transcript):
    return [" ".join(word.pronunciations[0].phones) for word in transcript.words]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("“Don’t,” she SAID.", "Don’t she SAID"),
        ("one\u00a0two\r\n\r\nthree", "one two three"),
        ("well—yes--no... so - (then)", "well yes no so then"),
        ("get 'em, 'quick'!", "get 'em quick"),
        ("the U.S. is in.", "the U.S. is in"),
        ("yes,please and/or", "yes please and or"),
    ],
)
def test_labels_keep_spelling_and_lose_punctuation(text, expected):
    transcript = transcribe_words(text, ENGLISH)
    assert labels(transcript) == expected.split()
    assert transcript.unknown == ()
    assert not any(word.pause_after for word in transcript.words)


def test_tags_and_unknown_words_are_noise_but_only_words_are_listed():
    transcript = transcribe_words("[cough], <unk>{LG} Zxq, 3.5 & Zxq", ENGLISH)
    assert labels(transcript) == ["[cough]", "<unk>", "{LG}", "Zxq", "3.5", "&", "Zxq"]
    assert set(said(transcript)) == {"spn"}
    assert transcript.unknown == ("Zxq", "3.5", "&")


def test_hyphenated_words_fall_back_to_their_parts():
    transcript = transcribe_words("Cat-dog zxq-cat zxq-qxz", ENGLISH)
    assert labels(transcript) == ["Cat-dog", "zxq-cat", "zxq-qxz"]
    assert said(transcript) == ["K AE T D AO G", "spn K AE T", "spn"]
    assert transcript.unknown == ("zxq", "zxq-qxz")


def test_a_long_compound_has_few_pronunciations():
    (word,) = transcribe_words("-".join(["the"] * 40), ENGLISH).words
    assert len(word.pronunciations) == 16


def test_the_lexicon_decides_on_marks_tags_and_silences():
    lexicon = Lexicon.from_text("ta\t1\tt a\nta:\t1\tt aa\n[lg]\t1\tlg\n!SIL\t1\tsil\n", "test")
    transcript = transcribe_words("<sil> ta !SIL ta:, [lg] {SP} ta", lexicon)
    assert said(transcript) == ["t a", "t aa", "lg", "t a"]
    assert [word.pause_after for word in transcript.words] == [True, False, True, False]


def test_a_marked_pause_does_not_stick_to_the_word():
    assert transcribe_words("cat <sil> dog", ENGLISH).words[0].pause_after
    assert not transcribe_words("cat dog", ENGLISH).words[0].pause_after


@given(st.text("a'’-_.,[]<>{}/ \né\u00ad1"))
def test_any_text_gives_labelled_words_with_phones(text):
    for word in transcribe_words(f"cat {text}", ENGLISH).words:
        assert word.label
        assert word.pronunciations
        assert all(variant.phones for variant in word.pronunciations)


def test_phones_come_back_as_typed():
    transcript = transcribe_phones('sil { r\\ sp sil "a\nE e', {"sil", "sp"})
    assert said(transcript) == ["{", "r\\", '"a', "E", "e"]
    assert set(labels(transcript)) == {None}
    assert [word.pause_after for word in transcript.words] == [False, True, False, False, False]


@pytest.mark.parametrize("text", ["", " \n", "... ?", "<sil>"])
def test_no_words(text):
    with pytest.raises(AlignmentError, match="no words"):
        transcribe_words(text, ENGLISH)


def test_no_phones():
    with pytest.raises(AlignmentError, match="no phones"):
        transcribe_phones("sil sil", {"sil"})
