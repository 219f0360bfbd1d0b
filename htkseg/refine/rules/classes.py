"""Which phones the terms of a transition stand for."""

from collections.abc import Collection, Iterable

from htkseg.core.annotation import SILENCE, SILENCE_SYMBOLS
from htkseg.core.labels import composed
from htkseg.refine.parameters import NO_CLASS, SILENCE_CLASS, class_numbers
from htkseg.refine.protocol import Parameters
from htkseg.refine.rules.syntax import Term

_ANY = "any"
_SONORANTS = ("vowel", "diphthong", "nasal", "semivowel")
_BROAD = ("stop", "fricative")
_VOICINGS = tuple(f"{voice}_{manner}" for manner in _BROAD for voice in ("voiced", "unvoiced"))
BUILT_IN = (
    *_SONORANTS,
    *_VOICINGS,
    *_BROAD,
    *("affricate", "closure", "sonorant", SILENCE_CLASS, NO_CLASS, _ANY),
)


class PhoneClasses:
    """The phones of a class table, and any further `labels`, by the terms that match them."""

    def __init__(self, table: Parameters, labels: Iterable[str] = ()) -> None:
        phones = sorted({*table["classified_phones"].tolist(), *labels})
        self._names: list[str] = table["class_names"].tolist()
        numbers = class_numbers(table, phones).tolist()
        self._class_of = {p: self._names[n] for p, n in zip(phones, numbers, strict=True)}

    def members(self, term: Term) -> set[str]:
        if term.quoted:
            phone = composed(term.text)
            written = {p for p in self._class_of if composed(p) == phone}
            return written or ({SILENCE} if phone in SILENCE_SYMBOLS else set())
        if term.text == _ANY:
            return set(self._class_of)
        names = _meant(term.text, self._names)
        return {phone for phone, name in self._class_of.items() if name in names}


def _meant(word: str, names: Collection[str]) -> set[str]:
    if word in _BROAD:
        return {name for name in names if name.endswith(word)}
    if word == "sonorant":
        return {name for name in names if name in (word, *_SONORANTS)}
    return {name for name in names if composed(name) == composed(word)}
