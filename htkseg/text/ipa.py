"""Splits IPA into phones, each exactly as it was typed."""

import re
import unicodedata
from collections.abc import Collection

from htkseg.core.annotation import SILENCE_SYMBOLS
from htkseg.core.errors import AlignmentError
from htkseg.core.transcript import SPOKEN_NOISE
from htkseg.phones.alphabets import alphabet_of
from htkseg.phones.phonetics import describe_ipa
from htkseg.text.tokens import is_tag

_TIES = "\u0361\u035c"
_STRESS = "ˈˌ"
_APOSTROPHES = "'\u2019"
_PRENASAL = "ⁿᵐᵑᶬᶮᶯᶰ"
_STEPS = "ꜛꜜ"
_ONLY_SAMPA = re.compile(r"[A-Z@{}&?\\`~_]|^\d")
_TOKEN = re.compile(r"(?<!\S)(?:\[[^\[\]]*\]|<[^<>]*>|\{[^{}]*\})(?!\S)|\S+")
# Square brackets around the IPA mark a narrow transcription, and not a tag such as `[laughs]`.
_IPA_IN_BRACKETS = re.compile(r"\[(?=[^\[\]]*[\u0250-\u02ff\u0361æðŋθβχ])([^\[\]]*)\]")
_BOUNDARY_MARK = re.compile(r"[|#./,;-]+")
_SAMPA_STRESS = re.compile(r'(?<!\S)(["%])\s+')
_MAX_LETTERS_IN_PHONE = 3
_LONGEST_PHONE = 100  # characters; each further mark has the whole phone read again


def split_ipa(text: str, keep: Collection[str] = (), *, stress: bool = False) -> list[str]:
    """Return the phones of `text`. Silences, `spn`, tags and the symbols in `keep` stay whole.

    Where most tokens are single phones, the spaces are trusted: `tʃ` and `aɪ` stay whole.
    With `stress`, each stress mark is kept as a symbol of its own.
    """
    whole = {*SILENCE_SYMBOLS, SPOKEN_NOISE, *keep}
    tokens = _TOKEN.findall(text)
    parts = {token: _split(token) for token in tokens if token not in whole and not is_tag(token)}
    single = {token for token, own in parts.items() if _may_be_one_phone(token, own)}
    votes = [token in single for token in tokens if parts.get(token)]
    spaced = len(tokens) > 1 and 2 * sum(votes) > len(votes)
    phones: list[str] = []
    for token in tokens:
        own = parts.get(token, [token])
        own = ["".join(own)] if spaced and token in single else own
        phones += _with_stress_marks(token, own) if stress and token in parts else own
    return phones


def without_punctuation(text: str, keep: Collection[str] = ()) -> str:
    """Return a transcript of phones without the brackets around it, and without the marks that
    stand between its words. SAMPA's stress marks join the next symbol. Those in `keep` stay."""
    text = _IPA_IN_BRACKETS.sub(lambda own: own[0] if own[0] in keep else own[1], text)
    text = _SAMPA_STRESS.sub(lambda mark: mark[0] if mark[1] in keep else mark[1], text)
    return " ".join(own for own in text.split() if own in keep or not _BOUNDARY_MARK.fullmatch(own))


def may_be_ipa(text: str, keep: Collection[str] = ()) -> bool:
    """Return whether a transcript of phones could be the IPA, and is not plainly ARPAbet, TIMIT's
    labels or SAMPA. Silences, tags and the symbols in `keep` do not count."""
    whole = {*SILENCE_SYMBOLS, SPOKEN_NOISE, *keep}
    tokens = {token for token in _TOKEN.findall(text) if token not in whole and not is_tag(token)}
    if not all(map(str.isascii, tokens)):
        return True
    return alphabet_of(tokens) != "arpabet" and not any(map(_ONLY_SAMPA.search, tokens))


def _with_stress_marks(token: str, phones: list[str]) -> list[str]:
    """Return the phones of `token`, with its stress marks back in their places."""
    marked = list(phones)
    for place in reversed(range(len(token))):
        if token[place] in _STRESS:
            marked.insert(len(_split(token[:place])), token[place])
    return marked


def _may_be_one_phone(token: str, parts: list[str]) -> bool:
    """Return whether it is a few consonants, or vowels and glides, with no syllable break."""
    if not 0 < len(parts) <= _MAX_LETTERS_IN_PHONE or "".join(parts) not in token:
        return False
    manners = set(map(_manner, parts))
    return "vowel" not in manners or manners <= {"vowel", "approximant"}


def _manner(phone: str) -> str:
    sound = describe_ipa(phone.lower())
    return sound.manner.replace("diphthong", "vowel") if sound else ""


def _split(token: str) -> list[str]:
    phones: list[str] = []
    waiting = ""  # marks that come before their letter
    is_open = False  # whether the last phone can take more marks
    for place, character in enumerate(token):
        following = token[place + 1 : place + 2]
        if _is_letter(character):
            if is_open and phones[-1][-1] in _TIES:
                phones[-1] += character
            else:
                phones.append(waiting + character)
            waiting, is_open = "", True
        elif character in _APOSTROPHES and is_open and _can_be_ejective(phones[-1]):
            phones[-1] += character
        elif not _is_mark(character):
            is_open = False
        elif is_open and not waiting and not _leads(character, following):
            phones[-1] += character
        else:
            waiting += character
        if len(phone := waiting or "".join(phones[-1:])) > _LONGEST_PHONE:
            cause = f"a phone of more than {_LONGEST_PHONE} characters ('{phone[:20]}...')"
            raise AlignmentError(f"the transcript has {cause}")
    if phones:
        phones[-1] += waiting
    return phones


def _is_letter(character: str) -> bool:
    return character.isalpha() and unicodedata.category(character) != "Lm"


def _is_mark(character: str) -> bool:
    """Return whether it is a diacritic, modifier, length or tone, even as a colon or a digit."""
    kinds = ("Mn", "Mc", "Me", "Lm", "Sk", "Nd", "No")
    is_modifier = unicodedata.category(character) in kinds or character in ":⁻"
    return is_modifier and character not in _STRESS


def _leads(mark: str, following: str) -> bool:
    if mark in _PRENASAL:
        return _manner(following) not in ("", "vowel")
    return mark in _STEPS


def _can_be_ejective(phone: str) -> bool:
    sound = describe_ipa(phone)
    return sound is not None and not sound.voiced
