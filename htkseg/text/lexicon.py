"""Looking up how words are pronounced."""

import gzip
import re
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path

from htkseg.core.annotation import SILENCE_SYMBOLS
from htkseg.core.errors import InputError
from htkseg.core.labels import composed
from htkseg.core.resources import DATA
from htkseg.core.transcript import SPOKEN_NOISE, Pronunciation
from htkseg.fileio.limits import LEXICON_BYTES
from htkseg.fileio.text import read_text
from htkseg.formats.lexicon import Entry, parse_lexicon
from htkseg.phones.phonetics import is_one_sound
from htkseg.text.arpabet import CONSONANTS, VOWELS, is_arpabet, marks_stress, respelled, unstressed
from htkseg.text.ipa import may_be_ipa, split_ipa
from htkseg.text.stress import stress_on_vowels
from htkseg.text.tokens import caseless_spelling, plain_spelling

CMUDICT = "cmudict"
PURE_SILENCE = ("sil",)

_STRESSED_CMUDICT = "cmudict with stress"
_CMUDICT_FILE = DATA / "lexicons/cmudict.dict.gz"
_SILENT_PHONES = SILENCE_SYMBOLS | {"SIL"}
_VARIANT_NUMBER = re.compile(r"\(\d\)$")
# Alphabets share consonants, and a short list of corrections may bring a new phone or two.
_FOREIGN_SHARE, _FOREIGN_PHONES, _SURELY_FOREIGN_SHARE = 0.25, 3, 0.6


