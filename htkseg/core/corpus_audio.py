"""A corpus's decoded audio, in the shards that all work is mapped over."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, final

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.audio import Audio
from htkseg.core.packed_arrays import PackedArrays
from htkseg.core.workspace import Divisible

_GOLDEN_SHARE = (5**0.5 - 1) / 2  # its multiples fall evenly, and never repeat


class Recording(NamedTuple):
    """A recording's name in its corpus, its speaker, and its duration in seconds."""

    name: str
    speaker: str
    duration: float


@dataclass(frozen=True, eq=False)
@final
class Shard(Divisible):
    """About a minute of recordings, as 16-bit samples."""

    number: int
    recordings: tuple[Recording, ...]
    audio: PackedArrays

    @property
    def names(self) -> list[str]:
        return [recording.name for recording in self.recordings]

    def only(self, names: Collection[str]) -> "Shard":
        kept = [index for index, name in enumerate(self.names) if name in names]
        audio = PackedArrays.of([self.audio.load_one(index) for index in kept], None)
        return Shard(self.number, tuple(self.recordings[index] for index in kept), audio)

    def samples(self) -> list[Floats]:
        """Return each recording as float32, full scale at 1."""
        return [_scaled(pcm) for pcm in self.audio.load()]

    def samples_of(self, index: int) -> Floats:
        return _scaled(self.audio.load_one(index))


@dataclass(frozen=True, eq=False)
class CorpusAudio:
    """The decoded audio of a corpus, in shards.

    Shards depend on the corpus alone, so sums over them do not depend on the workers.
    """

    rate: int
    shards: tuple[Shard, ...]

    @property
    def recordings(self) -> list[Recording]:
        return [recording for shard in self.shards for recording in shard.recordings]

    @property
    def duration(self) -> float:
        return sum(recording.duration for recording in self.recordings)

    def audio_of(self, name: str) -> Audio:
        shard = self._shards_by_recording[name]
        index = shard.names.index(name)
        return Audio(shard.samples_of(index), self.rate, shard.recordings[index].duration)

    @cached_property
    def _shards_by_recording(self) -> dict[str, Shard]:
        return {name: shard for shard in self.shards for name in shard.names}

    def sample(self, seconds: float) -> "CorpusAudio":
        """Return about this much of the audio: a shard from each of several equal stretches.

        Its place in the stretch varies, or speakers who read one script would all give the same
        sentences.
        """
        count = min(len(self.shards), round(len(self.shards) * seconds / self.duration) or 1)
        edges = np.arange(count + 1) * len(self.shards) // count
        places = (0.5 + np.arange(count) * _GOLDEN_SHARE) % 1
        picks = edges[:-1] + (places * np.diff(edges)).astype(int)
        return replace(self, shards=tuple(self.shards[pick] for pick in picks))


def _scaled(pcm: Ints) -> Floats:
    return np.multiply(pcm, 2.0**-15, dtype=np.float32)
