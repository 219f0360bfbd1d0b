"""An HTK dictionary as a lexicon in the phones of the imported models."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cache
from pathlib import Path

from htkseg.core.annotation import SILENCE, SILENCE_SYMBOLS
from htkseg.core.errors import InputError
from htkseg.core.hmm import SHORT_PAUSE
from htkseg.core.progress import some_of
from htkseg.core.transcript import SPOKEN_NOISE, Pronunciation
from htkseg.fileio.limits import LEXICON_BYTES
from htkseg.fileio.text import read_text
from htkseg.formats.htk_dictionary import parse_dictionary_line
from htkseg.formats.lexicon import Entry, parse_lexicon
from htkseg.formats.mmf_names import NAME, unescape_name
from htkseg.text.lexicon import CMUDICT, PURE_SILENCE, Lexicon, load_lexicon
from htkseg.text.tokens import caseless_spelling

_NO_ENTRY = re.compile(r"\s*(#|;;;|$)")
_WORDS_BEFORE_A_TAB = re.compile(r"""[^"'\s]\S* +[^\t]*\t""")
_FINAL_PAUSE = re.compile(r"(?<=\S) (sp|sil)$")
_CONTEXTS = re.compile(r"^[^-+]+-|\+[^-+]+$")
_PAUSES = SILENCE_SYMBOLS | {SILENCE, SHORT_PAUSE}

_PhoneLookup = Callable[[str], str | None]


def read_dictionary(path: Path, phones: Mapping[str, str]) -> tuple[Lexicon, list[str]]:
    """Return the lexicon in a dictionary file, and notes on it.

    `phones` gives our phone for each of HTK's.
    """
    decoded = read_text(path, max_bytes=LEXICON_BYTES)
    notes = [f"{path.name} was read as {decoded.guessed}"] if decoded.guessed else []
    our_phone = _phone_lookup(phones)
    entries = _parse(_without_repeats(decoded.text), path, our_phone)
    kept, lacking = _in_phones(entries, our_phone)
    if 2 * len(kept) < len(entries):
        raise InputError(path, f"does not fit the models, which lack {some_of(lacking)}")
    if lacking:
        count = len(entries) - len(kept)
        notes.append(f"Entries left out, as the models lack {some_of(lacking)}: {count}")
    # The HTK Book's `silence sil` must not hide the English word.
    spoken = {caseless_spelling(word) for word, variant in kept if variant.phones != PURE_SILENCE}
    return Lexicon(
        entry
        for entry in dict.fromkeys(kept)
        if entry.pronunciation.phones != PURE_SILENCE or caseless_spelling(entry.word) not in spoken
    ), notes


def cmudict_for(phones: Mapping[str, str]) -> Lexicon | None:
    """Return CMUdict respelled, if the models have its phones only with stress or in lower case."""
    plain = load_lexicon(CMUDICT).phones
    if plain <= set(phones.values()):
        return None
    if not plain <= {name.upper().rstrip("012") for name in phones}:
        return None
    entries = list(load_lexicon(CMUDICT, strip_stress=False)._entries())
    return Lexicon(dict.fromkeys(_in_phones(entries, _phone_lookup(phones))[0]))


def _parse(lines: list[str], path: Path, our_phone: _PhoneLookup) -> list[Entry]:
    """Read each line as HTK does if its phones then fit the models, and else as any lexicon.

    So `#` can be a word or a phone, and yet a lexicon with comments or columns is understood.
    """

    def is_phone(written: str) -> bool:
        return our_phone(written) is not None

    entries, others = [], []
    for line in lines:
        has_phrase = "\t" in line and _WORDS_BEFORE_A_TAB.match(line)
        entry = None if has_phrase else parse_dictionary_line(line, is_phone)
        if entry and entry.pronunciation.phones:
            entries.append(entry)
        others.append("" if entry else line)
    if entries and all(map(_NO_ENTRY.match, others)):
        return entries
    return entries + parse_lexicon("\n".join(others), path)


def _without_repeats(text: str) -> list[str]:
    """Blank each line that only adds a pause to the one before; most of a dictionary may."""
    lines, previous = text.split("\n"), None
    for number, line in enumerate(lines):
        bare = _FINAL_PAUSE.sub("", line)
        if bare == previous:
            lines[number] = ""
        previous = bare
    return lines


def _phone_lookup(phones: Mapping[str, str]) -> _PhoneLookup:
    """Return a function from a dictionary's phone to ours, or to None if no model fits it."""
    known = {name.swapcase(): phone for name, phone in phones.items()} if _caseless(phones) else {}
    known |= {SPOKEN_NOISE: SPOKEN_NOISE, "sp": SILENCE, "sil": SILENCE, **phones}

    @cache
    def our_phone(written: str) -> str | None:
        name = _unescaped(written)
        # HDMan may have added contexts, and the models may not tell stresses apart.
        spellings = name, written, _CONTEXTS.sub("", name), re.sub("[012]$", "", name)
        return next((known[spelling] for spelling in spellings if spelling in known), None)

    return our_phone


def _unescaped(written: str) -> str:
    match = NAME.fullmatch(written.encode())
    return unescape_name(match) if match else written


def _in_phones(entries: Iterable[Entry], our_phone: _PhoneLookup) -> tuple[list[Entry], list[str]]:
    """Return the entries that fit the models, less their pauses, and the phones that do not."""
    kept, lacking = [], set()
    for word, variant in entries:
        phones = [our_phone(phone) for phone in variant.phones]
        if None in phones:
            lacking |= {_unescaped(phone) for phone in variant.phones if our_phone(phone) is None}
        else:
            spoken = tuple(phone for phone in phones if phone and phone not in _PAUSES)
            kept.append(Entry(word, Pronunciation(spoken or PURE_SILENCE, variant.probability)))
    return kept, sorted(lacking)


def _caseless(names: Collection[str]) -> bool:
    """Return whether these are ARPAbet, in which case means nothing. In X-SAMPA it does."""
    return {"AA", "HH", "IY"} <= {name.upper().rstrip("012") for name in names}
