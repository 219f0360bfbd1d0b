"""An engine's paths as segmentations on each recording's own clock."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from htkseg.core.errors import AlignmentError
from htkseg.core.graph import Alignment, Graph
from htkseg.core.hmm import HmmSet
from htkseg.core.progress import Quiet
from htkseg.core.segmentation import Segmentation
from htkseg.core.transcript import Transcript
from htkseg.core.workspace import Workspace
from htkseg.engines.builtin.adaptation import adapted
from htkseg.engines.protocol import AdaptSettings, AlignSettings, Engine
from htkseg.engines.topology import short_pause_chance
from htkseg.features.store import FeatureSet, Task
from htkseg.text.graph import PauseSettings, full_graph

_SHARDS_TO_ADAPT_ON = 5  # minutes, about


class Aligned(NamedTuple):
    paths: dict[str, Alignment]
    segmentations: dict[str, Segmentation]
    failures: dict[str, AlignmentError]


def full_graphs(
    transcripts: Mapping[str, Transcript], pauses: PauseSettings, hmms: HmmSet
) -> dict[str, Graph]:
    chance = short_pause_chance(hmms)
    return {
        name: full_graph(transcript, pauses, chance) for name, transcript in transcripts.items()
    }


def align_graphs(
    engine: Engine,
    hmms: HmmSet,
    features: FeatureSet,
    graphs: Mapping[str, Graph],
    how: AlignSettings,
) -> Aligned:
    durations = {r.name: r.duration for shard in features.shards for r in shard.recordings}
    origin, step = features.settings.origin, features.settings.step
    aligned = Aligned({}, {}, {})
    for name, result in engine.align(hmms, features, graphs, how).items():
        if isinstance(result, AlignmentError):
            aligned.failures[name] = result
            continue
        aligned.paths[name] = result
        words = graphs[name].words
        aligned.segmentations[name] = result.to_segmentation(words, origin, step, durations[name])
    return aligned


def align_speakers(
    engine: Engine,
    hmms: HmmSet,
    features: FeatureSet,
    graphs: Mapping[str, Graph],
    how: AlignSettings,
    adapt: AdaptSettings,
    workspace: Workspace,
) -> Aligned:
    """As `align_graphs`, with the models first fitted to each speaker if `adapt` asks for it."""
    if not adapt.passes:
        return align_graphs(engine, hmms, features, graphs, how)
    speakers: dict[str, dict[int, Task[Graph]]] = {}
    for task in features.tasks(graphs):
        for name, speaker, _ in task.shard.recordings:
            if name in graphs:
                own = speakers.setdefault(speaker, {})
                own.setdefault(task.shard.number, Task(task.shard, {})).values[name] = graphs[name]
    groups = [list(own.values()) for own in speakers.values()]
    samples = [tasks[:: -(-len(tasks) // _SHARDS_TO_ADAPT_ON)] for tasks in groups]
    models = workspace.map(partial(adapted, hmms, features.settings.step, adapt), samples)
    aligned, shown = Aligned({}, {}, {}), workspace.progress
    workspace.progress = Quiet(shown)  # the engine would count a unit for each speaker
    try:
        for tasks, fitted in zip(groups, models, strict=True):
            own_graphs = {name: graph for task in tasks for name, graph in task.values.items()}
            part = align_graphs(engine, fitted, features, own_graphs, how)
            aligned.paths.update(part.paths)
            aligned.segmentations.update(part.segmentations)
            aligned.failures.update(part.failures)
            shown.advance(1 / len(groups))
    finally:
        workspace.progress = shown
    return aligned
