"""Adapts HMMs to each speaker, on a sample of that speaker's recordings."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import final

from htkseg.core.derived import part_of
from htkseg.core.graph import Graph
from htkseg.core.hmm import HmmSet
from htkseg.core.workspace import Divisible, Workspace
from htkseg.engines.builtin.adaptation import adapted
from htkseg.engines.protocol import AdaptSettings
from htkseg.features.store import FeatureSet, Task
from htkseg.text.mismatches import without_skips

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


def speaker_models(
    hmms: HmmSet,
    features: FeatureSet,
    graphs: Mapping[str, Graph],
    wanted: Iterable[str],
    settings: AdaptSettings,
    workspace: Workspace,
) -> Iterator[tuple[HmmSet, list[str]]]:
    """Yield each speaker's adapted HMMs, with that speaker's `wanted` recordings.

    All recordings in `graphs` count toward the adaptation, so a resumed run gets the same HMMs.
    """
    everyone, speakers = _by_speaker(graphs, features), _by_speaker(wanted, features)
    samples = [_sample(each, features.tasks(part_of(graphs, everyone[each]))) for each in speakers]
    adapt = partial(_adapt, hmms, features.settings.frame_shift, settings)
    for speaker, own in workspace.map(adapt, samples):
        yield own, speakers.pop(speaker)
    # Those whose whole sample crashed.
    if rest := [name for names in speakers.values() for name in names]:
        yield hmms, rest


def _by_speaker(names: Iterable[str], features: FeatureSet) -> dict[str, list[str]]:
    speakers: dict[str, list[str]] = {}
    for name in names:
        if recording := features.recordings.get(name):
            speakers.setdefault(recording.speaker, []).append(name)
    return speakers


def _sample(speaker: str, tasks: list[Task[Graph]]) -> _Sample:
    return _Sample(speaker, tasks[:: -(-len(tasks) // _SHARDS_TO_ADAPT_ON)])


def _adapt(
    hmms: HmmSet, frame_shift: float, settings: AdaptSettings, sample: _Sample
) -> tuple[str, HmmSet]:
    # Every pass needs the graphs, so they are made once. No word may be skipped yet, or a voice
    # that the HMMs do not know would teach them that its words are silence.
    tasks = [
        Task(task.shard, {name: without_skips(graph) for name, graph in task.values.items()})
        for task in sample.tasks
    ]
    return sample.speaker, adapted(hmms, frame_shift, settings, tasks)
