"""How marks, clitics, broken-off words and text without spaces are read."""

import unicodedata

import pytest

from htkseg.text.lexicon import Layered, Lexicon, load_lexicon
from htkseg.text.pronouncer import Pronouncer
from htkseg.text.settings import TextSettings

ENGLISH = Pronouncer(
    TextSettings(numbers="english", guess=["english"], hyphens="split"), load_lexicon("cmudict")
)
GLOTTAL = "$p = a o e n m k h\nk' -> kʼ\n' -> ʔ\na: -> aː\no: -> oː\n7 -> ʔ\n$p -> $p"


def said(pronouncer, text):
    words = pronouncer(text).words
    return [(word.label, " ".join(word.pronunciations[0].phones)) for word in words]


def by_rules(rules, **settings):
    guess = [{"rules": {"file": "r.g2p", "text": rules}}]
    return Pronouncer(TextSettings(guess=guess, **settings), Layered([]))


def by_lexicon(entries):
    lines = (entry.strip().replace(" ", "\t1\t", 1) for entry in entries.split(","))
    return Pronouncer(TextSettings(), Lexicon.from_text("\n".join(lines), "test"))


def test_marks_that_the_rules_read_are_letters():
    assert said(by_rules(GLOTTAL, numbers="english"), "'ana ma' mak', ka: o:nen ma’. 7ama") == [
        ("'ana", "ʔ a n a"),
        ("ma'", "m a ʔ"),
        ("mak'", "m a kʼ"),
        ("ka:", "k aː"),
        ("o:nen", "oː n e n"),
        ("ma’", "m a ʔ"),
        ("7ama", "ʔ a m a"),
    ]


def test_other_marks_are_still_punctuation():
    assert said(by_rules(GLOTTAL), "“man:” mam:nen") == [
        ("man", "m a n"),
        ("mam", "m a m"),
        ("nen", "n e n"),
    ]


def test_rules_may_name_the_okina_and_the_dotless_i():
    rules = "ʻ -> ʔ\n{a n ı i} -> {a n ɯ i}"
    assert [p for _, p in said(by_rules(rules), "ʻana 'ana In İn")] == [
        *["ʔ a n a"] * 2,
        "ɯ n",
        "i n",
    ]


def test_graphemes_keep_the_okina():
    graphemes = Pronouncer(TextSettings(guess=["graphemes"]), Layered([]))
    assert said(graphemes, "ʻAna Hawaiʻi") == [("ʻAna", "ʻ a n a"), ("Hawaiʻi", "h a w a i ʻ i")]


def test_a_word_with_a_clitic_is_looked_up_by_its_parts():
    french = by_lexicon("l' l, homme ɔ m, c' s, est ɛ, he h i, 'll l")
    assert said(french, "L’homme, c'est he'll l'eau") == [
        ("L’homme", "l ɔ m"),
        ("c'est", "s ɛ"),
        ("he'll", "h i l"),
        ("l'eau", "spn"),
    ]


def test_text_without_spaces_is_split_by_the_lexicon():
    chinese = by_lexicon("我 w o3, 今天 j in1 t ian1, 去 q v4, 学校 x ve2, 学 x, 你 n i3, 好 h ao3")
    transcript = chinese("你好，我今天去学校。我东西去")
    assert " ".join(word.label for word in transcript.words) == "你 好 我 今天 去 学校 我 东西 去"
    assert transcript.unknown == ("东西",)


@pytest.mark.parametrize(
    ("token", "label", "phones"),
    [
        ("s-", "s-", "S"),
        ("scr-,", "scr-", "S K R"),
        ("s[crew]-", "s[crew]-", "S"),
        ("the-", "the-", "DH AH"),
        ("+left", "left", "L EH F T"),
        ("&uh", "uh", "AH"),
        ("%um", "um", "AH M"),
        ("°left°", "left", "L EH F T"),
        ("↑left", "left", "L EH F T"),
        ("+5", "+5", "P L AH S F AY V"),
    ],
)
def test_broken_off_words_and_transcribers_marks(token, label, phones):
    assert said(ENGLISH, token) == [(label, phones)]


@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_a_hyphenated_word_is_split_in_any_unicode_form(form):
    words = ENGLISH(unicodedata.normalize(form, "café-théâtre")).words
    assert [unicodedata.normalize("NFC", word.label) for word in words] == ["café-", "théâtre"]
