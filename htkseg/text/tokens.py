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
_RUN_ON = re.compile(r"[,.;:!?/()\"“”，。、；：！？،؛؟۔।॥፡።፣]")
_READ_ALOUD = "&%@％٪"
_SILENT_SYMBOLS = "`´~^|<>=↑↓↗↘→←¬♪♫" + _INVISIBLE
# Transcribers mark restarts, fillers, names and voice quality so: +left, &uh, %um, °soft°.
# A grade such as A+ and the name C++ are read aloud, and so is &c.
_MARKS_BEFORE = re.compile(r"(?!&c\b)[+&%°£][+&%°£=~*^-]*(?=[^\W\d_]{2}|[^\W\d_]\W*$)")
_MARKS_AFTER = re.compile(r"(?<=[^\W\d_]{3})[+°£]+$")
_APOSTROPHE = re.compile(f"['{_APOSTROPHES}]")


def split_tokens(text: str) -> list[str]:
    """Return the tags and words of `text`. Words still carry their punctuation."""
    tokens = []
    for index, piece in enumerate(_FREE_TAG.split(text)):
        if index % 2:
            tokens.append(" ".join(piece.split()))
        else:
            tokens.extend(filter(None, _BREAK.split(piece)))
    return tokens


def is_tag(token: str) -> bool:
    """Return whether `token` is like `[noise]`, `<unk>` or `{LG}`."""
    return _WHOLE_TAG.fullmatch(token) is not None


def peel(token: str) -> tuple[str, str, str]:
    """Return the punctuation before a word, the word, and the punctuation after it."""
    first, stop = 0, len(token)
    while first < stop and _is_punctuation(token[first]):
        first += 1
    while stop > first and _is_punctuation(token[stop - 1]):
        stop -= 1
    if marks := _MARKS_BEFORE.match(token, first, stop):
        first = marks.end()
    if marks := _MARKS_AFTER.search(token, first, stop):
        stop = marks.start()
    return token[:first], token[first:stop], token[stop:]


def compound_parts(word: str) -> list[str]:
    """Split a word at its hyphens and underscores: `blue-green` is `blue` and `green`."""
    return [part for part in _JOINER.split(word) if peel(part)[1]]


def run_on_parts(word: str) -> list[str]:
    """Split words that only punctuation parts: `yes,please` is `yes` and `please`."""
    return [part for part in _RUN_ON.split(word) if peel(part)[1]]


def hyphenated_words(word: str) -> list[str]:
    """Split a word after each hyphen, if all its parts are words: `e-` and `re-` are not."""
    parts = re.split(f"(?<=[-{_HYPHENS}])", word)
    spellings = (plain_spelling(part).removesuffix("-") for part in parts)
    are_words = all(len(own) > 2 and all(map(_is_in_word, own)) for own in spellings)
    return parts if are_words else [word]


def clitic_splits(word: str) -> list[tuple[str, str]]:
    """Return each way to cut a word in two just after an apostrophe, as `l'` and `homme`."""
    cuts = (mark.end() for mark in _APOSTROPHE.finditer(word, 1, len(word) - 1))
    return [(word[:cut], word[cut:]) for cut in cuts]


def lower_case(word: str, *, dotless_i: bool = False) -> str:
    """Return `word` in lower case and NFC. With `dotless_i`, I becomes ı, as in Turkish."""
    word = unicodedata.normalize("NFC", word).replace("İ", "i")
    return unicodedata.normalize("NFC", (word.replace("I", "ı") if dotless_i else word).lower())


def plain_spelling(word: str) -> str:
    """Return `word` in NFC, with one kind of apostrophe and one kind of hyphen."""
    return unicodedata.normalize("NFC", word.translate(_PLAIN))


def caseless_spelling(word: str) -> str:
    """Return what spellings have in common when they differ only in case or typography."""
    # Folding the Turkish İ leaves a second dot over the i.
    folded = plain_spelling(word).casefold().replace("i\u0307", "i")
    return unicodedata.normalize("NFC", folded)


def without_accents(word: str) -> str:
    """Return `word` without the accents of alphabets. Other scripts keep their vowel signs."""
    letters = unicodedata.normalize("NFD", word)
    return unicodedata.normalize("NFC", "".join(c for c in letters if not "\u0300" <= c < "\u0370"))


def _is_punctuation(character: str) -> bool:
    if character in _READ_ALOUD:
        return False
    return character in _SILENT_SYMBOLS or unicodedata.category(character).startswith(("P", "Cc"))


def _is_in_word(character: str) -> bool:
    return character == "'" or unicodedata.category(character)[0] in "LM"
