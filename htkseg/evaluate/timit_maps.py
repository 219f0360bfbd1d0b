"""TIMIT's 61 labels, folded to the usual 39 or to CMUdict's phones."""

import re
from collections.abc import Collection
from itertools import product

from htkseg.core.annotation import SILENCE
from htkseg.evaluate.phone_map import Rules

_ARPABET = re.compile(r"([a-z]{1,3}|ax-h)[012]?(?:_[beis])?")  # with stress, and Kaldi's positions
_STOPS = "bdgptk"
_VOWELS = "aa ae ah ao aw ax ax-h axr ay eh er ey ih ix iy ow oy uh uw ux"
_ALLOPHONES = {
    "ax": "ah",
    "ax-h": "ah",
    "axr": "er",
    "ix": "ih",
    "ux": "uw",
    "hv": "hh",
    "el": "l",
    "em": "m",
    "en": "n",
    "nx": "n",
    "eng": "ng",
    "epi": SILENCE,
    "q": SILENCE,
}


def timit39(labels: Collection[str]) -> Rules:
    """Return the rules of Lee and Hon's folding, in which closures are silence."""
    folds = _ALLOPHONES | {"ao": "aa", "zh": "sh"} | {f"{stop}cl": SILENCE for stop in _STOPS}
    return _as_spelled({(old,): new for old, new in folds.items()}, labels)


def timit_cmu(labels: Collection[str]) -> Rules:
    """Return the rules that give CMUdict's phones.

    A closure joins its release, and a glottal stop the vowel after it.
    """
    folds = _ALLOPHONES | {"dx": "t"} | {f"{stop}cl": stop for stop in _STOPS}
    rules: dict[tuple[str, ...], str] = {(old,): new for old, new in folds.items()}
    rules |= {(f"{stop}cl", stop): stop for stop in _STOPS}
    rules |= {("tcl", "ch"): "ch", ("dcl", "jh"): "jh"}
    rules |= {("q", vowel): folds.get(vowel, vowel) for vowel in _VOWELS.split()}
    return _as_spelled(rules, labels)


def _as_spelled(rules: Rules, labels: Collection[str]) -> Rules:
    """Return the same rules for labels in either case and with stress, which they lose."""
    spellings: dict[str, list[str]] = {}
    for label in labels:
        if bare := _ARPABET.fullmatch(label.lower()):
            spellings.setdefault(bare[1], []).append(label)
    unchanged: Rules = {(bare,): bare for bare in spellings}
    return {
        spelled: new
        for run, new in {**unchanged, **rules}.items()
        for spelled in product(*(spellings.get(bare, ()) for bare in run))
    }
