"""Teaches refiners, and runs them over shards."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import NamedTuple, final

from htkseg.core.corpus_audio import CorpusAudio, Recording, Shard
from htkseg.core.errors import AlignmentError, HtksegError
from htkseg.core.segmentation import Segmentation
from htkseg.core.workspace import Divisible, Workspace
from htkseg.features.settings import FeatureSettings
from htkseg.features.speakers import Norm, sample_norms
from htkseg.refine.held_out import after
from htkseg.refine.protocol import Example, Needs, Parameters, Refiner, TrainingSet, Waveform
from htkseg.runtime.fingerprint import fingerprint
from htkseg.runtime.results import Results, require_survivors
from htkseg.training.training_set import ExampleLostError, training_set_of

FOLDS = 4
SECONDS_TO_FIT_ON = 20 * 60  # more speech, without labels, teaches a refiner nothing new

_SHARE_OF_NORMS = 0.2

_Norms = dict[str, dict[FeatureSettings, Norm]]  # by speaker


class FittedRefiner(NamedTuple):
    refiner: Refiner
    parameters: Parameters


class Labelled(NamedTuple):
    """A corrected recording, and its boundaries by a system that saw no labels of its fold."""

    labels: Segmentation
    proposal: Segmentation
    fold: int


@final
@dataclass(frozen=True)
class _Task(Divisible):
    shard: Shard
    rate: int
    segmentations: dict[str, Segmentation]
    norms: _Norms

    @property
    def names(self) -> Collection[str]:
        return self.segmentations

    def only(self, names: Collection[str]) -> "_Task":
        kept = {name: each for name, each in self.segmentations.items() if name in names}
        return replace(self, segmentations=kept)


def needs_of(refiners: Sequence[Refiner]) -> Needs:
    return max((refiner.needs for refiner in refiners), default=Needs.NOTHING)


def folds_of(labelled: Sequence[Recording], everyone: Sequence[Recording]) -> dict[str, int]:
    """Hold out whole speakers where the labels must serve other speakers, else recordings."""
    speakers = sorted({recording.speaker for recording in labelled})
    strangers = sum(recording.speaker not in speakers for recording in everyone)
    if len(speakers) >= FOLDS and 2 * strangers >= len(everyone) - len(labelled):
        return {r.name: speakers.index(r.speaker) % FOLDS for r in labelled}
    return {recording.name: number % FOLDS for number, recording in enumerate(labelled)}


def fit_refiners(
    refiners: Sequence[Refiner],
    speech: CorpusAudio,
    automatic: Mapping[str, Segmentation],
    classes: Mapping[str, str],
    workspace: Workspace,
    labelled: Mapping[str, Labelled] | None = None,
) -> tuple[FittedRefiner, ...]:
    """Let each refiner learn from these boundaries, and say what it found. One unit of progress."""
    labelled = labelled or {}
    for refiner in refiners:
        if refiner.needs == Needs.LABELS and not labelled:
            raise HtksegError(f"the refiner '{refiner.name}' learns from --labels; give some")
    norms, examples = _norms(refiners, speech, workspace), {}
    for shard in speech.shards:
        for index, (name, speaker, _) in enumerate(shard.recordings):
            waveform = Waveform(partial(shard.samples_of, index), speech.rate, norms[speaker])
            if name in labelled:
                own = labelled[name]
                examples[name] = Example(waveform, automatic.get(name, own.proposal), *own)
            elif name in automatic:
                examples[name] = Example(waveform, automatic[name])
    while True:
        if needs_of(refiners) > Needs.NOTHING:
            require_survivors(examples or [r.name for r in speech.recordings], workspace, "speech")
        if needs_of(refiners) == Needs.LABELS:
            require_survivors(labelled, workspace, "labelled recording")
        with suppress(ExampleLostError):  # begin again, without it
            return _fit(refiners, training_set_of(examples, classes, workspace), workspace)


def _fit(
    refiners: Sequence[Refiner], training_set: TrainingSet, workspace: Workspace
) -> tuple[FittedRefiner, ...]:
    fitted = []
    for number, refiner in enumerate(refiners, 1):
        fitted.append(FittedRefiner(refiner, refiner.learn(training_set)))
        if summary := refiner.summary(fitted[-1].parameters):
            workspace.progress.note(summary)
        if needs_of(refiners[number:]) == Needs.LABELS:
            training_set = after(refiner, training_set)
        workspace.progress.advance((1 - _SHARE_OF_NORMS) / len(refiners))
    return tuple(fitted)


def refine(
    refiners: Sequence[FittedRefiner],
    speech: CorpusAudio,
    segmentations: Mapping[str, Segmentation],
    workspace: Workspace,
) -> Iterator[tuple[str, Segmentation]]:
    """Each segmentation after every refiner in turn. One unit of progress."""
    names = (recording.name for recording in speech.recordings)
    by_shard = ((name, segmentations[name]) for name in names if name in segmentations)
    return _refine(refiners, speech, by_shard, len(segmentations), workspace)


def refine_results(
    refiners: Sequence[FittedRefiner],
    speech: CorpusAudio,
    results: Results,
    count: int,
    workspace: Workspace,
) -> Results:
    """As `refine`, for `count` results that are still arriving. The failures come last."""
    failures: list[tuple[str, AlignmentError]] = []

    def aligned() -> Iterator[tuple[str, Segmentation]]:
        for name, result in results:
            if isinstance(result, AlignmentError):
                failures.append((name, result))
            else:
                yield name, result

    yield from _refine(refiners, speech, aligned(), count, workspace)
    yield from failures


def _refine(
    refiners: Sequence[FittedRefiner],
    speech: CorpusAudio,
    segmentations: Iterable[tuple[str, Segmentation]],
    count: int,
    workspace: Workspace,
) -> Iterator[tuple[str, Segmentation]]:
    if not refiners:
        yield from segmentations
        return
    norms = _norms([refiner for refiner, _ in refiners], speech, workspace)
    shard_of = {name: shard for shard in speech.shards for name in shard.names}
    tasks = (
        _Task(
            shard, speech.rate, dict(own), {r.speaker: norms[r.speaker] for r in shard.recordings}
        )
        for shard, own in groupby(segmentations, lambda pair: shard_of[pair[0]])
    )
    for results in workspace.map(partial(_refine_shard, refiners), tasks):
        workspace.progress.advance((1 - _SHARE_OF_NORMS) * len(results) / count)
        yield from results


def _norms(refiners: Sequence[Refiner], speech: CorpusAudio, workspace: Workspace) -> _Norms:
    wanted = dict.fromkeys(s for r in refiners for s in r.normalised_front_ends(speech.rate))
    norms: _Norms = {recording.speaker: {} for recording in speech.recordings}
    measured = []

    def measure(settings: FeatureSettings) -> dict[str, Norm]:
        measured.append(settings)
        return sample_norms(speech, settings, workspace, _SHARE_OF_NORMS / len(wanted))

    for settings in wanted:
        # Teaching and refining need the same ones, so they are measured once.
        name = f"norms {fingerprint((settings, [shard.number for shard in speech.shards]))}"
        for speaker, norm in workspace.once(name, partial(measure, settings)).items():
            norms[speaker][settings] = norm
    workspace.progress.advance(_SHARE_OF_NORMS * (1 - len(measured) / max(len(wanted), 1)))
    return norms


def _refine_shard(refiners: Sequence[FittedRefiner], task: _Task) -> list[tuple[str, Segmentation]]:
    results = []
    for index, (name, speaker, _) in enumerate(task.shard.recordings):
        if segmentation := task.segmentations.get(name):
            waveform = Waveform(task.shard.samples_of(index), task.rate, task.norms[speaker])
            for refiner, parameters in refiners:
                segmentation = refiner.refine(waveform, segmentation, parameters)
            results.append((name, segmentation))
    return results
