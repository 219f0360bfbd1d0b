"""Percent escapes, as in URLs, for text that a format has no way of its own to hold."""

import re
from urllib.parse import unquote

# What does not survive in a text file: control characters, and byte-order marks.
UNWRITABLE = r"\x00-\x1f\ufeff"
UNDECODED_BYTES = r"\udc80-\udcff"  # of file names that are not valid UTF-8


class Escapes:
    """Escapes what matches `unsafe`. Other text stays as typed, X-SAMPA's `%` included."""

    def __init__(self, unsafe: str) -> None:
        self._unsafe = re.compile(unsafe)
        self._unsafe_or_percent = re.compile(f"%|{unsafe}")

    def apply(self, text: str) -> str:
        if self._unsafe.search(text) or self.undo(text) != text:
            return self._escaped(text)
        return text

    def undo(self, text: str) -> str:
        if "%" not in text:
            return text
        plain = unquote(text, errors="surrogateescape")
        is_ours = self._escaped(plain) == text
        return plain if is_ours else text

    def _escaped(self, text: str) -> str:
        return self._unsafe_or_percent.sub(_percent_codes, text)


def _percent_codes(found: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in found[0].encode("utf-8", "surrogateescape"))