class Lexicon:
    """Words and their pronunciations. A word that stands for a pause has `PURE_SILENCE`."""

    # The legacy encoding that its file was taken to be in, which the user should hear of.
    guessed_encoding: str | None = None
    # The same entries before their ARPAbet stress digits were dropped.
    _with_digits: "Lexicon | None" = None

    def __init__(self, entries: Iterable[Entry]) -> None:
        self._by_spelling: dict[str, list[Entry]] = {}
        for entry in entries:
            self._by_spelling.setdefault(caseless_spelling(entry.word), []).append(entry)

    def lookup(self, word: str) -> tuple[Pronunciation, ...]:
        """Return the distinct pronunciations of `word`, or none if it is out of vocabulary.

        Case, Unicode form and the shape of apostrophes matter only where the lexicon has
        entries that differ in them: then the closest spelling wins.
        """
        entries = self._entries_for(caseless_spelling(word))
        if not entries and "I" in word:  # in Turkish, the capital of ı
            entries = self._entries_for(caseless_spelling(word.replace("I", "ı")))
        for spell in (composed, plain_spelling):
            if closest := [entry for entry in entries if spell(entry.word) == spell(word)]:
                entries = closest
                break
        best: dict[tuple[str, ...], float] = {}
        for _, (phones, probability) in entries:
            best[phones] = max(probability, best.get(phones, 0.0))
        return tuple(Pronunciation(*variant) for variant in best.items())

    def stressed_forms(self, word: str) -> list[tuple[str, ...]]:
        """Return the pronunciations of `word` with stress, from the first layer that marks it."""
        for layer in self.layers:
            forms = [variant.phones for variant in (layer._with_digits or layer).lookup(word)]
            if any(map(marks_stress, forms)):
                return forms
        return []

    def map_variants(self, change: Callable[[Pronunciation], Iterable[Pronunciation]]) -> "Lexicon":
        """Return a lexicon in which each pronunciation is replaced by what `change` makes of it."""
        changed = Lexicon(
            Entry(word, new) for word, variant in self._entries() for new in change(variant)
        )
        changed._with_digits = self._with_digits
        return changed

    @property
    def phones(self) -> set[str]:
        """Every phone that some word uses. Silence is not a phone."""
        used = {phone for entry in self._entries() for phone in entry.pronunciation.phones}
        return used - set(PURE_SILENCE)

    @property
    def layers(self) -> tuple["Lexicon", ...]:
        return (self,)

    @property
    def shipped_as(self) -> str | None:
        """The name for `shipped_lexicon`, if a model need not carry this one's entries."""
        return None

    def is_foreign_to(self, phones: Collection[str]) -> bool:
        """Return whether it is plainly written in another alphabet than these phones."""
        known = {unstressed(phone) for phone in phones}
        used = [unstressed(phone) for phone in _spoken_phones(self._entries())]
        strange = [phone for phone in used if phone not in known]
        share = _FOREIGN_SHARE if len(set(strange)) >= _FOREIGN_PHONES else _SURELY_FOREIGN_SHARE
        return len(strange) > share * len(used)

    def in_case_of(self, phones: Collection[str]) -> "Lexicon":
        """Return it with ARPAbet in the case of these phones, with digits if they have them."""
        own, known = self.phones - {SPOKEN_NOISE}, set(phones) - {SPOKEN_NOISE}
        if own <= known or not (known and is_arpabet(own) and is_arpabet(known)):
            return self
        return self.map_variants(lambda own: [own._replace(phones=respelled(own.phones, known))])

    def with_ipa_split(self) -> "Lexicon":
        """Return it with each word in phones, if all are in the IPA without spaces, as `/θɪn/`."""
        if any(len(entry.pronunciation.phones) > 1 for entry in self._entries()):
            return self
        words = {*_spoken_phones(self._entries())}
        if all(map(is_one_sound, words)) or not may_be_ipa(" ".join(words)):
            return self
        return self.map_variants(_split_into_phones)

    def to_text(self) -> str:
        """Return a line for each entry: word, probability and phones, with tabs between."""
        return "".join(
            f"{word}\t{probability!r}\t{' '.join(phones)}\n"
            for word, (phones, probability) in self._entries()
        )

    @staticmethod
    def from_text(text: str, source: str | Path) -> "Lexicon":
        """Read what `to_text` wrote, with no guesses about comments, escapes or stress."""
        entries = []
        for number, line in enumerate(text.split("\n"), 1):
            if not line:
                continue
            try:
                word, probability, phones = line.split("\t")
                variant = Pronunciation(tuple(phones.split()), float(probability))
            except ValueError:
                variant = Pronunciation(())
            if not variant.phones or not 0 < variant.probability <= 1:
                raise InputError(source, "the stored lexicon is damaged", number)
            entries.append(Entry(word, variant))
        return Lexicon(entries)

    def _entries_for(self, spelling: str) -> Sequence[Entry]:
        return self._by_spelling.get(spelling, ())

    def _entries(self) -> Iterator[Entry]:
        for entries in self._by_spelling.values():
            yield from entries


class Layered(Lexicon):
    """Several lexicons. The first that has a word gives all its pronunciations."""

    def __init__(self, lexicons: Iterable[Lexicon]) -> None:
        self._layers = tuple(layer for lexicon in lexicons for layer in lexicon.layers)

    @property
    def layers(self) -> tuple[Lexicon, ...]:
        return self._layers

    @property
    def phones(self) -> set[str]:
        return {phone for layer in self._layers for phone in layer.phones}

    def _entries_for(self, spelling: str) -> Sequence[Entry]:
        return next(filter(None, (layer._entries_for(spelling) for layer in self._layers)), ())

    def _entries(self) -> Iterator[Entry]:
        above: set[str] = set()
        for layer in self._layers:
            entries = [(caseless_spelling(entry.word), entry) for entry in layer._entries()]
            yield from (entry for spelling, entry in entries if spelling not in above)
            above.update(spelling for spelling, _ in entries)


