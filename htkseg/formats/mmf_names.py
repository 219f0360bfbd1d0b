"""Names as HTK spells them in model files, HMM lists and dictionaries."""

import re

# Bounded, since matching takes memory for each character.
NAME = re.compile(
    rb""""((?:\\.|[^"\\\n]){0,9999})"|'((?:\\.|[^'\\\n]){0,9999})'|((?:\\.|[^\s\\]){1,9999})"""
)

_ESCAPE = re.compile(rb"\\([0-3][0-7][0-7]|.)")
_SPECIAL = re.compile(rb"""["'\\]|[^!-~]""")


def escape_name(name: str) -> str:
    """Printable ASCII that HTK reads as this name, bare or between double quotes."""
    return _SPECIAL.sub(_escaped, name.encode()).decode()


def unescape_name(match: re.Match[bytes]) -> str:
    """The name that `NAME` matched. Bytes that are not UTF-8 are taken as Latin-1."""
    data = _ESCAPE.sub(_unescaped, match[match.lastindex or 0])
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _escaped(match: re.Match[bytes]) -> bytes:
    return b"\\" + match[0] if match[0] in b"\"'\\" else b"\\%03o" % match[0][0]


def _unescaped(match: re.Match[bytes]) -> bytes:
    return bytes([int(match[1], 8)]) if len(match[1]) == 3 else match[1]
