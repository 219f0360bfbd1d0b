"""Teaches refiners, and runs them over shards."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from htkseg.core.errors import HtksegError
from htkseg.core.segmentation import Segmentation
from htkseg.core.speech import Recording, Shard, Speech
from htkseg.core.workspace import Workspace
from htkseg.features.settings import FeatureSettings
from htkseg.features.speakers import Norm, sample_norms
from htkseg.refine.held_out import after
from htkseg.refine.protocol import Example, Knowledge, Lesson, Needs, Refiner, Sound

FOLDS = 4

_SHARE_OF_NORMS = 0.2

_Norms = dict[str, dict[FeatureSettings, Norm]]  # by speaker


class Taught(NamedTuple):
    refiner: Refiner
    knowledge: Knowledge


class Labelled(NamedTuple):
    """A corrected recording, and its boundaries by a system that saw no labels of its fold."""

    labels: Segmentation
    proposal: Segmentation
    fold: int


class _Task(NamedTuple):
    shard: Shard
    rate: int
    segmentations: dict[str, Segmentation]
    norms: _Norms


def needs_of(refiners: Sequence[Refiner]) -> Needs:
    return max((refiner.needs for refiner in refiners), default=Needs.NOTHING)


def folds_of(labelled: Sequence[Recording], everyone: Sequence[Recording]) -> dict[str, int]:
    """Hold out whole speakers where the labels must serve other speakers, else recordings."""
    speakers = sorted({recording.speaker for recording in labelled})
    strangers = sum(recording.speaker not in speakers for recording in everyone)
    if len(speakers) >= FOLDS and 2 * strangers >= len(everyone) - len(labelled):
        return {r.name: speakers.index(r.speaker) % FOLDS for r in labelled}
    return {recording.name: number % FOLDS for number, recording in enumerate(labelled)}


def teach(
    refiners: Sequence[Refiner],
    speech: Speech,
    automatic: Mapping[str, Segmentation],
    classes: Mapping[str, str],
    workspace: Workspace,
    labelled: Mapping[str, Labelled] | None = None,
) -> tuple[Taught, ...]:
    """Let each refiner learn from these boundaries, and say what it found. One unit of progress."""
    labelled = labelled or {}
    for refiner in refiners:
        if refiner.needs == Needs.LABELS and not labelled:
            raise HtksegError(f"the refiner '{refiner.name}' learns from --labels; give some")
    norms, examples = _norms(refiners, speech, workspace), []
    for shard in speech.shards:
        for index, (name, speaker, _) in enumerate(shard.recordings):
            sound = Sound(partial(shard.samples_of, index), speech.rate, norms[speaker])
            if name in labelled:
                own = labelled[name]
                examples.append(Example(sound, automatic.get(name, own.proposal), *own))
            elif name in automatic:
                examples.append(Example(sound, automatic[name]))
    lesson, taught = Lesson(examples, classes, partial(workspace.map, units=0)), []
    for number, refiner in enumerate(refiners, 1):
        taught.append(Taught(refiner, refiner.learn(lesson)))
        if summary := refiner.summary(taught[-1].knowledge):
            workspace.progress.note(summary)
        if needs_of(refiners[number:]) == Needs.LABELS:
            lesson = after(refiner, lesson)
        workspace.progress.advance((1 - _SHARE_OF_NORMS) / len(refiners))
    return tuple(taught)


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
    norms = _norms([refiner for refiner, _ in refiners], speech, workspace)
    tasks = [
        _Task(shard, speech.rate, own, {r.speaker: norms[r.speaker] for r in shard.recordings})
        for shard in speech.shards
        if (
            own := {
                r.name: segmentations[r.name] for r in shard.recordings if r.name in segmentations
            }
        )
    ]
    for results in workspace.map(partial(_refine_shard, refiners), tasks, 1 - _SHARE_OF_NORMS):
        yield from results


def _norms(refiners: Sequence[Refiner], speech: Speech, workspace: Workspace) -> _Norms:
    wanted = dict.fromkeys(s for r in refiners for s in r.normalised_front_ends(speech.rate))
    norms = {s: sample_norms(speech, s, workspace, _SHARE_OF_NORMS / len(wanted)) for s in wanted}
    if not wanted:
        workspace.progress.advance(_SHARE_OF_NORMS)
    return {r.speaker: {s: norms[s][r.speaker] for s in norms} for r in speech.recordings}


def _refine_shard(refiners: Sequence[Taught], task: _Task) -> list[tuple[str, Segmentation]]:
    results = []
    for (name, speaker, _), samples in zip(
        task.shard.recordings, task.shard.samples(), strict=True
    ):
        if segmentation := task.segmentations.get(name):
            sound = Sound(samples, task.rate, task.norms[speaker])
            for refiner, knowledge in refiners:
                segmentation = refiner.refine(sound, segmentation, knowledge)
            results.append((name, segmentation))
    return results
