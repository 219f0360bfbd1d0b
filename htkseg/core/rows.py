"""A recording's phones and words as the rows of a table, each with its context."""

import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from htkseg.core.annotation import SILENCE_SYMBOLS, Segment
from htkseg.core.result import SpeakerTiers
from htkseg.core.stress import is_arpabet_vowel, split_stress

PAUSE = "<sil>"  # as a neighbour; an empty cell would be read as missing

_IPA_VOWELS = frozenset("aeiouyæøœɐɑɒɔɘəɚɛɜɝɞɤɨɪɯɵɶʉʊʌʏᵻᵿ")
_NON_SYLLABIC = frozenset("\u032f\u0311")


class PhoneRow(NamedTuple):
    """`word_number` counts a speaker's words in the recording, and the others count in the word."""

    file: str
    speaker: str
    word: str | None
    phone: str
    start: float
    end: float
    duration: float
    base_phone: str
    stress: int | None
    previous_phone: str | None
    next_phone: str | None
    previous_word: str | None
    next_word: str | None
    word_number: int | None
    phone_number: int | None
    syllable_number: int | None
    confidence: float | None
    end_confidence: float | None
    score: float | None


class WordRow(NamedTuple):
    """`phones` and the `stress` of its vowels are lists with spaces between."""

    file: str
    speaker: str
    word: str
    start: float
    end: float
    duration: float
    phones: str
    stress: str | None
    previous_word: str | None
    next_word: str | None
    word_number: int
    confidence: float | None
    end_confidence: float | None
    score: float | None


def rows_of(file: str, speakers: Sequence[SpeakerTiers]) -> tuple[list[PhoneRow], list[WordRow]]:
    """Return a row for each phone and each word that is not silence, in order of time."""
    phone_rows: list[PhoneRow] = []
    word_rows: list[WordRow] = []
    for speaker in speakers:
        words = list(_word_rows(file, speaker))
        phone_rows += _phone_rows(file, speaker, words)
        word_rows += words
    return sorted(phone_rows, key=lambda r: r.start), sorted(word_rows, key=lambda r: r.start)


def _word_rows(file: str, tiers: SpeakerTiers) -> Iterator[WordRow]:
    phones, stresses = tiers.phones, _stresses(tiers.phones)
    middles = [(phone.start + phone.end) / 2 for phone in phones]
    spoken = [
        [
            i
            for i in range(bisect_left(middles, word.start), bisect_left(middles, word.end))
            if phones[i].label not in SILENCE_SYMBOLS
        ]
        for word in tiers.words
    ]
    labels = [
        w.label if w.label and own else PAUSE for w, own in zip(tiers.words, spoken, strict=True)
    ]
    names, number = [None, *labels, None], 0
    for place, (word, own) in enumerate(zip(tiers.words, spoken, strict=True)):
        if word.label and own:
            number += 1
            yield WordRow(
                file=file,
                speaker=tiers.speaker,
                word=word.label,
                start=word.start,
                end=word.end,
                duration=word.duration,
                phones=" ".join(phones[i].label for i in own),
                stress=" ".join(str(stresses[i]) for i in own if stresses[i] is not None) or None,
                previous_word=names[place],
                next_word=names[place + 2],
                word_number=number,
                confidence=word.confidence,
                end_confidence=_end_confidence(tiers.words, place),
                score=word.score,
            )


def _phone_rows(file: str, tiers: SpeakerTiers, words: Sequence[WordRow]) -> Iterator[PhoneRow]:
    labels = (PAUSE if phone.label in SILENCE_SYMBOLS else phone.label for phone in tiers.phones)
    names, stresses = [None, *labels, None], _stresses(tiers.phones)
    word_ends = [word.end for word in words]
    syllable_ends = [syllable.end for syllable in tiers.syllables if syllable.label]
    last_word, phone_number = None, 0
    for i, phone in enumerate(tiers.phones):
        if phone.label in SILENCE_SYMBOLS:
            continue
        middle = (phone.start + phone.end) / 2
        place = bisect_left(word_ends, middle)
        word = words[place] if place < len(words) and words[place].start <= middle else None
        last_word, phone_number = word, phone_number + 1 if word is last_word else 1
        syllable = None
        if word and (ending := bisect_left(syllable_ends, middle)) < len(syllable_ends):
            syllable = ending - bisect_right(syllable_ends, word.start) + 1
            syllable = syllable if syllable_ends[ending] <= word.end else None
        yield PhoneRow(
            file=file,
            speaker=tiers.speaker,
            word=word.word if word else None,
            phone=phone.label,
            start=phone.start,
            end=phone.end,
            duration=phone.duration,
            base_phone=split_stress(phone.label)[0],
            stress=stresses[i],
            previous_phone=names[i],
            next_phone=names[i + 2],
            previous_word=word.previous_word if word else None,
            next_word=word.next_word if word else None,
            word_number=word.word_number if word else None,
            phone_number=phone_number if word else None,
            syllable_number=syllable,
            confidence=phone.confidence,
            end_confidence=_end_confidence(tiers.phones, i),
            score=phone.score,
        )


def _end_confidence(segments: Sequence[Segment], index: int) -> float | None:
    return segments[index + 1].confidence if index + 1 < len(segments) else None


def _stresses(phones: Sequence[Segment]) -> list[int | None]:
    """Return each phone's stress. Unmarked IPA vowels get 0 if any other has a mark."""
    levels = {label: split_stress(label)[1] for label in {phone.label for phone in phones}}
    if any(level and not is_arpabet_vowel(label) for label, level in levels.items()):
        levels |= {label: 0 for label, level in levels.items() if not level and _is_vowel(label)}
    return [levels[phone.label] for phone in phones]


def _is_vowel(label: str) -> bool:
    letters = unicodedata.normalize("NFD", label)
    return letters[:1] in _IPA_VOWELS and letters[1:2] not in _NON_SYLLABIC
