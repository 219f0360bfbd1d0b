"""English grapheme-to-phoneme conversion (G2P), for words that are out of vocabulary.

The model is a joint n-gram over graphones (Bisani and Ney, 2008): pairs of a letter and the
none, one or two phones that it stands for. tools/make_english_g2p.py trains it on CMUdict.
"""

import math
import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterator
from functools import cache
from heapq import nsmallest
from pathlib import Path

import numpy as np

from htkseg.core.resources import DATA
from htkseg.core.transcript import Pronunciation
from htkseg.text.tokens import plain_spelling

MODEL_FILE = DATA / "lexicons/english_g2p.npz"
# The letter of graphone 0, which stands at both ends of a word.
WORD_EDGE = "#"
# Costs are negative log probabilities, stored as bytes.
COST_PER_NAT = 12

_BEAM_SIZE = 12
_BEAM_COST = 7 * COST_PER_NAT
_MAX_VARIANTS = 3
_MIN_PROBABILITY = 0.05
_LONGEST_ACRONYM = 5
_LONGEST_SURE_ACRONYM = 3
_VOWEL_LETTER = re.compile("[aeiouy]")
_ACRONYM = re.compile(rf"([A-Z]{{1,{_LONGEST_ACRONYM}}})('?s|'S)?")
_INITIALS = re.compile(r"(?:[a-z]\.)+[a-z]\.?")
_LETTER_NAMES = (
    "EY,B IY,S IY,D IY,IY,EH F,JH IY,EY CH,AY,JH EY,K EY,EH L,EH M,EH N,OW,P IY,K Y UW,AA R,"
    "EH S,T IY,Y UW,V IY,D AH B AH L Y UW,EH K S,W AY,Z IY"
)
# Latin letters that are not a plain letter with a mark, or whose mark changes the sound.
_RESPELLINGS = str.maketrans(
    {"æ": "ae", "œ": "oe", "ð": "th", "þ": "th", "ŋ": "ng", "ə": "e", "ɛ": "e", "ɔ": "o"}
    | {"ç": "s", "ñ": "ny", "š": "sh", "ş": "sh", "č": "ch", "ć": "ch", "ž": "zh", "ʃ": "sh"}
)
_LATIN_NAME = re.compile(r"LATIN \w+ (?:LETTER|LIGATURE) (?:\w+ )*?([A-Z])[A-Z]*(?: WITH .*)?")

_Phones = tuple[str, ...]


class GraphoneModel:
    """A back-off n-gram, as a tree in breadth-first order whose node 0 is the empty history.

    It reads words backwards, since an English ending says much about the vowels before it.
    """

    def __init__(self, path: Path) -> None:
        with np.load(path) as stored:
            names, graphones = stored["names"].tolist(), stored["graphones"]
            children = stored["children"].astype(np.int64)
            self._costs = stored["costs"].tobytes()
            self._backoff_costs = stored["backoff_costs"].tobytes()
        self._phones = [tuple(name.split()[1:]) for name in names]
        self._letters = [name[0] for name in names]
        first_child = np.concatenate(([1], 1 + np.cumsum(children)))
        parents = np.repeat(np.arange(len(children)), children)
        keys = np.concatenate(([-1], parents * len(names) + graphones[1:]))
        shorter = np.zeros(len(children), np.int64)
        start, stop = first_child[1], first_child[first_child[1]]
        while start < stop:
            wanted = shorter[parents[start - 1 : stop - 1]] * len(names) + graphones[start:stop]
            shorter[start:stop] = np.searchsorted(keys, wanted)
            start, stop = stop, first_child[stop]
        # Memory views index as fast as lists, and cost nothing to make.
        self._graphones, self._first_child = graphones.data, first_child.data
        self._shorter = shorter.data

    def pronounce(self, letters: str) -> dict[_Phones, float]:
        """Return the likely phones of `letters` (a to z and apostrophes), with probabilities."""
        beam: list[tuple[int, int, _Phones]] = [(0, self._first_child[0], ())]
        for letter in letters[::-1] + WORD_EDGE:
            beam = nsmallest(_BEAM_SIZE, self._extended(beam, letter))
        weights: dict[_Phones, float] = {}
        for cost, _, phones in beam:
            if phones:
                weight = math.exp((beam[0][0] - cost) / COST_PER_NAT)
                weights[phones] = weights.get(phones, 0.0) + weight
        total = sum(weights.values())
        return {phones: weight / total for phones, weight in weights.items()}

    def _extended(
        self, beam: list[tuple[int, int, _Phones]], letter: str
    ) -> Iterator[tuple[int, int, _Phones]]:
        low, high = (bisect_left(self._letters, key) for key in (letter, letter + "~"))
        graphones, first_child = self._graphones, self._first_child
        limit = math.inf
        for cost, node, phones in beam:
            seen = set()
            while cost < limit:
                stop = first_child[node + 1]
                child = bisect_left(graphones, low, first_child[node], stop)
                while child < stop and (graphone := graphones[child]) < high:
                    total = cost + self._costs[child]
                    if total < limit and graphone not in seen:
                        limit = min(limit, total + _BEAM_COST)
                        yield total, child, self._phones[graphone] + phones
                    seen.add(graphone)
                    child += 1
                if not node:
                    break
                cost += self._backoff_costs[node]
                node = self._shorter[node]


