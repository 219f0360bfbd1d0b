"""Graphs that allow for mistakes in the transcripts, and the words that a path skipped."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from htkseg.alignment.settings import AlignerSettings
from htkseg.core.derived import Derived
from htkseg.core.graph import NO_WORD, Alignment, Graph
from htkseg.core.hmm import GARBAGE, HmmSet
from htkseg.core.segmentation import Segmentation
from htkseg.core.transcript import Transcript
from htkseg.features.store import FeatureSet
from htkseg.hmm.garbage import with_garbage
from htkseg.hmm.search.best_path import SHORTEST_GARBAGE
from htkseg.hmm.topology import short_pause_probability
from htkseg.text.graph import PauseSettings, full_graph
from htkseg.text.mismatches import MismatchSettings, tolerant_graph


def tolerant_graphs(
    hmms: HmmSet,
    features: FeatureSet,
    transcripts: Mapping[str, Transcript],
    settings: AlignerSettings,
) -> tuple[HmmSet, Mapping[str, Graph]]:
    """Return a graph for each recording, and the HMMs with a garbage model if any needs one."""
    shortest_phone, sources = settings.topology.states * features.settings.frame_shift, {}
    mismatches = settings.mismatches
    for name, transcript in transcripts.items():
        if recording := features.recordings.get(name):
            phones = sum(len(word.pronunciations[0].phones) for word in transcript.words)
            # Audio that could never hold its transcript is better refused than skipped through.
            has_room = phones * shortest_phone <= recording.duration
            sources[name] = transcript, has_room and any(mismatches.probabilities(transcript))
    make = partial(_graph, settings.pauses, mismatches, short_pause_probability(hmms))
    # Garbage is also what loudness and the fit are measured against. Only the published systems,
    # which use neither mismatches nor posteriors, go without.
    judged = settings.align.posterior or any(tolerant for _, tolerant in sources.values())
    return with_garbage(hmms) if judged else hmms, Derived(make, sources)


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


def with_skips(
    found: Segmentation, path: Alignment, transcript: Transcript, features: FeatureSet
) -> Segmentation:
    """Add the words that the path leaves out, each at the end of the word before it."""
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
        elif not word.tag:
            skipped.append((int(np.argmin(abs(found.times - time))), word.spelling))
    return replace(found, skipped=tuple(skipped))


def without_slivers(found: Segmentation) -> Segmentation:
    """Give back to garbage what timing and refining took, if it is now shorter than a word.

    The search found none so short. A neighbour gives up at most half of its own length.
    """
    times = found.times.copy()
    for i in (i for i, label in enumerate(found.labels) if label == GARBAGE):
        room = np.diff(np.pad(times, 1, "edge"))[[i, i + 2]] / 2
        lacking = SHORTEST_GARBAGE - (times[i + 1] - times[i])
        if lacking > 0 and room.any():
            times[i : i + 2] += (-1, 1) * room * min(1, lacking / room.sum())
    return found if np.array_equal(times, found.times) else found.moved_to(times)
