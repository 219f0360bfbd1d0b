"""Alignment that allows for mistakes in the transcripts, if the recipe does."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from htkseg.alignment.speakers import align_speakers, timed
from htkseg.core.derived import Derived
from htkseg.core.errors import AlignmentError
from htkseg.core.graph import NO_WORD, Alignment, Graph
from htkseg.core.hmm import HmmSet
from htkseg.core.segmentation import Segmentation
from htkseg.core.transcript import Transcript
from htkseg.core.workspace import Workspace
from htkseg.engines.protocol import AdaptSettings, Engine
from htkseg.features.store import FeatureSet
from htkseg.hmm.garbage import with_garbage
from htkseg.hmm.topology import short_pause_probability
from htkseg.text.graph import PauseSettings, full_graph
from htkseg.text.mismatches import MismatchSettings, tolerant_graph

if TYPE_CHECKING:
    from htkseg.recipe.schema import Recipe


def align_tolerantly(
    engine: Engine,
    hmms: HmmSet,
    features: FeatureSet,
    transcripts: Mapping[str, Transcript],
    recipe: "Recipe",
    adapt: AdaptSettings,
    workspace: Workspace,
    wanted: Collection[str] | None = None,
) -> Iterator[tuple[str, Segmentation | AlignmentError]]:
    """Each recording's result as it becomes known. `wanted` is as for `align_speakers`."""
    shortest_phone, sources = recipe.topology.states * features.settings.frame_shift, {}
    for name, transcript in transcripts.items():
        if recording := features.recordings.get(name):
            phones = sum(len(word.pronunciations[0].phones) for word in transcript.words)
            # Audio that could never hold its transcript is better refused than skipped through.
            has_room = phones * shortest_phone <= recording.duration
            sources[name] = (
                transcript,
                has_room and any(recipe.mismatches.probabilities(transcript)),
            )
    make = partial(_graph, recipe.pauses, recipe.mismatches, short_pause_probability(hmms))
    hmms = with_garbage(hmms) if any(tolerant for _, tolerant in sources.values()) else hmms
    settings = recipe.align, adapt, workspace, wanted
    for name, path in align_speakers(engine, hmms, features, Derived(make, sources), *settings):
        if isinstance(path, AlignmentError):
            yield name, path
        else:
            yield name, _with_skips(timed(name, path, features), path, transcripts[name], features)


def _graph(
    pauses: PauseSettings,
    mismatches: MismatchSettings,
    short_pause: float,
    source: tuple[Transcript, bool],
) -> Graph:
    transcript, tolerant = source
    if tolerant:
        return tolerant_graph(transcript, pauses, mismatches, short_pause)
    return full_graph(transcript, pauses, short_pause)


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
            time = (
                features.settings.origin
                + path.frames[spoken[index]] * features.settings.frame_shift
            )
        else:
            skipped.append((int(np.argmin(abs(found.times - time))), word.spelling))
    return replace(found, skipped=tuple(skipped))
