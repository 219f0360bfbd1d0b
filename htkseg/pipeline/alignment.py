"""An engine's paths as segmentations on each recording's own clock."""

from collections.abc import Mapping
from typing import NamedTuple

from htkseg.core.errors import AlignmentError
from htkseg.core.graph import Alignment, Graph
from htkseg.core.hmm import HmmSet
from htkseg.core.segmentation import Segmentation
from htkseg.core.transcript import Transcript
from htkseg.engines.protocol import AlignSettings, Engine
from htkseg.engines.topology import short_pause_chance
from htkseg.features.store import FeatureSet
from htkseg.text.graph import PauseSettings, full_graph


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
