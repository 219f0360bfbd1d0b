import pytest

from htkseg.text.ipa import split_ipa


@pytest.mark.parametrize(
    ("text", "phones"),
    [
        ("ˈt͡ʃʰaː.ⁿda˥˩", "t͡ʃʰ aː ⁿd a˥˩"),
        ("/e\u0301ẽn̩/", "e\u0301 ẽ n̩"),
        ("ma⁵⁵ma21", "m a⁵⁵ m a21"),
        ("k'a:ˌtʼa", "k' a: tʼ a"),
        ("ˀaⁿda", "ˀa ⁿd a"),
        ("tʃ ˈaɪ l d", "tʃ aɪ l d"),
        ("aɪ laɪk tʃiz", "a ɪ l a ɪ k t ʃ i z"),
        ("sil ata sp spn [noise] <unk>", "sil a t a sp spn [noise] <unk>"),
        ("ˈ . ‖", ""),
    ],
)
def test_split(text, phones):
    assert split_ipa(text) == phones.split()


def test_a_recipes_own_silences_stay():
    assert split_ipa("+ ata", keep={"+"}) == ["+", "a", "t", "a"]
