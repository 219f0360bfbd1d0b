import pytest

from htkseg.phones.network_units import PARTS, unit_distances
from tools.universal.units import UNITS


def nearest(phone):
    outputs = unit_distances(phone, UNITS).reshape(PARTS, -1).argmin(axis=1)
    assert (outputs % PARTS).tolist() == [0, 1, 2]
    return [UNITS[output // PARTS] for output in outputs]


def test_each_unit_is_nearest_to_itself():
    assert all(nearest(unit) == [unit] * PARTS for unit in UNITS)


@pytest.mark.parametrize(
    ("phone", "unit"),
    [
        ("pʰ", "p"), ("ɓ", "b"), ("g", "ɡ"), ("ʈ", "t"), ("t͡ɕ", "tʃ"), ("ɕ", "ʃ"), ("ɴ", "ŋ"),
        ("ˈaː", "a"), ("ɛ̃", "ɛ"), ("a˥˩", "a"), ("ss", "s"), ("ai", "aɪ"), ("aw", "aʊ"),
        ("əʊ", "oʊ"), ("ɝ", "ɚ"), ("n̩", "n"), ("ʀ", "ʁ"),
    ],
)  # fmt: skip
def test_an_unseen_phone_goes_to_its_neighbour(phone, unit):
    assert nearest(phone) == [unit] * PARTS


def test_another_diphthong_is_made_of_its_vowels():
    assert nearest("ie") == ["i", "i", "e"]


@pytest.mark.parametrize("symbol", ["", "12", "ж", "#"])
def test_what_is_not_in_the_ipa_has_no_units(symbol):
    assert unit_distances(symbol, UNITS) is None
