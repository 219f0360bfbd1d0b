"""Cuts long recordings into parts of a few seconds, which every engine and refiner can take.

A recording in which named speakers take turns is cut in the same way, whatever its length.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, final

import numpy as np

from htkseg.alignment.cutting import Piece, pieces_around, pieces_of
from htkseg.alignment.locating import KEYWORDS, STRICT, TOLERANT, Located, Locator
from htkseg.alignment.quality import mismatch
from htkseg.core.annotation import SILENCE
from htkseg.core.arrays import Floats
from htkseg.core.errors import AlignmentError, InputError
from htkseg.core.hmm import GARBAGE
from htkseg.core.segmentation import Segmentation, WordSpan
from htkseg.core.transcript import Transcript, Word
from htkseg.core.utterance import Part, Utterance
from htkseg.core.workspace import Divisible, Workspace
from htkseg.hmm.search.best_path import SHORTEST_GARBAGE
from htkseg.hmm.search.long_search import Prices
from htkseg.output.ledger import Ledger, Parts
from htkseg.prepare.guide import audio_from, open_locator
from htkseg.prepare.load_audio import for_a_worker, measure
from htkseg.prepare.setup import Setup
from htkseg.runtime.results import each_result
from htkseg.text.grammars import keywords_of

LONG = 90.0  # seconds; a longer recording is aligned in parts

_SLIVER = 0.01  # seconds
# A long recording may change speaker, so each stretch of text counts as one. Counting phones and
# not seconds keeps the stretches the same whatever else the audio holds.
_PHONES_A_VOICE = 400


@final
@dataclass(frozen=True)
class _Long(Divisible):
    utterance: Utterance
    transcript: Transcript
    span: Part
    prices: Prices

    @property
    def names(self) -> list[str]:
        return [self.utterance.name]

    def only(self, names: Collection[str]) -> "_Long":
        return self


class _Cut(NamedTuple):
    parts: Parts
    suspicion: str


def cut_long_recordings(ledger: Ledger, setup: Setup, workspace: Workspace, keywords: bool) -> None:
    """Replace each by its parts. With `keywords` the transcripts hold only some of the words."""
    wholes = {utterance.name: utterance for utterance in ledger.corpus.utterances}
    used = [utterance for name, utterance in wholes.items() if name in ledger.transcripts]
    durations = measure((utterance for utterance in used if not utterance.part), workspace)
    long = {}
    for whole in used:
        span = whole.part or Part(whole.name, 0.0, durations.get(whole.name, 0.0))
        text, length = ledger.transcripts[whole.name], span.end - span.start
        if length > LONG or (length and any(word.speaker for word in text.words)):
            _, skip = setup.recipe.mismatches.probabilities(text)
            prices = KEYWORDS if keywords else TOLERANT if skip else STRICT
            long[whole.name] = _Long(for_a_worker(whole), text, span, prices)

    def cut(names: list[str]) -> Iterator[tuple[str, _Cut | AlignmentError]]:
        phones = set[str]().union(*(each.transcript.phones for each in long.values()))
        workspace.progress.start("Finding the words in long recordings", 1)
        return workspace.map(partial(_cut, open_locator(setup, phones)), [long[n] for n in names])

    parts_of = {}
    suspicions: dict[str, str] = {}
    for name, found in each_result("parts", long, cut, workspace, lambda d: isinstance(d, _Cut)):
        if isinstance(found, AlignmentError):
            ledger.fail({name: found})
            continue
        whole = wholes[name]
        suspicions[whole.file] = found.suspicion or suspicions.get(whole.file, "")
        parts_of[name] = [
            (replace(whole, name=part.name, speaker=part.speaker, part=part.part), content)
            for part, content in found.parts
        ]
    ledger.split({name: parts_of[name] for name in long if name in parts_of})
    ledger.suspect(suspicions)


def _cut(locator: Locator, task: _Long) -> tuple[str, _Cut | AlignmentError]:
    name, words, duration = (
        task.utterance.name,
        task.transcript.words,
        task.span.end - task.span.start,
    )
    read = audio_from(task.utterance, task.span.start, locator.front_end.rate)
    try:
        located = locator.locate(read, duration, words, task.prices)
    except InputError as error:
        return name, AlignmentError(error.cause)
    except AlignmentError as error:
        return name, error
    if task.prices == KEYWORDS:
        pieces = pieces_around(keywords_of(task.transcript), located, duration)
    else:
        pieces = pieces_of(words, located, duration)
    lost = 1 - sum(piece.stop - piece.first for piece in pieces) / len(words)
    if not pieces:
        cause = "none of its transcript was found in the sound; check that they belong together"
        return name, AlignmentError(cause)
    if lost and task.prices != TOLERANT:
        cause = f"the speech has no room for {lost:.0%} of its transcript, which may not be skipped"
        return name, AlignmentError(cause)
    parts = list(_parts(task, pieces, located))
    if task.prices == KEYWORDS:
        return name, _Cut(parts, "")
    # Each part may fit well, although most of the text or the speech lies between them.
    talk, spoken = np.diff(located.talk).sum(), np.nansum(np.diff(located.words))
    return name, _Cut(parts, mismatch(lost, talk / max(talk + spoken, _SLIVER)))


def _parts(
    task: _Long, pieces: Sequence[Piece], located: Located
) -> Iterator[tuple[Utterance, Transcript | Segmentation]]:
    """Words to align, and between them gaps whose labels are already settled."""
    whole, span = task.utterance, task.span
    found = zip(task.transcript.words, ~np.isnan(located.words[:, 0]), strict=True)
    words = tuple(word._replace(located=bool(is_found)) for word, is_found in found)
    talk = located.talk[:0] if task.prices == STRICT else located.talk
    count = phones = 0

    def part(start: float, end: float, turn: str | None) -> Utterance:
        nonlocal count
        count += 1
        own = replace(span, start=span.start + start, end=span.start + end, tier=turn or span.tier)
        stretch = f"{whole.speaker} {whole.name} {phones // _PHONES_A_VOICE}"
        speaker = f"{whole.speaker}/{turn}" if turn else stretch
        return replace(whole, name=f"{whole.name} part {count:06}", speaker=speaker, part=own)

    duration, before = span.end - span.start, Piece(0.0, 0.0, 0, 0)
    for piece in [*pieces, Piece(duration, duration, len(words), len(words))]:
        lost = [word for word in words[before.stop : piece.first] if not word.tag]
        if lost or piece.start - before.end > _SLIVER:
            # Where the pieces touch, the gap lies under the first and only holds its lost words.
            start = before.end if piece.start - before.end > _SLIVER else before.end - _SLIVER
            start, end = max(start, 0.0), max(piece.start, start + _SLIVER / 2, _SLIVER / 2)
            turn = (lost[0] if lost else words[max(before.stop - 1, 0)]).speaker
            gap = _gap(talk - start, end - start, lost, has_words=words[0].label is not None)
            yield part(start, end, turn), gap
        if own := words[piece.first : piece.stop]:
            labels = {word.label for word in own}
            unknown = tuple(word for word in task.transcript.unknown if word in labels)
            text = replace(task.transcript, words=own, unknown=unknown)
            yield part(piece.start, piece.end, own[0].speaker), text
            phones += sum(len(word.pronunciations[0].phones) for word in own)
        before = piece


def _gap(talk: Floats, duration: float, lost: Sequence[Word], *, has_words: bool) -> Segmentation:
    """Silence, but for the rows of start and end in `talk`."""
    talk = np.clip(talk, 0, duration)
    talk = talk[np.diff(talk)[:, 0] >= SHORTEST_GARBAGE]
    times = np.unique([0.0, *talk.ravel(), duration])
    labels = tuple(GARBAGE if start in talk[:, 0] else SILENCE for start in times[:-1])
    spans = (WordSpan(label, i, i + 1) for i, label in enumerate(labels) if label and has_words)
    skipped = tuple((0, word.spelling) for word in lost)
    return Segmentation(labels, times, np.full(len(times), np.nan), tuple(spans), skipped=skipped)
