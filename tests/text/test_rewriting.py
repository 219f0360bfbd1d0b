import pytest

from htkseg.core.errors import InputError
from htkseg.core.transcript import Pronunciation, Transcript, Word
from htkseg.text.rewriting import rewrite
from htkseg.text.sound_rules import parse_rules
from htkseg.text.transcribe import transcribe_phones


def words_of(text):
    """Each letter is a phone, `/` parts alternatives, and a comma marks a pause."""
    return Transcript(
        tuple(
            Word(
                w,
                tuple(Pronunciation(tuple(variant)) for variant in w.strip(",").split("/")),
                "," in w,
            )
            for w in text.split()
        )
    )


def shown(transcript, rules):
    return " ".join(
        "/".join("".join(variant.phones) for variant in word.pronunciations)
        + "," * word.pause_after
        for word in rewrite(transcript, parse_rules(rules, "x")).words
    )


@pytest.mark.parametrize(
    ("rules", "before", "after"),
    [
        ("a -> b\nb -> c", "ab", "cc"),
        ("a -> b / a _", "aaa", "abb"),
        ("t ~> / _ #", "tat", "tat/ta"),
        ("b -> p / || _", "ba ba, ba", "pa ba/pa, pa"),
        ("s -> z / _ a", "as as, as", "az/as as, as"),
        ("s -> z / _ # a", "sas a", "saz/sas a"),
        ("s -> z / _ !{a ||}", "s a/b", "s/z a/b"),
        ("s -> z / _ !a", "sas", "saz"),
        ("s -> z / _ || a", "s, a", "z, a"),
        ("b -> v / !|| _\nb -> p / || _", "a ba", "a va/pa"),
        ("h ->", "h ha", "h a"),
        ("a b -> c", "a b ab", "a b c"),
    ],
)
def test_words(rules, before, after):
    assert shown(words_of(before), rules) == after


@pytest.mark.parametrize(
    ("rules", "before", "after"),
    [
        ("a -> b / # _", "a a + a", "b a, b"),
        ("a -> b / _ a", "a a + a", "b a, a"),
        ("t s -> c", "a t s t + s", "a c t, s"),
        ("t s ~> c", "a t s a", "a ts/c a"),
        ("h ->", "h a h + h + a", "a, a"),
        ("h ~>", "h a b h", "ha/a bh/b"),
        ("x -> k s", "a x +", "a k s,"),
        ("h ->\nt s -> c", "t h s", "c"),
        ("a ~> e\nk -> c / _ e", "k a", "k/c a/e"),
    ],
)
def test_phones(rules, before, after):
    assert shown(transcribe_phones(before, {"+"}), rules) == after


def test_alternatives_are_bounded_in_a_word_but_not_in_a_string_of_phones():
    assert shown(words_of("a" * 30), "a ~> b").count("/") == 15
    assert shown(transcribe_phones("a " * 30, ()), "a ~> b").split() == ["a/b"] * 30


def test_probabilities_labels_and_unknown_words_are_kept():
    word = Word("A", (Pronunciation(("a",), 0.7), Pronunciation(("e",), 0.3)))
    rewritten = rewrite(Transcript((word,), ("zz",)), parse_rules("e -> i", "x"))
    assert rewritten == Transcript((Word("A", ((("a",), 0.7), (("i",), 0.3))),), ("zz",))


def test_runaway_growth_names_the_rule():
    with pytest.raises(InputError, match="line 10"):
        shown(words_of("a"), "a -> a a\n" * 40)
