import codecs

import pytest

from htkseg.core.errors import InputError
from htkseg.fileio.text import lazy_lines, read_text


@pytest.fixture
def read(tmp_path):
    def read_bytes(data, encoding=None):
        (tmp_path / "a.txt").write_bytes(data)
        return read_text(tmp_path / "a.txt", encoding)

    return read_bytes


@pytest.mark.parametrize("text", ["a", "ʃ i\n", "caf\u00e9 cafe\u0301", "да", "don’t\n\ngo"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_unicode_comes_back_as_typed(read, text, encoding, mark):
    assert read((mark + text).encode(encoding)) == (text, None)


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_unmarked_utf16_without_latin_letters_is_a_guess(read, encoding):
    assert read("こんにちは世界\n".encode(encoding)) == ("こんにちは世界\n", encoding)


def test_newlines_are_normalised(read):
    assert read(b"a\r\nb\rc\n\x1a").text == "a\nb\nc\n"


@pytest.mark.parametrize("text", ["café", "don’t", "él es", "éléphant", "“I", "Größe", "não"])
def test_windows_1252_is_guessed(read, text):
    assert read(text.encode("cp1252")) == (text, "Windows-1252")


@pytest.mark.parametrize("text", ["こんにちは", "東京", "これはpenです", 'text = "音声"'])
def test_shift_jis_is_guessed(read, text):
    assert read(text.encode("cp932")) == (text, "Shift-JIS")


def test_an_encoding_replaces_the_guess_but_not_unicode(read):
    for encoding in ("cp1250", "utf-8", "utf-16"):
        assert read("řeč".encode(encoding), "cp1250") == ("řeč", None)


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"RIFF\x24\x08\0\0WAVEfmt \x10\0\0\0", None, "not a text file"),
        (b"{\\rtf1 hi}", None, "rich text"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", None, "Word or Excel document"),
        (b"%PDF-1.7", None, "PDF document"),
        (bytes(64), None, "not a text file"),
        (codecs.BOM_UTF16_LE + b"a\0b", None, "not valid utf-16"),
        ("ʃə\nʒ".encode()[:-1], None, "line 2: is not valid utf-8"),
        (b"a\ncaf\xe9", "utf-8", "line 2: is not valid utf-8"),
        (b"a", "klingon", "no such encoding"),
    ],
)
def test_undecodable_files_are_named(read, data, encoding, message):
    with pytest.raises(InputError, match=f"a.txt.*{message}"):
        read(data, encoding)


def test_lines_are_the_same_across_blocks():
    text = ("a" * 999 + "\n\n") * 3000
    assert list(lazy_lines(text)) == text.split("\n")


def test_wrong_paths_are_named(tmp_path):
    with pytest.raises(InputError, match="gone: does not exist"):
        read_text(tmp_path / "gone")
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)
