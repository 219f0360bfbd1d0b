"""Word stress: where it falls, and how it is kept apart from the phones that are aligned.

Acoustic models score bare phones, so stress cannot move a boundary. Each word carries its
stressed forms beside its pronunciations, and the marks go back on after the alignment.
"""

import re
from collections.abc import Collection, Sequence
from functools import cache

from htkseg.core.pairing import pair_labels
from htkseg.core.stress import PRIMARY, SECONDARY, is_arpabet_vowel, join_stress, split_stress
from htkseg.core.transcript import Transcript
from htkseg.phones.alphabets import to_ipa
from htkseg.phones.phonetics import describe_ipa
from htkseg.text.tokens import caseless_spelling

Phones = tuple[str, ...]

_SYLLABIC = "\u0329\u030d"
_NOT_SYLLABIC = "\u032f"
_ARPABET_CONSONANT = re.compile("[A-Z]{2}|Y")  # once the vowels are known
_SCHWAS = ("ə", "@", "(@)", "(ə)")
_ACCENTED = re.compile("[áéíóú]")
_ACCENTED_ADVERB = re.compile("[áéíóú].*mente$")
# A strong vowel with the glides beside it, or i and u together.
_WRITTEN_NUCLEUS = re.compile("[iuü]*[aeoï][iu]?(?![aeo])|[iuü]*[aeo]|[iuü]+")
_STRESSES_PENULT = {
    "spanish": re.compile("[aeiou][ns]?$"),
    "galician": re.compile("([aeo]|(?<![aeou])i|(?<![aeio])u|[qg]ui)(n|s|ns)?$"),
}


@cache
def is_nucleus(phone: str) -> bool:
    """Return whether a phone in ARPAbet, SAMPA or the IPA is a vowel or a syllabic consonant."""
    phone = split_stress(phone)[0]
    if is_arpabet_vowel(phone) or any(mark in phone for mark in _SYLLABIC):
        return True
    if _ARPABET_CONSONANT.fullmatch(phone) or phone[1:] == _NOT_SYLLABIC:
        return False
    sound = describe_ipa(to_ipa(phone, "sampa") if phone.isascii() else phone)
    return sound is not None and sound.manner in ("vowel", "diphthong")


def bare_phones(phones: Sequence[str]) -> Phones:
    """Return the phones without their stress."""
    return tuple(split_stress(phone)[0] for phone in phones)


def written_phones(transcript: Transcript) -> Phones:
    """Return the first variant of each word in a row, with whatever stress it has."""
    firsts = (w.stressed[0] if w.stressed else w.pronunciations[0].phones for w in transcript.words)
    return tuple(phone for phones in firsts for phone in phones)


def stress_on_vowels(symbols: Sequence[str]) -> Phones:
    """Move each stress mark from the start of its syllable, or from its own place among the
    symbols, onto the next vowel: `ˈk a` and `ˈ k a` become `k ˈa`."""
    phones, waiting = [], ""
    for symbol in symbols:
        if symbol[0] in (PRIMARY, SECONDARY):
            waiting, symbol = symbol[0], symbol[1:]
        if symbol and waiting and is_nucleus(symbol):
            waiting, symbol = "", waiting + symbol
        phones += [symbol] * bool(symbol)
    return tuple(phones)


def copy_stress(forms: Sequence[Phones], phones: Sequence[str]) -> Phones:
    """Return bare `phones` with the stress of whichever of the stressed `forms` is most alike."""
    bare = list(map(bare_phones, forms))
    if tuple(phones) in bare:
        return forms[bare.index(tuple(phones))]
    pairings = [pair_labels(phones, own) for own in bare]

    def differences(index: int) -> int:
        same = sum(phones[i] == bare[index][j] for i, j in pairings[index].items())
        return max(len(phones), len(bare[index])) - same

    best = min(range(len(forms)), key=differences)
    own, theirs = _nuclei(phones), _nuclei(bare[best])
    if len(own) != len(theirs):  # a vowel was dropped or added, so pair them by their qualities
        pairs = pair_labels([phones[i] for i in own], [bare[best][j] for j in theirs])
    else:
        pairs = {index: index for index in range(len(own))}
    stressed = list(phones)
    for index, place in enumerate(own):
        level = split_stress(forms[best][theirs[pairs[index]]])[1] if index in pairs else 0
        stressed[place] = join_stress(phones[place], level or 0)
    return tuple(stressed)


def _nuclei(phones: Sequence[str]) -> list[int]:
    """Return where the vowels are. Among ARPAbet's, `y` is a consonant."""
    is_vowel = is_arpabet_vowel if any(map(is_arpabet_vowel, phones)) else is_nucleus
    return [place for place, phone in enumerate(phones) if is_vowel(phone)]


def stress_by_rule(word: str, phones: Phones, rule: str, unstressed: Collection[str]) -> Phones:
    """Return `phones` with the main stress where the language's `stress_rule` puts it.

    The words in `unstressed` get none, and neither does a schwa.
    """
    word = caseless_spelling(word)
    vowels = [i for i, phone in enumerate(phones) if is_nucleus(phone) and phone not in _SCHWAS]
    if not vowels or word in unstressed:
        return phones
    if rule in _STRESSES_PENULT and len(vowels) > 3 and _ACCENTED_ADVERB.search(word):
        # Its adjective keeps a weaker stress, as in rápidamente.
        stem = stress_by_rule(word.removesuffix("mente"), phones[: vowels[-2]], rule, ())
        weaker = tuple(phone.replace(PRIMARY, SECONDARY) for phone in stem)
        return weaker + stress_by_rule("mente", phones[vowels[-2] :], rule, ())
    if rule not in _STRESSES_PENULT:
        from_end = {"first": len(vowels), "penultimate": 2, "last": 1}[rule]
    elif accent := _ACCENTED.search(word):
        rest = word[accent.end() :]
        rest = rest[1:] if re.match("[áéó][iu]", word[accent.start() :]) else rest
        from_end = 1 + len(_WRITTEN_NUCLEUS.findall(rest))
    else:
        from_end = 2 if _STRESSES_PENULT[rule].search(word) else 1
    place = vowels[-min(from_end, len(vowels))]
    return (*phones[:place], join_stress(phones[place], 1), *phones[place + 1 :])
