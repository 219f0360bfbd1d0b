"""An engine's paths through many recordings, each speaker's with models fitted to them."""

from collections import deque
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import final

from htkseg.core.derived import Derived, part_of
from htkseg.core.graph import Alignment, Graph
from htkseg.core.hmm import HmmSet
from htkseg.core.segmentation import Segmentation
from htkseg.core.transcript import Transcript
from htkseg.core.workspace import Divisible, Workspace
from htkseg.engines.builtin.adaptation import adapted
from htkseg.engines.protocol import AdaptSettings, Engine, Paths
from htkseg.features.store import FeatureSet, Task
from htkseg.hmm.settings import AlignSettings
from htkseg.hmm.topology import short_pause_probability
from htkseg.text.graph import PauseSettings, full_graph

_SHARDS_TO_ADAPT_ON = 5  # minutes, about


@final
@dataclass(frozen=True)
class _Sample(Divisible):
    """Some of one speaker's recordings."""

    speaker: str
    tasks: list[Task[Graph]]

    @property
    def names(self) -> list[str]:
        return [name for task in self.tasks for name in task.names]

    def only(self, names: Collection[str]) -> "_Sample":
        return _Sample(self.speaker, [task.only(names) for task in self.tasks])


def full_graphs(
    transcripts: Mapping[str, Transcript], pauses: PauseSettings, hmms: HmmSet
) -> Mapping[str, Graph]:
    make = partial(full_graph, pauses=pauses, short_pause=short_pause_probability(hmms))
    return Derived(make, transcripts)


def timed(name: str, path: Alignment, features: FeatureSet) -> Segmentation:
    """The path on its recording's own clock."""
    settings = features.settings
    return path.to_segmentation(
        settings.origin, settings.frame_shift, features.recordings[name].duration
    )


def segmentations(paths: Paths, features: FeatureSet) -> dict[str, Segmentation]:
    """Of those that could be aligned."""
    return {n: timed(n, path, features) for n, path in paths if isinstance(path, Alignment)}


def align_speakers(
    engine: Engine,
    hmms: HmmSet,
    features: FeatureSet,
    graphs: Mapping[str, Graph],
    settings: AlignSettings,
    adapt: AdaptSettings,
    workspace: Workspace,
    wanted: Collection[str] | None = None,
) -> Paths:
    """As `engine.align`, with the models first fitted to each speaker if `adapt` asks for it.

    If only some are `wanted`, the others still count toward that.
    """
    chosen = graphs if wanted is None else part_of(graphs, wanted)
    if not adapt.passes:
        return engine.align(hmms, features, chosen, settings)
    everyone, speakers = _by_speaker(graphs, features), _by_speaker(chosen, features)
    samples = [_sample(each, features.tasks(part_of(graphs, everyone[each]))) for each in speakers]
    models = workspace.map(partial(_fitted, hmms, features.settings.frame_shift, adapt), samples)

    def each_speaker() -> Iterator[Paths]:
        for speaker, fitted in models:
            own = part_of(graphs, speakers.pop(speaker))
            yield engine.align(fitted, features, own, settings, len(own) / len(chosen))
        # Those whose whole sample crashed.
        if rest := [name for names in speakers.values() for name in names]:
            yield engine.align(
                hmms, features, part_of(graphs, rest), settings, len(rest) / len(chosen)
            )

    return _overlapping(each_speaker(), workspace.jobs)


def _by_speaker(names: Iterable[str], features: FeatureSet) -> dict[str, list[str]]:
    speakers: dict[str, list[str]] = {}
    for name in names:
        if recording := features.recordings.get(name):
            speakers.setdefault(recording.speaker, []).append(name)
    return speakers


def _sample(speaker: str, tasks: list[Task[Graph]]) -> _Sample:
    return _Sample(speaker, tasks[:: -(-len(tasks) // _SHARDS_TO_ADAPT_ON)])


def _fitted(
    hmms: HmmSet, frame_shift: float, settings: AdaptSettings, sample: _Sample
) -> tuple[str, HmmSet]:
    # Every pass needs the graphs, so they are made once.
    tasks = [Task(task.shard, dict(task.values)) for task in sample.tasks]
    return sample.speaker, adapted(hmms, frame_shift, settings, tasks)


def _overlapping(streams: Iterable[Paths], ahead: int) -> Paths:
    """One after another, with the next few begun: a speaker may not fill the workers."""
    begun: deque[Paths] = deque()
    for stream in streams:
        begun.append(stream)
        if len(begun) > ahead:
            yield from begun.popleft()
    while begun:
        yield from begun.popleft()
