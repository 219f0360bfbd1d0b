import pytest

from htkseg.formats.lexicon import parse_lexicon
from htkseg.text.lexicon import Lexicon
from htkseg.text.pronouncer import within
from htkseg.text.transcribe import transcribe_words

ENTRIES = "a a\ndoor d o\nslams s l\nlaughs l a\nnoise n o\n[a] x\n"
LEXICON = Lexicon(parse_lexicon(ENTRIES, "words"))


def read(text):
    transcript = transcribe_words(text, LEXICON)
    return [(word.label, word.tag) for word in transcript.words], transcript.unknown


@pytest.mark.parametrize(
    "tag", ["[door slams]", "<door slams>", "{door slams}", "(door slams)", "((door slams))"]
)
def test_words_in_brackets_may_be_spoken_or_be_a_noise(tag):
    assert read(f"a {tag}, a") == ([("a", None), ("door", tag), ("slams", tag), ("a", None)], ())


def test_the_noise_is_among_the_phones_that_a_bracket_needs():
    assert transcribe_words("[door]", LEXICON).phones == {"d", "o", "spn"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[door]", [("door", "[door]")]),
        ("(laughs)", [("laughs", "(laughs)")]),
        ("(a door)", [("a", None), ("door", None)]),
        ("[silence] a", [("a", None)]),
    ],
)
def test_other_brackets(text, words):
    assert read(text) == (words, ())


@pytest.mark.parametrize("tag", ["[noise]", "<door>", "[a]", "[noise 0:31]", "[una puerta]", "[?]"])
def test_some_can_only_be_tags(tag):
    assert read(tag) == ([(tag, None)], ())


def test_a_bracket_whose_phones_the_model_lacks_is_only_a_noise():
    transcript = transcribe_words("a [door slams] a [door]", LEXICON)
    words = within(transcript, {"a", "d", "o", "spn"}).words
    assert [(word.label, word.tag) for word in words] == [
        ("a", None),
        ("[door slams]", None),
        ("a", None),
        ("door", "[door]"),
    ]
