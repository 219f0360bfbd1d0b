"""Compares the phones that a person labelled with those that the transcript allows."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from htkseg.core.arrays import Ints
from htkseg.core.pairing import pair_labels
from htkseg.core.stress import split_stress
from htkseg.core.transcript import Transcript


def closest_phones(transcript: Transcript, labelled: Sequence[str]) -> list[str]:
    """Return the transcript's phones, in the variants that are fewest edits from `labelled`."""
    variants = [[variant.phones for variant in word.pronunciations] for word in transcript.words]
    if all(len(own) == 1 for own in variants):
        return [phone for own in variants for phone in own[0]]
    symbols = np.array(labelled, str)
    so_far: Ints = np.arange(len(labelled) + 1)
    to_come = [so_far]  # the edits that the remaining words need, from each label on, reversed
    for own in reversed(variants[1:]):
        to_come.append(
            np.min([_edits(to_come[-1], variant[::-1], symbols[::-1]) for variant in own], axis=0)
        )
    chosen: list[str] = []
    for own, rest in zip(variants, reversed(to_come), strict=True):
        rows = [_edits(so_far, variant, symbols) for variant in own]
        best = int(np.argmin([(row + rest[::-1]).min() for row in rows]))
        so_far = rows[best]
        chosen += own[best]
    return chosen


def match_phones(transcript: Transcript, labelled: Sequence[str]) -> tuple[dict[int, str], int]:
    """Return the transcript's symbol for each label that agrees with it, and the count of edits."""
    phones = transcript.phones
    plain = [_comparable(label, phones) for label in labelled]
    expected = closest_phones(transcript, plain)
    pairs = pair_labels(plain, expected)
    agreed = {i: expected[j] for i, j in pairs.items() if plain[i] == expected[j]}
    return agreed, len(plain) + len(expected) - len(pairs) - len(agreed)


def _comparable(label: str, phones: set[str]) -> str:
    """Editors change Unicode forms, and results mark stress, which the transcript keeps apart."""
    bare = label[:-1] if label[-1] in "012" and label[:-1].isupper() else split_stress(label)[0]
    forms = (
        form
        for each in (label, bare)
        for form in (each, unicodedata.normalize("NFC", each), unicodedata.normalize("NFD", each))
    )
    return next((form for form in forms if form in phones), label)


def _edits(row: Ints, phones: Sequence[str], symbols: np.ndarray) -> Ints:
    """Return the row of an edit distance table after these phones."""
    columns = np.arange(len(row))
    for phone in phones:
        best = row + 1
        best[1:] = np.minimum(best[1:], row[:-1] + (symbols != phone))
        row = np.minimum.accumulate(best - columns) + columns
    return row
