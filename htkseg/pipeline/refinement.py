"""Teaches refiners, and runs them over shards."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from htkseg.core.segmentation import Segmentation
from htkseg.core.speech import Shard, Speech
from htkseg.core.workspace import Workspace
from htkseg.features.settings import FeatureSettings
from htkseg.features.speakers import Norm, sample_norms
from htkseg.refine.protocol import Example, Knowledge, Refiner, Sound

_SHARE_OF_NORMS = 0.2


class Taught(NamedTuple):
    refiner: Refiner
    knowledge: Knowledge


class _Task(NamedTuple):
    shard: Shard
    rate: int
    segmentations: dict[str, Segmentation]
    norms: dict[str, dict[FeatureSettings, Norm]]  # by speaker

    def examples(self) -> Iterator[tuple[str, Example]]:
        for recording, samples in zip(self.shard.recordings, self.shard.samples(), strict=True):
            if segmentation := self.segmentations.get(recording.name):
                sound = Sound(samples, self.rate, self.norms[recording.speaker])
                yield recording.name, Example(sound, segmentation)


def teach(
    refiners: Sequence[Refiner],
    speech: Speech,
    segmentations: Mapping[str, Segmentation],
    classes: Mapping[str, str],
    workspace: Workspace,
) -> tuple[Taught, ...]:
    """Let each refiner learn from these boundaries. One unit of progress."""
    tasks = _tasks(refiners, speech, segmentations, workspace)

    def taught(refiner: Refiner) -> Taught:
        examples = (example for task in tasks for _, example in task.examples())
        return Taught(refiner, refiner.learn(examples, classes))

    return tuple(workspace.map(taught, refiners, 1 - _SHARE_OF_NORMS))


def refine(
    refiners: Sequence[Taught],
    speech: Speech,
    segmentations: Mapping[str, Segmentation],
    workspace: Workspace,
) -> Iterator[tuple[str, Segmentation]]:
    """Each segmentation after every refiner in turn. One unit of progress."""
    if not refiners:
        yield from segmentations.items()
        return
    tasks = _tasks([refiner for refiner, _ in refiners], speech, segmentations, workspace)
    for shard in workspace.map(partial(_refine_shard, refiners), tasks, 1 - _SHARE_OF_NORMS):
        yield from shard


def _tasks(
    refiners: Sequence[Refiner],
    speech: Speech,
    segmentations: Mapping[str, Segmentation],
    workspace: Workspace,
) -> list[_Task]:
    wanted = dict.fromkeys(s for r in refiners for s in r.normalised_front_ends(speech.rate))
    norms = {s: sample_norms(speech, s, workspace, _SHARE_OF_NORMS / len(wanted)) for s in wanted}
    if not wanted:
        workspace.progress.advance(_SHARE_OF_NORMS)
    tasks = [
        _Task(
            shard,
            speech.rate,
            {r.name: segmentations[r.name] for r in shard.recordings if r.name in segmentations},
            {r.speaker: {s: norms[s][r.speaker] for s in norms} for r in shard.recordings},
        )
        for shard in speech.shards
    ]
    return [task for task in tasks if task.segmentations]


def _refine_shard(refiners: Sequence[Taught], task: _Task) -> list[tuple[str, Segmentation]]:
    results = []
    for name, (sound, segmentation) in task.examples():
        for refiner, knowledge in refiners:
            segmentation = refiner.refine(sound, segmentation, knowledge)
        results.append((name, segmentation))
    return results
