"""From HMMs under HTK's logical names to phones, pauses and a table of contexts."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from htkseg.core.annotation import SILENCE
from htkseg.core.arrays import Floats, Ints
from htkseg.core.errors import InputError
from htkseg.core.hmm import NO_CONTEXT, SHORT_PAUSE, Contexts, Hmm, HmmSet
from htkseg.core.transcript import SPOKEN_NOISE
from htkseg.hmm.topology import SHORT_PAUSE_SKIP, left_to_right, stand_in_for

_IN_CONTEXT = re.compile(r"(?:([^-+]+)-)?([^-+]+)(?:\+([^-+]+))?")
_SILENCES = ("sil", "<sil>", "silence", "pau", "h#", "sile", "silb", "si", "#", "_", "sp")
_NOISE_STATES = 3
_MIN_ENTRY = 1e-3
_MAX_PHONES_IN_CONTEXT = 800  # their table then takes 2 GB


class Name(NamedTuple):
    """The parts of `left-centre+right`. A side that is not named is None."""

    left: str | None
    centre: str
    right: str | None


def split_names(names: Collection[str], plain: Collection[str]) -> dict[str, Name]:
    """Split each HMM's name into its left context, its phone and its right context.

    Those that are `plain` are phones, whatever their marks. So are the few names with a mark in a
    set of monophones, such as `t-s`.
    """
    whole = {name: Name(None, name, None) for name in names}
    matches = (_IN_CONTEXT.fullmatch(name) for name in names if name not in plain)
    split = {match[0]: Name(*match.groups()) for match in matches if match}
    marked = [name for name in split.values() if name.left or name.right]
    has_triphones = any(name.left and name.right for name in marked)
    return whole | split if has_triphones or 4 * len(marked) >= len(names) else whole


def phones_of(names: Mapping[str, Name], known: Mapping[str, str], source: Path) -> dict[str, str]:
    """Return our phone for each of HTK's. Those in `known` are settled already."""
    phones = {name.centre: known.get(name.centre, name.centre) for name in names.values()}
    for ours, usual in (SILENCE, _SILENCES), (SHORT_PAUSE, ["sp"]), (SPOKEN_NOISE, ["spn"]):
        free = [name for name in sorted(phones) if phones[name] == name and name not in known]
        by_lower_case = {name.lower(): name for name in free}
        found = [by_lower_case[name] for name in usual if name in by_lower_case]
        if found and ours not in phones.values():
            phones[found[0]] = ours
    if SILENCE not in phones.values():
        raise InputError(source, "has no model of silence; tie the name sil to it in the HMM list")
    return phones


def phone_set(
    read: HmmSet, models: Mapping[Name, Hmm], phones: Mapping[str, str], across_words: bool | None
) -> HmmSet:
    """Return the imported HMMs by phone, with their pauses, spoken noise and contexts.

    `read` holds the states of `models`. Unless `across_words` says, contexts cross words if silence
    is one of them. Raises ValueError if the phones are too many.
    """
    read = replace(read, transitions=tuple(map(_enterable, read.transitions)))
    by_phone: dict[str, dict[tuple[str | None, str | None], Hmm]] = {p: {} for p in phones.values()}
    for (left, centre, right), model in models.items():
        sides = phones.get(left or "", left), phones.get(right or "", right)
        by_phone[phones[centre]][sides] = model
    own = {
        phone: variants.get((None, None)) or _commonest(variants.values())
        for phone, variants in by_phone.items()
    }
    hmms = _with_spoken_noise(_with_optional_pause(replace(read, phones=own)))
    if all(list(variants) == [(None, None)] for variants in by_phone.values()):
        return hmms
    if len(hmms.phones) > _MAX_PHONES_IN_CONTEXT:
        raise ValueError(f"it has contexts, and more than {_MAX_PHONES_IN_CONTEXT} phones")
    if across_words is None:
        across_words = any(SILENCE in sides for variants in by_phone.values() for sides in variants)
    by_phone.pop(SHORT_PAUSE, None)
    return replace(hmms, contexts=_contexts(hmms, by_phone, across_words))


def _commonest(models: Collection[Hmm]) -> Hmm:
    return Counter(models).most_common(1)[0][0]


