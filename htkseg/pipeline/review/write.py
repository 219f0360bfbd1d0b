"""Chooses what fits into a review page, and writes it."""

import hashlib
import math
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from htkseg.core.errors import HtksegError, InputError
from htkseg.core.progress import Progress, some_of
from htkseg.core.utterance import Outcome, Utterance
from htkseg.corpus import find_corpus
from htkseg.formats.audio import audio_duration
from htkseg.formats.label_format import key_of
from htkseg.formats.label_matching import match_labels
from htkseg.formats.labels import LabelSource
from htkseg.output.report import Report
from htkseg.pipeline.relabel.label_inputs import label_sources
from htkseg.pipeline.review.clips import CELL, choose_stretches, encode_clips
from htkseg.pipeline.review.grid import grid_of
from htkseg.pipeline.review.page import Sheet, as_json, frame, require_replaceable, write_page
from htkseg.pipeline.review.ranking import Verdict, doubt_threshold, read_verdicts
from htkseg.prepare.corrections import SAME_PATHS
from htkseg.prepare.labelling import read_labelling

_BYTES_A_SECOND = 28_000  # usual for speech as FLAC in base64
_ALWAYS_WHOLE = 60  # seconds
_HASHED = ("name", "voice", "points", "items")


@dataclass(frozen=True)
class _Candidate:
    recording: Utterance
    source: LabelSource
    verdict: Verdict
    saved_as: str


