"""ARPAbet, TIMIT's symbols and SAMPA, in terms of the IPA."""

import re
from collections.abc import Collection, Mapping
from typing import Literal

from htkseg.core.annotation import SILENCE
from htkseg.core.transcript import SPOKEN_NOISE

Alphabet = Literal["arpabet", "sampa", "ipa"]


def _table(pairs: str) -> dict[str, str]:
    symbols = pairs.split()
    return dict(zip(symbols[::2], symbols[1::2], strict=True))


# With TIMIT's additions. Its closures are unreleased stops here, and so is its epenthetic silence.
_ARPABET = _table("""
    aa ɑ  ae æ  ah ʌ  ao ɔ  aw aʊ  ax ə  ax-h ə̥  axr ɚ  ay aɪ  eh ɛ  er ɝ  ey eɪ  ih ɪ  ix ɨ
    iy i  ow oʊ  oy ɔɪ  uh ʊ  uw u  ux ʉ
    b b  ch tʃ  d d  dh ð  dx ɾ  el l̩  em m̩  en n̩  eng ŋ̩  f f  g ɡ  hh h  hv ɦ  jh dʒ  k k  l l
    m m  n n  ng ŋ  nx n  p p  q ʔ  r ɹ  s s  sh ʃ  t t  th θ  v v  w w  wh ʍ  y j  z z  zh ʒ
    bcl b̚  dcl d̚  gcl ɡ̚  pcl p̚  tcl t̚  kcl k̚  epi ʔ̚
""")

# X-SAMPA, which holds each language's SAMPA. A lower-case letter is itself.
_SAMPA = _table(r"""
    A ɑ  B β  C ç  D ð  E ɛ  F ɱ  G ɣ  H ɥ  I ɪ  J ɲ  K ɬ  L ʎ  M ɯ  N ŋ  O ɔ  P ʋ  Q ɒ  R ʁ  S ʃ
    T θ  U ʊ  V ʌ  W ʍ  X χ  Y ʏ  Z ʒ  @ ə  { æ  } ʉ  1 ɨ  2 ø  3 ɜ  4 ɾ  5 ɫ  6 ɐ  7 ɤ  8 ɵ  9 œ
    & ɶ  ? ʔ  : ː  ~ ̃  = ̩  ' ʲ  @` ɚ  3` ɝ  @\ ɘ  3\ ɞ  ?\ ʕ  B\ ʙ  G\ ɢ  J\ ɟ  K\ ɮ  L\ ʟ  M\ ɰ
    N\ ɴ  R\ ʀ  X\ ħ  h\ ɦ  j\ ʝ  l\ ɺ  p\ ɸ  r\ ɹ  r\` ɻ  s\ ɕ  v\ ʋ  x\ ɧ  z\ ʑ  d` ɖ  l` ɭ  n` ɳ
    r` ɽ  s` ʂ  t` ʈ  z` ʐ  b_< ɓ  d_< ɗ  g_< ɠ  _h ʰ  _0 ̥  _v ̬  _j ʲ  _w ʷ  _> ʼ  _} ̚  _^ ̯
    _~ ̃  _= ̩  _d ̪  _t ̤  _k ̰  _G ˠ  _?\ ˤ  jj ʝ  rr r
""")
_SAMPA_SYMBOL = re.compile("|".join(map(re.escape, sorted(_SAMPA, key=len, reverse=True))) + "|_.?")
_WORD_POSITION = re.compile(r"(?<=.)_[BEIS]$")  # Kaldi's
# X-SAMPA's digits 1 to 5 never end a diphthong, so after a vowel they are stress or tone.
_NUMBER_ON_A_VOWEL = re.compile(r"(?<=[aeiouyAEIOQUVY@{}:~])[0-5]+$")
_TAG = re.compile(r"\[\w\S*\]|<\w\S*>|\{\w{2,}\}")


def alphabet_of(phones: Collection[str]) -> Alphabet:
    """Judge by the whole set, since `y`, `q` or `N` alone could be any of them."""
    bare = [_arpabet_key(phone) for phone in phones if phone]
    known = [key for key in bare if key in _ARPABET]
    if len(known) >= 0.8 * len(bare) and any(len(key) > 1 for key in known):
        return "arpabet"
    return "sampa" if all(phone.isascii() for phone in phones) else "ipa"


def to_ipa(phone: str, alphabet: Alphabet) -> str:
    """Empty for a symbol that ARPAbet lacks."""
    if alphabet == "arpabet":
        return _ARPABET.get(_arpabet_key(phone), "")
    if alphabet == "sampa":
        bare = _NUMBER_ON_A_VOWEL.sub("", phone.lstrip('"%'))
        return _SAMPA_SYMBOL.sub(lambda symbol: _SAMPA.get(symbol[0], ""), bare)
    return phone


def is_noise(symbol: str) -> bool:
    """Return whether a symbol among phones is spoken noise, or a tag such as `[laugh]`."""
    return symbol == SPOKEN_NOISE or _TAG.fullmatch(symbol) is not None


def ipa_of(phones: Collection[str], given: Mapping[str, str] | None = None) -> dict[str, str]:
    """Return each phone but silence in the IPA: as `given`, or else from ARPAbet or SAMPA.

    What is no speech sound, such as spoken noise, comes back empty.
    """
    known = dict.fromkeys(filter(is_noise, phones), "") | dict(given or {})
    spoken = sorted(set(phones) - {SILENCE})
    alphabet = alphabet_of([phone for phone in spoken if phone not in known])
    return {phone: known.get(phone, to_ipa(phone, alphabet)) for phone in spoken}


def _arpabet_key(phone: str) -> str:
    return _WORD_POSITION.sub("", phone).rstrip("012").lower()
