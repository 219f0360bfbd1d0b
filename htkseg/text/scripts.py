"""Which writing system a letter belongs to."""

import unicodedata
from collections import Counter
from functools import cache

LATIN = "Latin"
# Those that are written without spaces between words.
UNSPACED = frozenset({"Han", "Kana", "Thai", "Lao", "Khmer", "Myanmar", "Tibetan"})

# By the first word of a character's Unicode name, where that is not the script's.
_NAMES = {
    "CJK": "Han",
    "IDEOGRAPHIC": "Han",
    "HIRAGANA": "Kana",
    "KATAKANA": "Kana",
    "KATAKANA-HIRAGANA": "Kana",
    "MODIFIER": "",
}
_LOOK_ALIKES = str.maketrans(
    "ABCEHIKMOPTXYaceiopxyĂăĔĕÇçŸÿËëÏï", "АВСЕНІКМОРТХУасеіорхуӐӑӖӗҪҫӲӳЁёЇї"
)


@cache
def script_of(character: str) -> str:
    """Return the script of a letter, such as `Latin`, `Han` or `Kana`, or "" for a non-letter."""
    letter = unicodedata.normalize("NFKC", character)[0]
    if not letter.isalpha() and letter != "〇":
        return ""
    first = unicodedata.name(letter, "").partition(" ")[0]
    return _NAMES.get(first, first.title())


def scripts_in(text: str) -> Counter[str]:
    """Return how many letters of each script `text` has."""
    return Counter(filter(None, map(script_of, text)))


def is_unspaced(text: str) -> bool:
    """Return whether `text` has a letter of a script that puts no spaces between words."""
    return not text.isascii() and not UNSPACED.isdisjoint(map(script_of, text))


def in_cyrillic(word: str) -> str:
    """Return a Cyrillic word without the Latin letters that were typed for their look-alikes."""
    mended = unicodedata.normalize("NFC", word).translate(_LOOK_ALIKES)
    return word if word.isascii() or LATIN in scripts_in(mended) else mended


def script_runs(word: str) -> list[str]:
    """Split a word where its script changes, as between a loan and its Korean ending."""
    runs, last = [""], ""
    for character in word:
        script = script_of(character) or last
        if last and script != last:
            runs.append("")
        runs[-1], last = runs[-1] + character, script
    return runs
