import pytest
from hypothesis import given
from hypothesis import strategies as st

from htkseg.text.english_g2p import predict_english
from htkseg.text.lexicon import load_lexicon

PHONES = load_lexicon("cmudict").phones


def guessed(word):
    return [" ".join(guess.phones) for guess in predict_english(word)]


@pytest.mark.parametrize(
    ("word", "phones"),
    [
        ("blicket", "B L IH K IH T"),
        ("Zorblax", "Z AO R B L AE K S"),
        ("cafés", "K AE F EY Z"),
        ("O’Neil's", "OW N IY L Z"),
        ("blue-green", "B L UW G R IY N"),
        ("GPUs", "JH IY P IY Y UW Z"),
        ("U.S.A.", "Y UW EH S EY"),
    ],
)
def test_words_are_guessed(word, phones):
    assert phones in guessed(word)


def test_short_words_in_capitals_may_also_be_spelt_out():
    assert {"B L IH P", "B IY EH L AY P IY"} <= set(guessed("BLIP"))
    assert "B IY EH L AY P IY" not in guessed("blip")
    assert guessed("BLIPPING") == guessed("blipping")


@pytest.mark.parametrize(
    ("word", "plain"), [("Søren", "soren"), ("Straße", "strasse"), ("nai\u0308ve", "naive")]
)
def test_accents_are_folded(word, plain):
    assert guessed(word) == guessed(plain) != []


@pytest.mark.parametrize("word", ["", "'", "Москва", "東京", "abcд", "MP3"])
def test_other_scripts_and_digits_get_no_guess(word):
    assert predict_english(word) == ()


@given(
    st.text(
        st.characters(max_codepoint=0x17F, categories=["Ll", "Lu"], exclude_characters="µ"),
        min_size=1,
    )
)
def test_any_latin_word_gets_ranked_guesses_in_arpabet(word):
    guesses = predict_english(word)
    probabilities = [guess.probability for guess in guesses]
    assert 1 <= len(guesses) <= 3
    assert probabilities == sorted(probabilities, reverse=True)
    assert sum(probabilities) == pytest.approx(1)
    assert all(guess.phones and set(guess.phones) <= PHONES for guess in guesses)