def write_review(
    corpus: str | PathLike[str],
    aligned: str | PathLike[str],
    output: str | PathLike[str],
    *,
    limit: int = 200,
    megabytes: float = 50,
    channel: int | None = None,
    track: int | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Report:
    """Write a web page for correcting labels, with the least confident recordings first.

    Parameters
    ----------
    corpus : str or path
        A folder of recordings, or one recording.
    aligned : str or path
        A folder or file of their labels.
    output : str or path
        The HTML file to write. It holds the sound too, and needs no network.
    limit : int
        The greatest number of recordings on the page.
    megabytes : float
        The size that the page may reach.
    channel : int, optional
        One audio channel, counted from 1.
    overwrite : bool
        Let `output` replace a file that is not such a page.
    track, progress
        As for `align_corpus`.

    Returns
    -------
    Report
        The recordings in the page's order, and then any that could not be read.

    Examples
    --------
    >>> len(htkseg.write_review("corpus", "aligned", "review.html", limit=2).outcomes)
    2
    """
    if limit < 1 or not 0 < megabytes < math.inf:
        raise HtksegError(f"limit and megabytes must be above 0, not {limit} and {megabytes:g}")
    progress, output = progress or Progress(), Path(output)
    if not overwrite:
        require_replaceable(output)
    candidates, failures, notes = _candidates(corpus, Path(aligned), channel, track)
    wanted = min(limit, len(candidates))
    room = megabytes * 1e6 - sum(map(len, frame()))
    sheets: list[Sheet] = []
    outcomes: list[Outcome] = []
    progress.start("Packing recordings", wanted)
    for position, candidate in enumerate(candidates):
        name, suspect = candidate.recording.name, candidate.verdict.suspect
        try:
            sharers = min(limit - len(sheets), len(candidates) - position)
            sheet = _sheet(candidate, room, sharers, is_first=not sheets) if sharers else None
        except InputError as error:
            failures.append(Outcome(name, "failed", str(error)))
            continue
        if sheet is None:
            cause = f"--megabytes {megabytes:g}" if sharers else f"--limit {limit}"
            if not sheets:
                raise HtksegError(f"{cause} leaves no room for even one recording, {name}")
            rest = f"{len(candidates) - position} of {len(candidates)}"
            notes.append(f"Left out the last {rest} recordings, to keep within {cause}")
            break
        room -= sheet.size
        sheets.append(sheet)
        outcomes.append(Outcome(name, "suspect" if suspect else "ok", suspect))
        progress.advance(1)
    if not sheets:
        raise InputError(aligned, f"has no recording that can be shown: {failures[-1].reason}")
    if partial := [sheet.summary["name"] for sheet in sheets if sheet.summary["partial"]]:
        notes.append(f"Left out part of the audio, but no labels, of: {some_of(partial)}")
    if failures:
        notes.append(f"Left out as unreadable: {some_of(each.file for each in failures)}")
    threshold = doubt_threshold(candidate.verdict for candidate in candidates)
    write_page(output, Path(aligned).resolve().name, notes, threshold, sheets)
    for note in notes:
        progress.note(note)
    return Report((*outcomes, *failures), {})


def _candidates(
    corpus: str | PathLike[str], aligned: Path, channel: int | None, track: int | None
) -> tuple[list[_Candidate], list[Outcome], list[str]]:
    """The recordings that have labels, in the page's order; those that failed; and notes."""
    found = find_corpus(corpus, transcripts=False, channel=channel, track=track)
    recordings = {key_of(each.name): each for each in found.utterances}
    sources = label_sources(aligned, None, Progress())
    # One file on its own, of either kind, says nothing of its folders.
    inexact = recordings if aligned.is_file() or len(recordings) == 1 else ()
    matched = match_labels(recordings, sources, inexact)
    if not matched:
        raise InputError(aligned, f"holds labels for none of the recordings: {SAME_PATHS}")
    verdicts = read_verdicts(aligned.parent if aligned.is_file() else aligned)
    alone = Path(corpus).is_file()  # then only its labels know the folders that --labels needs
    candidates = [
        _Candidate(
            recording, source, verdicts[source.key], f"{source.key if alone else key}.TextGrid"
        )
        for key, recording in recordings.items()
        if (source := matched.get(key))
    ]
    candidates.sort(key=lambda candidate: candidate.verdict.rank)
    notes = []
    if not any(candidate.verdict.ratings for candidate in candidates):
        notes.append(
            "No confidence in a boundaries.tsv: recordings are in order of name, "
            "and no boundary is marked as doubtful"
        )
    if unlabelled := [each.name for key, each in recordings.items() if key not in matched]:
        notes.append(f"Left out for want of labels: {some_of(unlabelled)}")
    spare = sources.keys() - {source.key for source in matched.values()}
    if spare and len(recordings) > 1:
        notes.append(f"Labels without a recording: {some_of(sorted(spare))}")
    return candidates, list(found.failures), notes


def _sheet(candidate: _Candidate, room: float, sharers: int, is_first: bool) -> Sheet | None:
    """None if it does not fit. A long recording leaves the later ones their share of the room."""
    recording, verdict = candidate.recording, candidate.verdict
    duration = audio_duration(recording.audio, recording.track)
    labelling = read_labelling(candidate.source).fitted_to_audio(recording.audio, duration)
    grid = grid_of(labelling, verdict.ratings)
    times = [boundary["time"] for boundary in grid["boundaries"]]
    # The browser keeps edits under a hash of this, so any change to it would lose them.
    tiers = [{key: tier[key] for key in _HASHED} for tier in grid["tiers"]]
    content = as_json([candidate.saved_as, tiers, times])
    summary = {
        "name": recording.name,
        "path": candidate.saved_as,
        "key": hashlib.sha256(content).hexdigest()[:32],
        "confidence": verdict.confidence,
        "suspect": verdict.suspect,
    }
    packed = as_json(grid)
    seconds = min(max((room / sharers - len(packed)) / _BYTES_A_SECOND, _ALWAYS_WHOLE), duration)
    while True:
        stretches = choose_stretches(duration, verdict.ratings, seconds)
        clips = list(encode_clips(recording, stretches))
        partial = sum(end - start for start, end in stretches) < duration - 0.01
        sheet = Sheet(summary | {"clips": stretches, "partial": partial}, packed, clips)
        if sheet.size <= room:
            return sheet
        if seconds <= CELL or (duration <= _ALWAYS_WHOLE and not is_first):
            return None
        seconds *= 0.9 * max(room, 0) / sheet.size
