"""Alignment that allows for mistakes in the transcripts, if the recipe does."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from htkseg.core.graph import NO_WORD, Alignment
from htkseg.core.hmm import HmmSet
from htkseg.core.segmentation import Segmentation
from htkseg.core.transcript import Transcript
from htkseg.core.workspace import Workspace
from htkseg.engines.garbage import with_garbage
from htkseg.engines.protocol import AdaptSettings, Engine
from htkseg.engines.topology import short_pause_chance
from htkseg.features.store import FeatureSet
from htkseg.pipeline.alignment import Aligned, align_speakers
from htkseg.text.graph import full_graph
from htkseg.text.mismatches import tolerant_graph

if TYPE_CHECKING:
    from htkseg.pipeline.recipe import Recipe


def align_tolerantly(
    engine: Engine,
    hmms: HmmSet,
    features: FeatureSet,
    transcripts: Mapping[str, Transcript],
    recipe: "Recipe",
    adapt: AdaptSettings,
    workspace: Workspace,
) -> Aligned:
    seconds = {r.name: r.duration for shard in features.shards for r in shard.recordings}
    shortest_phone = recipe.topology.states * features.settings.step
    graphs, chance, tolerant = {}, short_pause_chance(hmms), False
    for name, transcript in transcripts.items():
        phones = sum(len(word.pronunciations[0].phones) for word in transcript.words)
        # Audio that could never hold its transcript is better refused than skipped through.
        if any(recipe.mismatches.chances(transcript)) and phones * shortest_phone <= seconds[name]:
            graphs[name] = tolerant_graph(transcript, recipe.pauses, recipe.mismatches, chance)
            tolerant = True
        else:
            graphs[name] = full_graph(transcript, recipe.pauses, chance)
    hmms = with_garbage(hmms) if tolerant else hmms
    aligned = align_speakers(engine, hmms, features, graphs, recipe.align, adapt, workspace)
    for name, path in aligned.paths.items():
        found = aligned.segmentations[name]
        aligned.segmentations[name] = _with_skips(found, path, transcripts[name], features)
    return aligned


def _with_skips(
    found: Segmentation, path: Alignment, transcript: Transcript, features: FeatureSet
) -> Segmentation:
    """Each word that the path leaves out is placed at the end of the word before it."""
    ends = np.cumsum([len(node.phones) for node in path.nodes])
    spoken = {
        node.word: end for node, end in zip(path.nodes, ends, strict=True) if node.word != NO_WORD
    }
    if len(spoken) == len(transcript.words):
        return found
    skipped, time = [], 0.0
    for index, word in enumerate(transcript.words):
        if index in spoken:
            time = features.settings.origin + path.frames[spoken[index]] * features.settings.step
        else:
            skipped.append((int(np.argmin(abs(found.times - time))), word.spelling))
    return replace(found, skipped=tuple(skipped))