def _enterable(matrix: Floats) -> Floats:
    """Give a tee model a small entry probability, if HERest left it only skippable."""
    if matrix[0, 1:-1].any():
        return matrix
    mended = matrix.copy()
    mended[0, 1], mended[0, -1] = _MIN_ENTRY, 1 - _MIN_ENTRY
    return mended


def _with_optional_pause(hmms: HmmSet) -> HmmSet:
    """Make the short pause a tee model, or it would have to follow every word."""
    model = hmms.phones.get(SHORT_PAUSE)
    if model is None or hmms.transitions[model.transitions][0, -1]:
        return hmms
    matrix = hmms.transitions[model.transitions].copy()
    matrix[0] *= 1 - SHORT_PAUSE_SKIP
    matrix[0, -1] = SHORT_PAUSE_SKIP
    phones = hmms.phones | {SHORT_PAUSE: Hmm(model.states, len(hmms.transitions))}
    return replace(hmms, phones=phones, transitions=(*hmms.transitions, matrix))


def _with_spoken_noise(hmms: HmmSet) -> HmmSet:
    """Add a model as broad as all speech for OOV words, unless there is one."""
    if SPOKEN_NOISE in hmms.phones:
        return hmms
    first, any_state = hmms.state_count, np.zeros(_NOISE_STATES, int)
    streams = tuple(
        stream.followed_by(stream.single(stream.means[any_state], stream.variances[any_state]))
        for stream in hmms.gaussian_streams
    )
    model = Hmm(tuple(range(first, first + _NOISE_STATES)), len(hmms.transitions))
    transitions = (*hmms.transitions, left_to_right(_NOISE_STATES, 0.5))
    phones = hmms.phones | {SPOKEN_NOISE: model}
    return stand_in_for(
        replace(hmms, phones=phones, transitions=transitions, streams=streams), [SPOKEN_NOISE], {}
    )


def _contexts(
    hmms: HmmSet,
    by_phone: Mapping[str, Mapping[tuple[str | None, str | None], Hmm]],
    across_words: bool,
) -> Contexts:
    count = len(hmms.phones)
    numbers: dict[str | None, int] = {None: NO_CONTEXT}
    numbers.update(hmms.phone_numbers.items())
    table = np.empty((count + 1, count, count + 1), np.int32)
    table[:] = np.arange(count)[:, None]
    others: dict[Hmm, int] = {}
    for phone, variants in by_phone.items():
        units = {
            (numbers[left], numbers[right]): numbers[phone]
            if model == hmms.phones[phone]
            else count + others.setdefault(model, len(others))
            for (left, right), model in variants.items()
            if left in numbers and right in numbers
        }
        _fill(table[:, numbers[phone]], units)
        if across_words:
            _as_beside_silence(table[:, numbers[phone]], units, numbers[SILENCE])
    return Contexts(table, tuple(others), across_words)


def _fill(table: Ints, units: Mapping[tuple[int, int], int]) -> None:
    """Fill in one phone's HMM for each left and right neighbour, from the loosest match to the
    exact.

    A missing triphone falls back on a biphone, then on the monophone, and then on the
    commonest triphone that has one of its neighbours.
    """
    for side in (1, 0) if (NO_CONTEXT, NO_CONTEXT) not in units else ():
        kin: dict[int, Counter[int]] = {}
        for sides, unit in units.items():
            kin.setdefault(sides[side], Counter())[unit] += 1
        for neighbour, counts in kin.items():
            if neighbour != NO_CONTEXT:
                (table.T if side else table)[neighbour] = counts.most_common(1)[0][0]
    for side in 1, 0:
        for sides, unit in units.items():
            if sides[side] != NO_CONTEXT == sides[1 - side]:
                (table.T if side else table)[sides[side]] = unit
    for sides, unit in units.items():
        table[sides] = unit


def _as_beside_silence(table: Ints, units: Collection[tuple[int, int]], silence: int) -> None:
    """Treat the ends of a recording as silence, where the models have no context for them."""
    for side, rows in enumerate((table, table.T)):
        named = {sides[side] for sides in units}
        if silence in named and NO_CONTEXT not in named:
            rows[NO_CONTEXT] = rows[silence]
