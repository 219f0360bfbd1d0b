"""The features of a corpus, computed once and read back a shard at a time."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Generic, Self, TypeVar

from htkseg.core.arrays import Floats
from htkseg.core.corpus_audio import CorpusAudio, Recording, Shard
from htkseg.core.derived import part_of
from htkseg.core.neural_states import FrontEnd
from htkseg.core.packed_arrays import PackedArrays
from htkseg.core.workspace import Divisible, Workspace
from htkseg.features.extract import extract
from htkseg.features.settings import FeatureSettings
from htkseg.features.speakers import Norm, speaker_norms, static_sums

_Value = TypeVar("_Value")


@dataclass(frozen=True, eq=False)
class FeatureShard:
    """The features of one shard's recordings, and any speaker norms that apply as they load."""

    number: int
    recordings: tuple[Recording, ...]
    features: PackedArrays
    norms: tuple[Norm, ...] = ()
    applied_norms: tuple[Norm, ...] = ()  # those that the stored features already include

    def load(self) -> dict[str, Floats]:
        arrays = self.features.load()
        for norm, array in zip(self.norms, arrays, strict=False):
            norm.apply(array)
        return {r.name: array for r, array in zip(self.recordings, arrays, strict=True)}


@dataclass(frozen=True)
class Task(Divisible, Generic[_Value]):
    """A shard, and something for each of its recordings that is to be worked on."""

    shard: FeatureShard
    values: Mapping[str, _Value]

    @property
    def names(self) -> Collection[str]:
        return self.values.keys()

    def only(self, names: Collection[str]) -> Self:
        return replace(self, values=part_of(self.values, (n for n in self.values if n in names)))

    def load(self) -> list[tuple[str, Floats, _Value]]:
        features = self.shard.load()
        return [(name, features[name], value) for name, value in self.values.items()]


@dataclass(frozen=True, eq=False)
class FeatureSet:
    """The features of a whole corpus, shard by shard."""

    settings: FeatureSettings
    shards: tuple[FeatureShard, ...]

    @cached_property
    def recordings(self) -> dict[str, Recording]:
        return {r.name: r for shard in self.shards for r in shard.recordings}

    def tasks(self, values: Mapping[str, _Value]) -> list[Task[_Value]]:
        """Share out `values`, which are keyed by recording. Shards with none are left out."""
        places = sorted({self._places[name] for name in values if name in self._places})
        shards = (self.shards[place] for place in places)
        return [Task(s, part_of(values, (r.name for r in s.recordings))) for s in shards]

    @cached_property
    def _places(self) -> dict[str, int]:
        return {r.name: place for place, shard in enumerate(self.shards) for r in shard.recordings}


def compute_features(
    speech: CorpusAudio,
    settings: FeatureSettings,
    workspace: Workspace,
    network: FrontEnd | None = None,
) -> FeatureSet:
    """Compute the features of every shard on the workers, and keep them in the run's folder."""
    folder = workspace.new_folder("features")
    results = list(workspace.map(partial(_extract_shard, settings, network, folder), speech.shards))
    shards = [shard for shard, _ in results]
    if settings.normalise == "speaker":
        norms = speaker_norms((share for _, shares in results for share in shares), settings)
        shards = [replace(s, norms=tuple(norms[r.speaker] for r in s.recordings)) for s in shards]
    return FeatureSet(settings, tuple(shards))


def _extract_shard(
    settings: FeatureSettings, network: FrontEnd | None, folder: Path | None, shard: Shard
) -> tuple[FeatureShard, list[tuple[str, Floats]]]:
    arrays = [extract(samples, settings, network) for samples in shard.samples()]
    packed = PackedArrays.of(arrays, folder / f"{shard.number}.npy" if folder else None)
    shares = [
        (recording.speaker, static_sums(array, settings))
        for recording, array in zip(shard.recordings, arrays, strict=True)
        if settings.normalise == "speaker"
    ]
    return FeatureShard(shard.number, shard.recordings, packed), shares
