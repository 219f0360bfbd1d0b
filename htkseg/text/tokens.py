"""Cutting running text into words and tags, and comparing spellings."""

import re
import unicodedata

_TAG = r"\[[^\[\]\n]+\]|<[^<>\n]+>|\{[^{}\n]+\}"
# Brackets inside a word, as in `wor[d]`, are part of its spelling.
_FREE_TAG = re.compile(rf"(?<!\w)({_TAG})(?!\w)")
_WHOLE_TAG = re.compile(_TAG)
_BREAK = re.compile(r"[\s\u200b‒–—―…]+|-{2,}|\.{2,}")
_APOSTROPHES = "’‘‛ʼʻ′`´＇"
_HYPHENS = "‐‑−"
_INVISIBLE = "\u00ad\u200e\u200f\u2060\ufeff"
_PLAIN = str.maketrans(
    _APOSTROPHES + _HYPHENS, "'" * len(_APOSTROPHES) + "-" * len(_HYPHENS), _INVISIBLE
)
_JOINER = re.compile(f"[-_{_HYPHENS}]")
_RUN_ON = re.compile(r"[,.;:!?/()\"“”，。、；：！？]")
_READ_ALOUD = "&%@"
_SILENT_SYMBOLS = "`´~^|<>=" + _INVISIBLE


def split_tokens(text: str) -> list[str]:
    """The tags and words of `text`. Words still carry their punctuation."""
    tokens = []
    for index, piece in enumerate(_FREE_TAG.split(text)):
        if index % 2:
            tokens.append(" ".join(piece.split()))
        else:
            tokens.extend(filter(None, _BREAK.split(piece)))
    return tokens


def is_tag(token: str) -> bool:
    """Whether `token` is like `[noise]`, `<unk>` or `{LG}`."""
    return _WHOLE_TAG.fullmatch(token) is not None


def peel(token: str) -> tuple[str, str, str]:
    """The punctuation before a word, the word, and the punctuation after it."""
    first, stop = 0, len(token)
    while first < stop and _is_punctuation(token[first]):
        first += 1
    while stop > first and _is_punctuation(token[stop - 1]):
        stop -= 1
    return token[:first], token[first:stop], token[stop:]


def compound_parts(word: str) -> list[str]:
    """`blue-green` as `blue` and `green`."""
    return [part for part in _JOINER.split(word) if peel(part)[1]]


def run_on_parts(word: str) -> list[str]:
    """`yes,please` as `yes` and `please`."""
    return [part for part in _RUN_ON.split(word) if peel(part)[1]]


def plain_spelling(word: str) -> str:
    """`word` in NFC, with one kind of apostrophe and one kind of hyphen."""
    return unicodedata.normalize("NFC", word.translate(_PLAIN))


def caseless_spelling(word: str) -> str:
    """What spellings have in common when they differ only in case or typography."""
    # Folding the Turkish İ leaves a second dot over the i.
    folded = plain_spelling(word).casefold().replace("i\u0307", "i")
    return unicodedata.normalize("NFC", folded)


def _is_punctuation(character: str) -> bool:
    if character in _READ_ALOUD:
        return False
    return character in _SILENT_SYMBOLS or unicodedata.category(character).startswith(("P", "Cc"))