def predict_english(word: str) -> tuple[Pronunciation, ...]:
    """Return up to three variants in ARPAbet without stress, likeliest first.

    Their probabilities sum to one. There are none unless `word` is in Latin letters, with
    no digits. The parts of a compound are predicted apart.
    """
    word = plain_spelling(word)
    letters = _folded(word)
    parts = re.findall(r"'?[a-z][a-z']*", letters)
    if not parts or re.search(r"[^\W_a-z]", letters):
        return ()
    if _INITIALS.fullmatch(letters):
        return (Pronunciation(_spelt("".join(parts))),)
    typed = re.findall(r"'?[A-Za-z][A-Za-z']*", word)
    variants: dict[_Phones, float] = {(): 1.0}
    for part in typed if [part.lower() for part in typed] == parts else parts:
        tails = _predict_part(part).items()
        variants = _best({a + b: p * q for a, p in variants.items() for b, q in tails})
    return tuple(Pronunciation(*variant) for variant in variants.items())


@cache
def _model() -> GraphoneModel:
    return GraphoneModel(MODEL_FILE)


def _predict_part(part: str) -> dict[_Phones, float]:
    letters = part.lower()
    variants = _model().pronounce(letters)
    acronym = _ACRONYM.fullmatch(part)
    stem = acronym[1].lower() if acronym else letters.replace("'", "")
    has_vowel = _VOWEL_LETTER.search(stem)
    if variants and not acronym and (has_vowel or len(stem) > _LONGEST_ACRONYM):
        return variants
    spelt = _spelt(stem)
    if acronym and acronym[2]:
        spelt += {"S": ("IH", "Z"), "CH": ("IH", "Z"), "F": ("S",)}.get(spelt[-1], ("Z",))
    may_be_word = len(stem) > _LONGEST_SURE_ACRONYM and (has_vowel or not acronym)
    share = 0.3 if may_be_word else 0.7
    variants = {phones: (1 - share) * weight for phones, weight in variants.items()}
    return variants | {spelt: variants.get(spelt, 0.0) + share}


def _best(variants: dict[_Phones, float]) -> dict[_Phones, float]:
    best = sorted(variants, key=lambda phones: -variants[phones])[:_MAX_VARIANTS]
    kept = [phones for phones in best if variants[phones] >= _MIN_PROBABILITY * variants[best[0]]]
    total = sum(variants[phones] for phones in kept)
    return {phones: variants[phones] / total for phones in kept}


def _spelt(letters: str) -> _Phones:
    names = _LETTER_NAMES.split(",")
    return tuple(phone for letter in letters for phone in names[ord(letter) - ord("a")].split())


def _folded(word: str) -> str:
    """Return `word` in lower case, with each Latin letter as the nearest of a to z."""
    # An é that ends a word is sounded, unlike an e.
    word = re.sub(r"ée?(?=s?\b)", "ay", word.casefold()).translate(_RESPELLINGS)
    letters = []
    for character in unicodedata.normalize("NFKD", word).lower():
        if latin := _LATIN_NAME.fullmatch(unicodedata.name(character, "")):
            letters.append(latin[1].lower())
        elif unicodedata.category(character) not in ("Mn", "Lm"):
            letters.append(character)
    return "".join(letters)
