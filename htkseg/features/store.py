"""The features of a corpus, computed once and read back a shard at a time."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from htkseg.core.arrays import Floats
from htkseg.core.speech import Recording, Shard, Speech
from htkseg.core.workspace import Bundle, Workspace
from htkseg.features.extract import extract
from htkseg.features.settings import FeatureSettings
from htkseg.features.speakers import Norm, speaker_norms, static_sums

_Value = TypeVar("_Value")


@dataclass(frozen=True, eq=False)
class FeatureShard:
    number: int
    recordings: tuple[Recording, ...]
    features: Bundle
    norms: tuple[Norm, ...] = ()

    def load(self) -> dict[str, Floats]:
        arrays = self.features.load()
        for norm, array in zip(self.norms, arrays, strict=False):
            norm.apply(array)
        return {r.name: array for r, array in zip(self.recordings, arrays, strict=True)}


@dataclass(frozen=True)
class Task(Generic[_Value]):
    """A shard, and something for each of its recordings that is to be worked on."""

    shard: FeatureShard
    values: dict[str, _Value]

    def load(self) -> list[tuple[str, Floats, _Value]]:
        features = self.shard.load()
        return [(name, features[name], value) for name, value in self.values.items()]


class FeatureSet(NamedTuple):
    settings: FeatureSettings
    shards: tuple[FeatureShard, ...]

    def tasks(self, values: Mapping[str, _Value]) -> list[Task[_Value]]:
        """Share out `values`, which are keyed by recording. Shards with none are left out."""
        tasks = [
            Task(shard, {r.name: values[r.name] for r in shard.recordings if r.name in values})
            for shard in self.shards
        ]
        return [task for task in tasks if task.values]


def compute_features(speech: Speech, settings: FeatureSettings, workspace: Workspace) -> FeatureSet:
    folder = workspace.new_folder("features")
    results = list(workspace.map(partial(_extract_shard, settings, folder), speech.shards))
    shards = [shard for shard, _ in results]
    if settings.normalise == "speaker":
        norms = speaker_norms((share for _, shares in results for share in shares), settings)
        shards = [replace(s, norms=tuple(norms[r.speaker] for r in s.recordings)) for s in shards]
    return FeatureSet(settings, tuple(shards))


def _extract_shard(
    settings: FeatureSettings, folder: Path | None, shard: Shard
) -> tuple[FeatureShard, list[tuple[str, Floats]]]:
    arrays = [extract(samples, settings) for samples in shard.samples()]
    bundle = Bundle.of(arrays, folder / f"{shard.number}.npy" if folder else None)
    shares = [
        (recording.speaker, static_sums(array, settings))
        for recording, array in zip(shard.recordings, arrays, strict=True)
        if settings.normalise == "speaker"
    ]
    return FeatureShard(shard.number, shard.recordings, bundle), shares
