"""Decodes a corpus's audio once, into the shards that all later work is mapped over."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, final

from htkseg.core.arrays import Ints
from htkseg.core.audio import Audio
from htkseg.core.corpus_audio import CorpusAudio, Recording, Shard
from htkseg.core.errors import AlignmentError, InputError
from htkseg.core.packed_arrays import PackedArrays
from htkseg.core.utterance import Utterance
from htkseg.core.workspace import Divisible, Workspace
from htkseg.features.pcm import to_pcm
from htkseg.formats.utterance_audio import read_utterance, utterance_duration

_PHONES_A_SHARD = 700  # about a minute of speech, known before any audio is opened
_MIN_PHONES_COUNTED = 12  # a recording of one word is mostly silence


@final
@dataclass(frozen=True)
class _Group(Divisible):
    number: int
    utterances: list[Utterance]

    @property
    def names(self) -> list[str]:
        return [utterance.name for utterance in self.utterances]

    def only(self, names: Collection[str]) -> "_Group":
        return _Group(self.number, [each for each in self.utterances if each.name in names])


class _Decoded(NamedTuple):
    shard: Shard | None
    failures: dict[str, str]


def decode_utterances(
    counted: Iterable[tuple[Utterance, int]], rate: int, workspace: Workspace
) -> tuple[CorpusAudio, dict[str, str]]:
    """Read recordings, each given with its number of phones, and say why any cannot be read."""
    groups = {str(group.number): group for group in _grouped(counted)}
    work = partial(_decode_group, rate, workspace.new_folder("audio"))

    def read(numbers: list[str]) -> Iterable[tuple[str, _Decoded]]:
        workspace.progress.start("Reading audio", 1)
        return workspace.map(work, [groups[number] for number in numbers])

    # A file that could not be read may have been on a share that has since come back.
    decoded = dict(workspace.once_each("audio", groups, read, lambda done: not done.failures))
    results = [decoded[number] for number in groups if number in decoded]
    speech = CorpusAudio(rate, tuple(shard for shard, _ in results if shard))
    unread = {name: reason for _, failures in results for name, reason in failures.items()}
    answered = {*unread, *(recording.name for recording in speech.recordings)}
    names = (name for group in groups.values() for name in group.names)
    return speech, unread | {name: workspace.lost[name] for name in names if name not in answered}


def measure(utterances: Iterable[Utterance], workspace: Workspace) -> dict[str, float]:
    """Return the duration of each file that opens. Workers read them, as a header can crash one."""
    groups = _grouped((utterance, 0) for utterance in utterances)
    return dict(pair for pairs in workspace.map(_measure_group, groups, 0) for pair in pairs)


def for_a_worker(utterance: Utterance) -> Utterance:
    """Return it without its text, and with a path that holds in any working directory."""
    return replace(utterance, audio=utterance.audio.absolute(), text="", transcript=None)


def _grouped(counted: Iterable[tuple[Utterance, int]]) -> list[_Group]:
    groups: list[_Group] = []
    room = 0
    for utterance, phones in counted:
        if room <= 0:
            groups.append(_Group(len(groups), []))
            room = _PHONES_A_SHARD
        groups[-1].utterances.append(for_a_worker(utterance))
        room -= max(phones, _MIN_PHONES_COUNTED)
    return groups


def _measure_group(group: _Group) -> list[tuple[str, float]]:
    durations = []
    for each in group.utterances:
        with suppress(InputError):  # decoding will report it
            durations.append((each.name, utterance_duration(each)))
    return durations


def _decode_group(rate: int, folder: Path | None, group: _Group) -> tuple[str, _Decoded]:
    recordings, arrays, failures = [], [], {}
    for each in group.utterances:
        stretch = (each.part.start, each.part.end) if each.part else (0.0, None)
        try:
            audio = read_utterance(each, rate, *stretch)
            arrays.append(_audible(audio))
            recordings.append(Recording(each.name, each.speaker, audio.duration))
        except (InputError, AlignmentError) as error:
            failures[each.name] = error.cause if isinstance(error, InputError) else str(error)
    shard = None
    if arrays:
        packed = PackedArrays.of(arrays, folder / f"{group.number}.npy" if folder else None)
        shard = Shard(group.number, tuple(recordings), packed)
    return str(group.number), _Decoded(shard, failures)


def _audible(audio: Audio) -> Ints:
    if not audio.samples.any():
        raise AlignmentError("the audio is silent throughout")
    return to_pcm(audio)
