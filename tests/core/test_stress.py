import pytest

from htkseg.core.stress import join_stress, split_stress


@pytest.mark.parametrize(
    ("label", "bare", "stress"),
    [
        ("AH0", "AH", 0),
        ("ey2", "ey", 2),
        ("ˈaɪ", "aɪ", 1),
        ("ˌo", "o", 2),
        ("AH", "AH", None),
        ("a1", "a1", None),  # a tone
        ("b0", "b0", None),  # ATR's initial b
        ("2", "2", None),  # SAMPA's ø
        ("", "", None),
    ],
)
def test_a_label_is_its_bare_phone_and_its_stress(label, bare, stress):
    assert split_stress(label) == (bare, stress)
    assert join_stress(bare, stress) == label
