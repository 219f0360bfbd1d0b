"""Splits text that has no spaces into the words of a lexicon."""

import re
import unicodedata
from collections.abc import Callable

_LONGEST_WORD = 24  # letters
_UNIT = re.compile(r"[A-Za-z0-9]+|.")


def split_by_lexicon(text: str, is_word: Callable[[str], bool]) -> list[str]:
    """Return the split that leaves fewest letters outside the lexicon, and has fewest words.

    Letters that are left over stay together, as one out-of-vocabulary word.
    """
    cuts = [u.start() for u in _UNIT.finditer(text) if unicodedata.category(u[0][0])[0] != "M"]
    cuts = [0, *(cut for cut in cuts if cut), len(text)]
    # For each cut: the letters left over after it, the words after it, and the next cut.
    best = {len(cuts) - 1: (0, 0, 0)}
    known = set()
    for first in reversed(range(len(cuts) - 1)):
        left_over, words, _ = best[first + 1]
        best[first] = (left_over + 1, words + 1, first + 1)
        for stop in range(first + 1, min(first + _LONGEST_WORD + 1, len(cuts))):
            cost = (best[stop][0], best[stop][1] + 1)
            if cost <= best[first][:2] and is_word(text[cuts[first] : cuts[stop]]):
                best[first] = (*cost, stop)
                known.add(first)
    parts: list[str] = []
    first, in_unknown = 0, False
    while first < len(cuts) - 1:
        part = text[cuts[first] : cuts[best[first][2]]]
        is_unknown = first not in known and not part.isascii()
        parts.append(parts.pop() + part if is_unknown and in_unknown else part)
        first, in_unknown = best[first][2], is_unknown
    return parts
