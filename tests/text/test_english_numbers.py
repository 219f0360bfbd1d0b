import pytest
from hypothesis import given
from hypothesis import strategies as st

from htkseg.text import english_abbreviations as short
from htkseg.text.english_numbers import readings
from htkseg.text.lexicon import load_lexicon

CMUDICT = load_lexicon("cmudict")


def said(token):
    return [" ".join(words) for words in readings(token)]


def unlisted(tokens):
    words = {word for token in tokens for variant in readings(token) for word in variant}
    return {word for word in words if not CMUDICT.lookup(word)}


@pytest.mark.parametrize(
    ("token", "ways"),
    [
        ("0", ["zero", "oh"]),
        ("105", ["one hundred five", "one hundred and five", "a hundred and five"]),
        ("2,000,013", ["two million thirteen", "two million and thirteen"]),
        ("1,500", ["one thousand five hundred", "fifteen hundred"]),
        ("1996", ["nineteen ninety six"]),
        ("1905", ["nineteen oh five"]),
        ("2005", ["two thousand five", "twenty oh five"]),
        ("1990s", ["nineteen nineties"]),
        ("80’s", ["eighties"]),
        ("22nd", ["twenty second"]),
        ("3.14", ["three point one four"]),
        ("0.5", ["zero point five", "point five"]),
        ("$3.50", ["three dollars and fifty cents", "three fifty"]),
        ("$0.01", ["one cent"]),
        ("£1", ["one pound", "a pound"]),
        ("€5m", ["five million euros"]),
        ("50%", ["fifty percent"]),
        ("3:05", ["three oh five", "five past three"]),
        ("12:45pm", ["twelve forty five p. m.", "quarter to one p. m."]),
        ("3/4", ["three quarters", "three fourths"]),
        ("2½", ["two and a half"]),
        ("10-20%", ["ten to twenty percent"]),
        ("$5-$10", ["five to ten dollars"]),
        ("−5", ["minus five", "negative five"]),
        ("007", ["zero zero seven", "oh oh seven"]),
        ("555-1234", ["five five five one two three four"]),
        ("2020-01-05", ["january fifth twenty twenty"]),
        ("MP3", ["m. p. three"]),
        ("B-52s", ["b. fifty twos"]),
        ("R&D", ["r. and d."]),
        ("ann@home.org", ["ann at home dot org"]),
        ("C++", ["c. plus plus"]),
        ("1km", ["one kilometer"]),
        ("Dr", ["doctor", "drive"]),
        ("St.", ["saint", "street"]),
    ],
)
def test_the_likeliest_reading_is_first_and_others_follow(token, ways):
    assert said(token)[0] == ways[0]
    assert set(ways) <= set(said(token))


@pytest.mark.parametrize("token", ["", "hello", "well-known", "NASA", "no", "O'Neil", "三", "-"])
def test_other_tokens_have_no_reading(token):
    assert readings(token) == []


def test_a_very_long_number_is_read_digit_by_digit():
    assert readings("7" * 5000) == [["seven"] * 5000]


def test_cmudict_has_every_word():
    numbers = [*range(121), *(10**power for power in range(3, 17))]
    forms = ["{}", "{}th", "{}s", "1/{}", "2/{}", "{}:15", "{}/1/99"]
    units = [*short.UNITS, *short.CURRENCIES]
    tokens = [form.format(number) for form in forms for number in numbers]
    tokens += [number + unit for number in ("1", "2", "0.01", "2.50") for unit in units]
    tokens += [*short.ABBREVIATIONS, *(f"$2{scale}" for scale in short.SCALES)]
    assert unlisted(tokens) == set()


@given(st.text("0123456789,.:/-$£%&+'½sk", max_size=12))
def test_any_jumble_has_at_most_four_distinct_readings(token):
    ways = said(token)
    assert len(set(ways)) == len(ways) <= 4
    assert all(ways)
