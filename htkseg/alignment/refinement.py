"""Runs fitted refiners over the shards of a corpus."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import NamedTuple, final

from htkseg.core.corpus_audio import CorpusAudio, Shard
from htkseg.core.errors import AlignmentError
from htkseg.core.segmentation import Segmentation
from htkseg.core.workspace import Divisible, Workspace
from htkseg.features.settings import FeatureSettings
from htkseg.features.speakers import Norm, sample_norms
from htkseg.refine.protocol import Parameters, Refiner, Waveform
from htkseg.runtime.fingerprint import fingerprint
from htkseg.runtime.results import Results

SHARE_OF_NORMS = 0.2  # of the progress of fitting or refining

_Norms = dict[str, dict[FeatureSettings, Norm]]  # by speaker


class FittedRefiner(NamedTuple):
    """A refiner's settings, and the parameters that it learned."""

    refiner: Refiner
    parameters: Parameters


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


def refine(
    refiners: Sequence[FittedRefiner],
    speech: CorpusAudio,
    segmentations: Mapping[str, Segmentation],
    workspace: Workspace,
) -> Iterator[tuple[str, Segmentation]]:
    """Yield each segmentation after every refiner in turn. One unit of progress."""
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
    """Refine `count` results that are still arriving, and yield the failures last."""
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
    norms = speaker_norms([refiner for refiner, _ in refiners], speech, workspace)
    shard_of = {name: shard for shard in speech.shards for name in shard.names}
    tasks = (
        _Task(
            shard, speech.rate, dict(own), {r.speaker: norms[r.speaker] for r in shard.recordings}
        )
        for shard, own in groupby(segmentations, lambda pair: shard_of[pair[0]])
    )
    for results in workspace.map(partial(_refine_shard, refiners), tasks):
        workspace.progress.advance((1 - SHARE_OF_NORMS) * len(results) / count)
        yield from results


def speaker_norms(refiners: Sequence[Refiner], speech: CorpusAudio, workspace: Workspace) -> _Norms:
    """Measure each speaker's mean and scale, for the front ends that these refiners normalise."""
    wanted = dict.fromkeys(s for r in refiners for s in r.normalised_front_ends(speech.rate))
    norms: _Norms = {recording.speaker: {} for recording in speech.recordings}
    measured = []

    def measure(settings: FeatureSettings) -> dict[str, Norm]:
        measured.append(settings)
        return sample_norms(speech, settings, workspace, SHARE_OF_NORMS / len(wanted))

    for settings in wanted:
        # Fitting and refining need the same ones, so they are measured once.
        name = f"norms {fingerprint((settings, [shard.number for shard in speech.shards]))}"
        for speaker, norm in workspace.once(name, partial(measure, settings)).items():
            norms[speaker][settings] = norm
    workspace.progress.advance(SHARE_OF_NORMS * (1 - len(measured) / max(len(wanted), 1)))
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
