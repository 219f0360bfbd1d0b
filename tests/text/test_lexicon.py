import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from htkseg.core.errors import InputError
from htkseg.core.transcript import Pronunciation
from htkseg.formats.lexicon import Entry
from htkseg.text.lexicon import Lexicon, load_lexicon


@pytest.fixture
def load(tmp_path):
    def write_and_load(text, written_as="utf-8", **options):
        (tmp_path / "my.dict").write_bytes(text.encode(written_as))
        return load_lexicon(tmp_path / "my.dict", **options)

    return write_and_load


def said(lexicon, word):
    return [" ".join(variant.phones) for variant in lexicon.lookup(word)]


def test_cmudict_merges_pronunciations_that_differ_in_stress():
    assert said(load_lexicon("cmudict"), "The") == ["DH AH", "DH IY"]
    stressed = load_lexicon("cmudict", strip_stress=False)
    assert said(stressed, "the") == ["DH AH0", "DH AH1", "DH IY0"]


@pytest.mark.parametrize("word", ["", "zzzzq", "the(2)", "the dh", "aalborg #", "猫"])
def test_cmudict_knows_only_its_words(word):
    assert load_lexicon("cmudict").lookup(word) == ()


def test_lazy_cmudict_agrees_with_a_full_parse():
    lazy = load_lexicon("cmudict", strip_stress=False)
    text = lazy.to_text()
    full = Lexicon.from_text(text, "model")
    assert full.phones == lazy.phones
    assert len(load_lexicon("cmudict").phones) == 39
    for line in text.splitlines()[::101]:
        word = line.split("\t")[0]
        assert lazy.lookup(word) == full.lookup(word) != ()


def test_lookup_ignores_typography_unless_the_lexicon_does_not(load):
    lexicon = load("US j u s\nus a s\nCAFÉ k a f e\nl’eau l o\nistanbul i s\n")
    assert said(lexicon, "US") == ["j u s"]
    assert said(lexicon, "us") == ["a s"]
    assert said(lexicon, "Us") == ["j u s", "a s"]
    assert said(lexicon, "cafe\u0301") == ["k a f e"]
    assert said(lexicon, "L'eau") == ["l o"]
    assert said(lexicon, "İstanbul") == ["i s"]


def test_digits_are_stress_only_in_arpabet(load):
    assert load("a 0.5 AH0\na AH1\n<unk> spn").lookup("a") == (Pronunciation(("AH",), 1),)
    assert said(load("ma m a1\nmao m ao2"), "mao") == ["m ao2"]
    assert said(load("x m a1 2", strip_stress=True), "x") == ["m a 2"]


def test_htk_silences_are_not_phones(load):
    lexicon = load("at a t sp\nat a t sil\nSENT-END [] sil\n")
    assert said(lexicon, "at") == ["a t"]
    assert lexicon.phones == {"a", "t"}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(load, encoding):
    lexicon = load("café k a f e\r\n", encoding)
    assert said(lexicon, "café") == ["k a f e"]
    assert lexicon.guessed_encoding == ("Windows-1252" if encoding == "cp1252" else None)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.dict"):
        load_lexicon(tmp_path / "absent.dict")


def test_pickling(load):
    for lexicon in (load("cat K AE1 T"), load_lexicon("cmudict")):
        assert said(pickle.loads(pickle.dumps(lexicon)), "cat") == ["K AE T"]


symbols = st.text("aAé#;[]()\\\"'10.", min_size=1, max_size=4)
variants = st.builds(Pronunciation, st.lists(symbols, min_size=1).map(tuple), st.floats(1e-9, 1))


@given(st.lists(st.builds(Entry, symbols, variants)))
def test_text_round_trip_is_lossless(entries):
    lexicon = Lexicon(entries)
    copy = Lexicon.from_text(lexicon.to_text(), "model")
    assert [copy.lookup(word) for word, _ in entries] == [lexicon.lookup(w) for w, _ in entries]
    assert copy.to_text() == lexicon.to_text()


def test_damaged_stored_text_is_named():
    with pytest.raises(InputError, match="model, line 2"):
        Lexicon.from_text("a\t1.0\tx\nb\t1.", "model")