class _Cmudict(Lexicon):
    """The shipped CMUdict. A corpus needs few of its 135,000 lines, so only those are parsed."""

    def __init__(self, strip_stress: bool) -> None:
        self._strip_stress = strip_stress
        self._with_digits = _Cmudict(False) if strip_stress else None

    def __reduce__(self) -> tuple[type["_Cmudict"], tuple[bool]]:
        return _Cmudict, (self._strip_stress,)

    @property
    def phones(self) -> set[str]:
        marks = [""] if self._strip_stress else ["0", "1", "2"]
        return {*CONSONANTS.split(), *(v + mark for v in VOWELS.split() for mark in marks)}

    @property
    def shipped_as(self) -> str:
        return CMUDICT if self._strip_stress else _STRESSED_CMUDICT

    @property
    def _lines(self) -> list[str]:
        return _cmudict_lines()

    def _entries_for(self, spelling: str) -> Sequence[Entry]:
        found = []
        for start in (f"{spelling} ", f"{spelling}("):
            first = bisect_left(self._lines, start)
            found += self._lines[first : bisect_left(self._lines, start + "\x7f", first)]
        return [entry for entry in self._parse(found) if entry.word == spelling] if found else ()

    def _entries(self) -> Iterator[Entry]:
        return iter(self._parse(self._lines))

    def _parse(self, lines: list[str]) -> list[Entry]:
        fields = (line.partition(" #")[0].split() for line in lines)
        entries = [
            Entry(_VARIANT_NUMBER.sub("", word), Pronunciation(tuple(phones)))
            for word, *phones in fields
        ]
        return [_without_stress(entry) for entry in entries] if self._strip_stress else entries


def load_lexicon(
    source: str | Path, *, strip_stress: bool | None = None, encoding: str | None = None
) -> Lexicon:
    """Read a lexicon file, or the shipped one if `source` is "cmudict".

    Stress digits are dropped if `strip_stress` says so or, by default, if the phones are
    ARPAbet. In other alphabets a digit may be a tone or a vowel.
    """
    if str(source) == CMUDICT and (isinstance(source, str) or not source.is_file()):
        return _Cmudict(strip_stress is not False)
    path = Path(source)
    decoded = read_text(path, encoding, max_bytes=LEXICON_BYTES)
    entries = [_tidied(entry) for entry in parse_lexicon(decoded.text, path)]
    lexicon = Lexicon(dict.fromkeys(entries))
    if strip_stress or (strip_stress is None and is_arpabet(_spoken_phones(entries))):
        as_written, lexicon = lexicon, Lexicon(dict.fromkeys(map(_without_stress, entries)))
        lexicon._with_digits = as_written
    lexicon.guessed_encoding = decoded.guessed
    return lexicon


def shipped_lexicon(name: str) -> Lexicon | None:
    """Return the shipped lexicon whose `shipped_as` is `name`, if there is one."""
    return _Cmudict(name == CMUDICT) if name in (CMUDICT, _STRESSED_CMUDICT) else None


@cache
def _cmudict_lines() -> list[str]:
    return sorted(gzip.decompress(_CMUDICT_FILE.read_bytes()).decode().splitlines())


def _split_into_phones(variant: Pronunciation) -> list[Pronunciation]:
    phones = stress_on_vowels(split_ipa(variant.phones[0], stress=True))
    return [variant._replace(phones=phones or variant.phones)]


def _with_phones(entry: Entry, phones: tuple[str, ...]) -> Entry:
    return Entry(entry.word, Pronunciation(phones, entry.pronunciation.probability))


def _tidied(entry: Entry) -> Entry:
    """Drop the `sp` that ends each word in HTK, since a pause may follow any word here."""
    spoken = tuple(phone for phone in entry.pronunciation.phones if phone not in _SILENT_PHONES)
    if spoken == (SPOKEN_NOISE.upper(),):
        spoken = (SPOKEN_NOISE,)
    return _with_phones(entry, spoken or PURE_SILENCE)


def _spoken_phones(entries: Iterable[Entry]) -> list[str]:
    variants = (entry.pronunciation.phones for entry in entries)
    return [
        phone
        for variant in variants
        if variant not in (PURE_SILENCE, (SPOKEN_NOISE,))
        for phone in variant
    ]


def _without_stress(entry: Entry) -> Entry:
    return _with_phones(entry, tuple(map(unstressed, entry.pronunciation.phones)))
