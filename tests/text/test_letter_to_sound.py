import pytest

from htkseg.text.letter_to_sound import sound_out
from htkseg.text.sound_rules import parse_rules

RULES = parse_rules(
    """
    $vowel = a e é
    ch -> tS
    c -> T / _ {e é}
    c -> k
    h ->
    s ~> h / _ !$vowel
    s -> z / # ch a _
    s -> s
    $vowel -> {a e E}
    """,
    "x",
)


@pytest.mark.parametrize(
    ("word", "readings"),
    [
        ("Chace", ["tS a T e"]),
        ("ce\u0301", ["T E"]),
        ("chasa", ["tS a z a"]),
        ("achasa", ["a tS a s a"]),
        ("has", ["a s", "a h"]),
        ("cax", []),
        ("h", []),
        ("", []),
    ],
)
def test_readings(word, readings):
    assert [" ".join(variant.phones) for variant in sound_out(word, RULES)] == readings


def test_alternatives_are_bounded_and_the_plainest_are_kept():
    assert [variant.phones.count("h") for variant in sound_out("s" * 40, RULES)] == [0] + [1] * 15
