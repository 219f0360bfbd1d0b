"""Moves the edges of timed utterances that do not hold their own words.

Subtitles are often late, and time stamps rounded. So the words of neighbouring cues are located
together, each at a price for leaving its cue, and a cue is widened to where its words are.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import final

import numpy as np

from htkseg.alignment.locating import TOLERANT, Locator
from htkseg.core.arrays import Floats
from htkseg.core.errors import AlignmentError, InputError
from htkseg.core.transcript import Transcript
from htkseg.core.utterance import Part, Utterance
from htkseg.core.workspace import Divisible, Workspace
from htkseg.formats.utterance_audio import utterance_duration
from htkseg.output.ledger import Ledger
from htkseg.prepare.guide import audio_from, open_locator
from htkseg.prepare.load_audio import for_a_worker
from htkseg.prepare.setup import Setup

# In seconds.
_REACH = 3.0  # how far beyond the cues their words are looked for
_OVERHANG = 0.05  # by which words may lie outside a cue that still fits
_MARGIN = 0.12  # left beside the words, where an edge moves


@final
@dataclass(frozen=True)
class _Run(Divisible):
    """Cues of one speaker in one recording that follow each other closely."""

    utterance: Utterance
    cues: list[Part]
    transcripts: list[Transcript]

    @property
    def names(self) -> list[str]:
        return [self.utterance.name]

    def only(self, names: Collection[str]) -> "_Run":
        return self


def fit_cues(ledger: Ledger, setup: Setup, workspace: Workspace) -> None:
    """Give each timed utterance room for its words. One that fits keeps its times."""
    runs = {run[0].name: run for run in _runs(ledger)}

    def locate(names: list[str]) -> Iterator[tuple[str, Floats]]:
        tasks = [
            _Run(
                for_a_worker(runs[name][0]),
                [each.part for each in runs[name] if each.part],
                [ledger.transcripts[each.name] for each in runs[name]],
            )
            for name in names
        ]
        workspace.progress.start("Checking the transcripts' times", 1)
        return workspace.map(partial(_spoken_spans, open_locator(setup, ledger.phones)), tasks)

    recordings: dict[str, list[tuple[Utterance, Floats]]] = {}
    for name, spans in workspace.once_each("cues", runs, locate):
        recordings.setdefault(runs[name][0].file, []).extend(zip(runs[name], spans, strict=True))
    moved = {}
    for found in recordings.values():
        found.sort(key=lambda pair: (pair[0].part and pair[0].part.start, pair[0].name))
        cues = [utterance.part for utterance, _ in found if utterance.part]
        parts = widened(cues, np.array([span for _, span in found]))
        for (utterance, _), part in zip(found, parts, strict=True):
            if part != utterance.part:
                text = ledger.transcripts[utterance.name]
                moved[utterance.name] = [(replace(utterance, part=part), text)]
    ledger.split(moved)


def widened(cues: Sequence[Part], spoken: Floats) -> list[Part]:
    """Return one recording's cues, which are in order, each around its own words.

    `spoken` has a row for each: when its words start and end, or NaN. A cue grows only into time
    that the words of its neighbours do not use, and its own speaker's cues give way to it.
    """
    edges = np.array([(cue.start, cue.end) for cue in cues])
    known = ~np.isnan(spoken[:, 0])
    held = np.where(known[:, None], spoken, edges)
    # The search for one speaker may take another's speech for its first or last word.
    for a, b in pairwise(range(len(cues))):
        if cues[a].tier != cues[b].tier and known[a] and known[b] and held[b, 0] < held[a, 1]:
            limits = max(edges[a, 1], held[b, 0]), min(edges[b, 0], held[a, 1])
            held[a, 1], held[b, 0] = min(held[a, 1], limits[0]), max(held[b, 0], limits[1])
    early, late = held[:, 0] < edges[:, 0] - _OVERHANG, held[:, 1] > edges[:, 1] + _OVERHANG
    edges[early, 0] = np.maximum(held[early, 0] - _MARGIN, 0)
    edges[late, 1] = held[late, 1] + _MARGIN
    for tier in {cue.tier for cue in cues}:
        for a, b in pairwise(i for i, cue in enumerate(cues) if cue.tier == tier):
            if (late[a] or early[b]) and edges[a, 1] > edges[b, 0]:
                between = (held[a, 1] + held[b, 0]) / 2 if known[a] and known[b] else None
                edge = between or (edges[b, 0] if known[a] else edges[a, 1])
                edges[a, 1] = edges[b, 0] = np.clip(edge, edges[b, 0], edges[a, 1])
    # Another speaker's words that ran over into this cue are no untranscribed talk.
    for a, b in pairwise(range(len(cues))):
        if cues[a].tier != cues[b].tier and known[a] and known[b] and held[a, 1] <= held[b, 0]:
            between = (held[a, 1] + held[b, 0]) / 2
            edges[b, 0] = max(edges[b, 0], between) if late[a] else edges[b, 0]
            edges[a, 1] = min(edges[a, 1], between) if early[b] else edges[a, 1]
    return [
        replace(cue, start=start, end=end) if end > start else cue
        for cue, (start, end) in zip(cues, edges.tolist(), strict=True)
    ]


def _runs(ledger: Ledger) -> Iterator[list[Utterance]]:
    tiers: dict[tuple[str, str | None], list[tuple[Part, Utterance]]] = {}
    for each in ledger.corpus.utterances:
        if each.part and each.name in ledger.transcripts:
            tiers.setdefault((each.file, each.part.tier), []).append((each.part, each))
    for cues in tiers.values():
        run, end = list[Utterance](), 0.0
        for part, utterance in sorted(cues, key=lambda pair: pair[0].start):
            if run and part.start - end > 4 * _REACH:
                yield run
                run = []
            run, end = [*run, utterance], part.end
        yield run


def _spoken_spans(locator: Locator, task: _Run) -> tuple[str, Floats]:
    """When the words of each cue start and end. NaN where none was found."""
    name, spans = task.utterance.name, np.full((len(task.cues), 2), np.nan)
    start, counts = max(task.cues[0].start - _REACH, 0), [len(t.words) for t in task.transcripts]
    expected = np.repeat([(cue.start, cue.end) for cue in task.cues], counts, axis=0) - start
    words = [word for text in task.transcripts for word in text.words]
    read = audio_from(task.utterance, start, locator.front_end.rate)
    try:
        duration = utterance_duration(task.utterance)
        end = min(task.cues[-1].end + _REACH, duration)
        found = locator.locate(read, end - start, words, TOLERANT, expected).words + start
    except (InputError, AlignmentError):  # aligning the cues will say what is wrong
        return name, spans
    firsts = np.cumsum([0, *counts[:-1]])
    spans[:, 0] = np.fmin.reduceat(found[:, 0], firsts)
    spans[:, 1] = np.minimum(np.fmax.reduceat(found[:, 1], firsts), duration - _MARGIN)
    return name, spans
