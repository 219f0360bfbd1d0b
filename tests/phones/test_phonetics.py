import pytest

from htkseg.phones.phonetics import classify
from htkseg.text.lexicon import load_lexicon

CLASSES = (
    "vowel diphthong semivowel nasal voiced_stop unvoiced_stop "
    "voiced_fricative unvoiced_fricative affricate"
)


@pytest.mark.parametrize(
    "phones",
    [
        "AH0 AY1 Y NG G K ZH TH JH",
        "ix ay el eng b q hv hh ch",
        "AH1_B OY_E W_I N_S D_B P_B DH_B S_E CH_E",
        '"{ aI r\\ J b_< t_h Z s\\ tS',
        "ˈɛ̃ː a͡ɪ ɾ ɲ ᵐb kʷʼ ʝ ç t͡ɕʰ",
        "y ɔj ʎ n̩ nd b̥ ʁ ɬ ʤ",
    ],
)
def test_each_alphabet_is_known(phones):
    found = classify(phones.split())
    assert [found[phone] for phone in phones.split()] == CLASSES.split()


def test_closures_are_a_class_of_their_own():
    assert classify(["tcl", "t", "aa"]) == {"tcl": "closure", "t": "unvoiced_stop", "aa": "vowel"}


def test_all_of_cmudict_is_classified_and_nothing_else():
    phones = load_lexicon("cmudict").phones
    assert classify({*phones, "", "spn", "short pause", "#"}).keys() == phones - {"spn"}
