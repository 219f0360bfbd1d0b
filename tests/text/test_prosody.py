import numpy as np
import pytest

from htkseg.core.segmentation import Segmentation, WordSpan
from htkseg.text.languages import load_language
from htkseg.text.lexicon import Layered, Lexicon, load_lexicon
from htkseg.text.pronouncer import Pronouncer
from htkseg.text.prosody import with_prosody, with_syllables
from htkseg.text.settings import TextSettings

CMUDICT = load_lexicon("cmudict")


def aligned(phones, word=None):
    labels = ("", *phones.split(), "")
    spans = (WordSpan(word, 1, len(labels) - 1),) if word else ()
    times = np.arange(len(labels) + 1.0)
    return Segmentation(labels, times, times * np.nan, spans)


def result(pronouncer, text, phones, word=None):
    marked = with_prosody(aligned(phones, word), pronouncer(text), pronouncer.settings)
    return " ".join(marked.labels).strip()


def test_stress_changes_no_pronunciation():
    text = "The record's twenty-two goats' Zorblaxes insult 1984 permits, shh hmm"
    plain, stressed = (
        Pronouncer(load_language("en").model_copy(update={"stress": on}), CMUDICT)(text).words
        for on in (None, True)
    )
    assert [word.pronunciations for word in plain] == [word.pronunciations for word in stressed]
    assert not any(word.stressed for word in plain)
    assert [word.label for word in stressed if not word.stressed] == ["shh", "hmm"]


def test_the_variant_that_was_said_gives_the_stress():
    english = Pronouncer(TextSettings(stress=True), CMUDICT)
    assert result(english, "record", "R EH K ER D", "record") == "R EH1 K ER0 D"
    assert result(english, "record", "R IH K AO R D", "record") == "R IH0 K AO1 R D"
    assert result(english, "banana", "B N AE N AH", "banana") == "B N AE1 N AH0"
    assert result(english, "unit", "y uw n ih tcl t", "unit") == "y uw1 n ih0 tcl t"


def test_a_lexicon_without_stress_takes_it_from_the_one_below():
    learned = Lexicon.from_text("hotel\t0.9\tHH AH T EH L\n", "test")
    english = Pronouncer(TextSettings(stress=True), Layered([learned, CMUDICT]))
    assert result(english, "hotel", "HH AH T EH L", "hotel") == "HH AH0 T EH1 L"


@pytest.mark.parametrize(
    ("entry", "stress", "expected"),
    [
        ("K AA2 S AA1", True, "K AA2 S AA1"),
        ("K AA2 S AA1", None, "K AA S AA"),
        ("ˈk a s a", None, "k ˈa s a"),
        ("k a ˈ s a", True, "k a s ˈa"),
        ("k ˈa s a", False, "k a s a"),
    ],
)
def test_the_users_lexicon_may_have_stress(entry, stress, expected, tmp_path):
    (tmp_path / "a.dict").write_text(f"casa {entry}\n", "utf-8")
    settings = TextSettings(stress=stress, split="auto")  # as the network has it
    pronouncer = Pronouncer(settings, load_lexicon(tmp_path / "a.dict"))
    ((phones, _),) = pronouncer("casa").words[0].pronunciations
    assert phones in (("K", "AA", "S", "AA"), ("k", "a", "s", "a"))
    assert result(pronouncer, "casa", " ".join(phones), "casa") == expected


@pytest.mark.parametrize(
    ("text", "settings", "expected"),
    [
        ("HH AH0 L OW1", {}, "HH AH0 L OW1"),
        ("HH AH0 L OW1", {"stress": False}, "HH AH L OW"),
        ("ˈkasa ˌde", {"split": "ipa", "stress": True}, "k ˈa s a d ˌe"),
        ("ˈkasa ˌde", {"split": "ipa"}, "k a s a d e"),
        ("AH0 T IY1", {"rewrite": {"file": "r", "text": "T -> D"}}, "AH0 D IY1"),
    ],
)
def test_a_transcript_of_phones_may_have_stress(text, settings, expected):
    pronouncer = Pronouncer(TextSettings(**settings), None, known=["AH", "OW", "a"])
    bare = " ".join(word.spelling for word in pronouncer(text).words)
    assert not set(bare) & set("01ˈˌ")
    assert result(pronouncer, text, bare) == expected


def test_a_model_that_tells_stressed_vowels_apart_gets_them():
    pronouncer = Pronouncer(TextSettings(), None, known=["AH0", "AH1", "B"])
    assert pronouncer("AH0 B AH1").phones == {"AH0", "AH1", "B"}


@pytest.mark.parametrize(
    ("language", "syllables"),
    [
        ("en", "EH1 K|S T R AH0"),
        ("en", "S IH1 NG|ER0"),
        ("en", "AE1 T|L AH0 S"),
        ("en", "V AE1 L|Y UW0"),
        ("en", "SH"),
        ("es", "k o n s|t ɾ ˈu|ʝ e"),
        ("es", "p ɾ o|p j o"),
        ("es", "p a|ˈi s"),
        ("fr", "ɛ k s|p l i|k ˈe"),
        ("de", "h ˈaː|b m̩"),
        ("de", "ɡ ə|ʃ p ʁ ˈɛː ç"),
        (None, "a k|s a|p l a m|n a"),
        (None, "a l|t w a"),
        (None, "t ˈaɪ|tʃ i"),
    ],
)
def test_syllables_take_the_longest_legal_onset(language, syllables):
    settings = load_language(language) if language else TextSettings()
    segmentation = aligned(syllables.replace("|", " "), "word")
    found = with_syllables(segmentation, settings.model_copy(update={"syllables": True}))
    assert "|".join(span.label for span in found.syllable_spans) == syllables


def test_silence_and_noise_are_in_no_syllable():
    found = with_syllables(aligned("t a spn m a <garbage>"), TextSettings(syllables=True))
    assert found.syllable_spans == (WordSpan("t a", 1, 3), WordSpan("m a", 4, 6))
