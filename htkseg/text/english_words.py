"""Pronounces and stresses the English words that the lexicon lacks."""

import re
from collections.abc import Collection, Sequence

from htkseg.core.stress import is_arpabet_vowel
from htkseg.core.transcript import SPOKEN_NOISE
from htkseg.text.arpabet import marks_stress, respelled, unstressed
from htkseg.text.english_g2p import predict_english
from htkseg.text.lexicon import PURE_SILENCE, Lexicon
from htkseg.text.tokens import caseless_spelling, without_accents
from htkseg.text.variants import Variants

_SIBILANTS = {"S", "Z", "SH", "ZH", "CH", "JH"}
_VOICELESS = {"P", "T", "K", "F", "TH"}
_SHORTEST_PLURAL_STEM = 3

# How readily a vowel takes the main stress. Any other vowel counts 0.
_READINESS = {"AH": -2.5, "ER": -1.5, "IH": -1.0, "IY": -0.5, "OW": -0.3, "AX": -9, "IX": -9}
_OFTEN_REDUCED = ("AH", "ER", "IH", "IY", "OW", "AX", "AXR", "IX")
_FINAL, _BEFORE_ANTEPENULT = -2.0, -1.0
# Endings that draw the main stress, and the syllable that they draw it to, counted from the end.
_ENDINGS = (
    (re.compile(r"(ee|eer|ese|ette|esque|ique|oon|aire)s?$"), 1),
    (re.compile(r"([cst]ion|[ct]ial|cian|[cgt]ious|ic|[aio]|escent)s?$"), 2),
    (re.compile(r"(ity|ities|ical|ian|ious|ium|ology|ologist|ography|ometer|ify|ional)s?$"), 3),
)
_DRAW = 2.0
_PREFIX, _ON_PREFIX = re.compile("(un|dis|mis|re|de|be|ex|in|im)[a-z]{4}"), -1.5


def pronounce_english(lexicon: Lexicon, phones: Collection[str], word: str) -> Variants:
    """Return pronunciations of `word` in the ARPAbet of `phones`: those of its stem in the
    lexicon if it is a plural or a possessive, and else the G2P model's."""
    word = without_accents(caseless_spelling(word))
    if variants := _spoken(lexicon, word):
        return variants
    variants = _from_stem(lexicon, word) or predict_english(word)
    if marks_stress(phones):
        variants = tuple(own._replace(phones=stress_english(word, own.phones)) for own in variants)
    return tuple(own._replace(phones=respelled(own.phones, phones)) for own in variants)


def stress_english(word: str, phones: Sequence[str]) -> tuple[str, ...]:
    """Return ARPAbet `phones` with a stress digit on each vowel, predicted from the vowels'
    qualities and the word's ending. Phones that already have digits are returned as they are."""
    places = [place for place, phone in enumerate(phones) if is_arpabet_vowel(phone)]
    if not places or marks_stress(phones):
        return tuple(phones)
    word, vowels = caseless_spelling(word), [phones[place].upper() for place in places]
    scores = [_READINESS.get(vowel, 0.0) for vowel in vowels]
    scores[-1] += _FINAL
    scores[0] += _ON_PREFIX * bool(_PREFIX.match(word))
    scores[:-3] = [score + _BEFORE_ANTEPENULT for score in scores[:-3]]
    for ending, syllable in reversed(_ENDINGS):
        if syllable <= len(scores) and ending.search(word):
            scores[-syllable] += _DRAW * (2 if syllable == 1 else 1)
            break
    main, stressed = scores.index(max(scores)), list(phones)
    for index, (place, vowel) in enumerate(zip(places, vowels, strict=True)):
        stressed[place] += "1" if index == main else "0" if vowel in _OFTEN_REDUCED else "2"
    return tuple(stressed)


def _spoken(lexicon: Lexicon, word: str) -> Variants:
    unspoken = (PURE_SILENCE, (SPOKEN_NOISE,))
    return tuple(variant for variant in lexicon.lookup(word) if variant.phones not in unspoken)


def _from_stem(lexicon: Lexicon, word: str) -> Variants:
    stems = [word[:-2]] if word.endswith("'s") else []
    if word.endswith("s") and not word.endswith("ss") and len(word) > _SHORTEST_PLURAL_STEM:
        stems.append(word[:-1])
        if word.endswith(("ses", "xes", "zes", "ches", "shes", "oes")):
            stems.append(word[:-2])
        if word.endswith("ies"):
            stems.insert(0, word[:-3] + "y")
    variants = next(filter(None, (_spoken(lexicon, stem) for stem in stems)), ())
    return tuple(own._replace(phones=own.phones + _ending(own.phones[-1])) for own in variants)


def _ending(last: str) -> tuple[str, ...]:
    last = unstressed(last).upper()
    return ("IH0", "Z") if last in _SIBILANTS else ("S",) if last in _VOICELESS else ("Z",)
