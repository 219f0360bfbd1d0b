"""What word processors and web pages leave in a file that was meant as plain text."""

import re

# For use in a regular expression's brackets.
DASHES = "\u2010-\u2015\u2212"
ODD_SPACES = "\u00a0\u2000-\u200a\u202f\u205f\u3000"
# Soft hyphens, zero-width spaces and marks of direction. The joiners are not here: they spell.
INVISIBLE = "\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069"
# Each opening quote, and those that close it in English, German, Polish, Swedish and French.
DOUBLE_QUOTES = {"“": "”", "„": "“”", "”": "”", "«": "»"}
SINGLE_QUOTES = {"‘": "’", "‚": "‘’"}

_INVISIBLE = re.compile(f"[{INVISIBLE}]")
_LINE_BREAK = re.compile("\r\n|[\n\r\v\f\x85\u2028\u2029]")


def visible(text: str) -> str:
    return _INVISIBLE.sub("", text)


def lines_of(text: str) -> list[str]:
    """Word breaks lines with a vertical tab, and macOS with U+2028. Either must end a comment."""
    return _LINE_BREAK.split(text)


def within_curly_quotes(text: str) -> str | None:
    """What one pair of curly quotes encloses, if that is the whole text."""
    closers, inner = (DOUBLE_QUOTES | SINGLE_QUOTES).get(text[:1]), text[1:-1]
    if closers and inner and text[-1] in closers and text[0] not in inner:
        return inner
    return None
