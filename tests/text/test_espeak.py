import subprocess
import sys

import pytest

from htkseg.text.espeak_ipa import clean_phones
from htkseg.text.g2p import Espeak
from htkseg.text.lexicon import Lexicon


@pytest.mark.parametrize(
    ("printed", "phones"),
    [
        ("t[ ˈu: dZ", "t̪ ˈuː dʒ"),
        ("nʲʲ a cʰcʰ", "nʲ a cʰː"),
        ("b ˈɛ l l a ss o", "b ˈɛ lː a sː o"),
        ("ts.h ˈiɜ onɡ5", "ʈʂʰ ˈi o ŋ"),
        ("ˈja əl", "j ˈa ə l"),
        ("ʲ e n ʲ", "j e nʲ"),
        ("d ˈ?? ç", "d ˈɐ ç"),
        ("t͡s ˈaɪ ə- _|", "ts ˈaɪ ə"),
    ],
)
def test_what_espeak_prints_becomes_the_ipa(printed, phones):
    assert clean_phones(printed.split()) == tuple(phones.split())


def said(voice, word, known=()):
    pytest.importorskip("espeakng_loader")
    return [" ".join(v.phones) for v in Espeak(voice=voice).predictor(Lexicon([]), known)(word)]


@pytest.mark.parametrize("voice", ["en", "de", "ja"])
def test_a_script_that_espeak_only_names_is_out_of_vocabulary(voice):
    assert said(voice, "東京") == []


def test_a_loan_in_latin_letters_is_read_in_its_own_language():
    assert said("ru", "team") == ["t ˈiː m"]


def test_a_model_that_was_trained_on_espeaks_own_symbols_still_gets_them():
    assert said("it", "bella") == ["b ˈɛ lː a"]
    assert said("it", "bella", known=["b", "ɛ", "l", "a"]) == ["b ɛ l l a"]


def test_espeak_works_with_its_data_under_a_long_path(tmp_path):
    loader = pytest.importorskip("espeakng_loader")
    data = tmp_path / ("x" * 170) / "espeak-ng-data"
    data.parent.mkdir()
    data.symlink_to(loader.get_data_path())
    script = (
        f"import espeakng_loader; espeakng_loader.get_data_path = lambda: {str(data)!r}\n"
        "from htkseg.text.espeak import espeak_phonemes\n"
        "assert espeak_phonemes('si', 'es').split() == ['s', '\\u02c8i']"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
