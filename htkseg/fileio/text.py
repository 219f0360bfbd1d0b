"""The one place where users' text files are decoded."""

import codecs
import re
from collections.abc import Iterable, Iterator
from os import PathLike
from typing import NamedTuple

from htkseg.core.errors import InputError
from htkseg.core.progress import some_of
from htkseg.fileio.files import read_bytes
from htkseg.fileio.limits import LABELS_OF_ONE_BYTES

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
# CHAT files put their times between two of 0x15.
_CONTROL_BYTES = bytes([*range(0x09), *range(0x0E, 0x15), *range(0x16, 0x1A), 0x1C, 0x1D])
_CHAT_HEADER = re.compile(rb"(?:\xef\xbb\xbf)?@[A-Z]")
_CHAT_UNDERLINING = re.compile(rb"\x02[\x01-\x04]")  # and italics, as CLAN saves them
_KANA = re.compile("[\u3001\u3002\u3041-\u30ff]")
_KANJI_WORD = re.compile("(?<![A-Za-z])[\u4e00-\u9fff]{2,}(?![A-Za-z])")
_DOS_END_OF_FILE = "\x1a"
_REPLACEMENTS = (
    ("\ufeff", ""),  # files that were joined with `cat` have a byte-order mark at each seam
    ("\r\n", "\n"),
    ("\r", "\n"),
    ("\x1e", "\u2011"),  # Word's own codes for a non-breaking hyphen and an optional one
    ("\x1f", "\u00ad"),
)
# What people take for text files, by their first bytes.
_DOCUMENTS = {
    b"PK\x03\x04": "is a Word, Excel or other zipped document; save it as plain text",
    b"\xd0\xcf\x11\xe0": "is a Word or Excel document; save it as plain text",
    b"%PDF-": "is a PDF document; save it as plain text",
    b"{\\rtf": "is rich text (RTF); save it as plain text",
    b"ooBinaryFile": "is a binary TextGrid; in Praat, use 'Save as text file'",
}
_BLOCK = 1 << 20


class DecodedText(NamedTuple):
    """`guessed` names the encoding if the file did not make it plain."""

    text: str
    guessed: str | None = None


def read_text(
    path: str | PathLike[str], encoding: str | None = None, *, max_bytes: int = LABELS_OF_ONE_BYTES
) -> DecodedText:
    """Decode a file, with `\\n` for every newline and its Unicode normalisation untouched.

    `encoding` takes the place of the guess. Files that are plainly Unicode are still read as
    such, so one setting serves a corpus of old transcripts and new TextGrids. A file larger
    than `max_bytes` is refused unread, and so is a pipe or a device.
    """
    return decode_text(read_bytes(path, max_bytes), path, encoding)


def decode_text(data: bytes, path: str | PathLike[str], encoding: str | None = None) -> DecodedText:
    """Decode bytes as `read_text` does a file. `path` is only for messages."""
    text, guessed = _decode(path, data, encoding)
    for start in range(0, len(text), _BLOCK):
        if _has_controls(text[start : start + _BLOCK].encode(errors="replace")):
            raise InputError(path, "is not a text file")
    for old, new in _REPLACEMENTS:
        text = text.replace(old, new)
    return DecodedText(text.rstrip(_DOS_END_OF_FILE), guessed)


def guess_note(encoding: str, files: Iterable[object]) -> str:
    listed = some_of(sorted(map(str, files)))
    return f"Guessed the encoding {encoding} for {listed}. If that is wrong, set --encoding."


def lazy_lines(text: str) -> Iterator[str]:
    """As `text.split("\\n")`, whose list would take several times the memory of a large file."""
    start = 0
    while (stop := text.find("\n", start + _BLOCK)) >= 0:
        yield from text[start:stop].split("\n")
        start = stop + 1
    yield from text[start:].split("\n")


def _decode(path: str | PathLike[str], data: bytes, encoding: str | None) -> DecodedText:
    codec = _codec_name(path, encoding) if encoding else ""
    for signature, cause in _DOCUMENTS.items():
        if data.startswith(signature):
            raise InputError(path, cause)
    if _CHAT_HEADER.match(data):
        data = _CHAT_UNDERLINING.sub(b"", data)
    for mark, marked in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return DecodedText(_decode_as(path, data, marked))
    # These two families can pass for ASCII, so here the user's word comes first.
    if codec.startswith(("utf-16", "utf-32", "iso2022")):
        return DecodedText(_decode_as(path, data, codec))
    if _has_controls(data):
        return _decode_unmarked_utf16(path, data)
    if (text := _attempt(data, "utf-8")) is not None:
        return DecodedText(text)
    if encoding:
        return DecodedText(_decode_as(path, data, encoding))
    return _guess_legacy(path, data)


def _codec_name(path: str | PathLike[str], encoding: str) -> str:
    try:
        "a".encode(encoding)  # unlike a look-up, this also refuses codecs such as base64
    except (LookupError, ValueError):
        raise InputError(path, f"cannot be read as {encoding!r}: no such encoding") from None
    return codecs.lookup(encoding).name


def _has_controls(data: bytes) -> bool:
    return len(data.translate(None, _CONTROL_BYTES)) != len(data)


def _attempt(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _decode_as(path: str | PathLike[str], data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(path, f"is not valid {encoding} text", line) from None


def _decode_unmarked_utf16(path: str | PathLike[str], data: bytes) -> DecodedText:
    """Alphabets lie low in Unicode, so every other byte of their UTF-16 is nearly zero."""
    even, odd = data[0::2], data[1::2]
    low_even, low_odd = (len(h) - len(h.translate(None, _CONTROL_BYTES)) for h in (even, odd))
    encodings = ("utf-16-le", "utf-16-be") if low_odd >= low_even else ("utf-16-be", "utf-16-le")
    if 2 * max(low_even, low_odd) > len(even) and (text := _attempt(data, encodings[0])):
        return DecodedText(text)
    for encoding in encodings:  # Chinese or Japanese: only the white space gives it away
        text = _attempt(data, encoding)
        if text and ("\n" in text or " " in text) and "".join(text.split()).isprintable():
            return DecodedText(text, encoding)
    raise InputError(path, "is not a text file")


def _guess_legacy(path: str | PathLike[str], data: bytes) -> DecodedText:
    western, japanese = _attempt(data, "cp1252"), _attempt(data, "cp932")
    # Western text often decodes as Shift-JIS too, but to stray kanji inside Latin words.
    if japanese and (western is None or _KANA.search(japanese) or _KANJI_WORD.search(japanese)):
        return DecodedText(japanese, "Shift-JIS")
    salvaged = data.decode("utf-8", "ignore")
    sound_characters = len(salvaged) - len(salvaged.encode("ascii", "ignore"))
    if sound_characters >= len(data) - len(salvaged.encode()):
        # Damaged UTF-8: a code page would garble all of its sound characters.
        return DecodedText(_decode_as(path, data, "utf-8"))
    if western is None:
        raise InputError(path, "is in an unknown encoding; name it, or save the file as UTF-8")
    return DecodedText(western, "Windows-1252")
