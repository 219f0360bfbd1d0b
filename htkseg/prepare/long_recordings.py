"""Cuts long recordings into parts of a few seconds, which every engine and refiner can take."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import final

import numpy as np

from htkseg.alignment.anchoring import AnchorSearch, Stretch
from htkseg.alignment.quality import mismatch
from htkseg.core.annotation import SILENCE, Segment
from htkseg.core.arrays import Floats
from htkseg.core.errors import AlignmentError, InputError
from htkseg.core.graph import NO_WORD
from htkseg.core.hmm import GARBAGE, HmmSet
from htkseg.core.labels import segmentation_of
from htkseg.core.segmentation import Segmentation
from htkseg.core.stopping import stop_if_asked
from htkseg.core.transcript import SPOKEN_NOISE, Transcript
from htkseg.core.utterance import Part, Utterance
from htkseg.core.workspace import Divisible, Workspace
from htkseg.features.pcm import to_pcm
from htkseg.features.settings import FeatureSettings
from htkseg.formats.utterance_audio import read_utterance
from htkseg.hmm.garbage import with_garbage
from htkseg.hmm.initialise import initialised_from
from htkseg.hmm.search.scoring import Scorer
from htkseg.hmm.topology import Topology, prototypes, stand_in_for
from htkseg.models.model_file import find_model
from htkseg.models.trained import TrainedModel
from htkseg.output.ledger import Ledger
from htkseg.prepare.load_audio import for_a_worker, measure
from htkseg.runtime.results import each_result
from htkseg.text.nearest import nearest_phones

LONG = 90.0  # seconds; a longer recording is aligned in parts

_SHORTEST_PART, _LONGEST_PART = 1.0, 25.0
_GOOD_PAUSE = 0.15
_LONG_GAP = 4.0  # between words; its middle is left out of the parts
_KEPT_OF_A_GAP = 0.25
_SLIVER = 0.01
_MAX_SKIPPED_IN_A_PART = 6  # words in a row
# A long recording may change speaker, so each stretch of text counts as one. Counting phones and
# not seconds keeps the stretches the same whatever else the audio holds.
_PHONES_A_VOICE = 400

_Parts = list[tuple[Utterance, Transcript | Segmentation]]


@final
@dataclass(frozen=True)
class _Long(Divisible):
    utterance: Utterance
    transcript: Transcript
    span: Part

    @property
    def names(self) -> list[str]:
        return [self.utterance.name]

    def only(self, names: Collection[str]) -> "_Long":
        return self


def cut_long_recordings(ledger: Ledger, guide: TrainedModel | None, workspace: Workspace) -> None:
    """Replace each by its parts. The `guide` finds the words; by default the shipped model does."""
    wholes = {utterance.name: utterance for utterance in ledger.corpus.utterances}
    used = [utterance for name, utterance in wholes.items() if name in ledger.transcripts]
    durations = measure((utterance for utterance in used if not utterance.part), workspace)
    spans = ((u, u.part or Part(u.name, 0.0, durations.get(u.name, 0.0))) for u in used)
    long = {
        whole.name: _Long(for_a_worker(whole), ledger.transcripts[whole.name], span)
        for whole, span in spans
        if span.end - span.start > LONG
    }

    def cut(names: list[str]) -> Iterator[tuple[str, _Parts | AlignmentError]]:
        model = guide or find_model("english")
        phones = set[str]().union(*(each.transcript.phones for each in long.values()))
        scorer = Scorer(with_garbage(_monophones(model, phones)))
        workspace.progress.start("Finding the words in long recordings", 1)
        return workspace.map(partial(_cut, scorer, model.recipe.features), [long[n] for n in names])

    found = dict(each_result("parts", long, cut, workspace, lambda done: isinstance(done, list)))
    parts_of = {}
    for name in long:
        if isinstance(parts := found[name], AlignmentError):
            ledger.fail({name: parts})
            continue
        whole = wholes[name]
        parts_of[name] = [
            (replace(whole, name=part.name, speaker=part.speaker, part=part.part), content)
            for part, content in parts
        ]
    ledger.split(parts_of)
    for name, parts in parts_of.items():
        ledger.suspect({wholes[name].file: _check_whole(parts)})


def _check_whole(parts: _Parts) -> str:
    """Each part may fit well, although most of the text or the speech lies between them."""
    found = missing = 0
    spoken = untranscribed = 0.0
    for utterance, content in parts:
        if isinstance(content, Segmentation):
            missing += len(content.skipped)
            untranscribed += sum(p.duration for p in content.phones if p.label == GARBAGE)
        elif utterance.part:
            found += len(content.words)
            spoken += utterance.part.end - utterance.part.start
    return mismatch(missing / (found + missing), untranscribed / max(spoken + untranscribed, 1))


def _monophones(guide: TrainedModel, phones: set[str]) -> HmmSet:
    """Small models of these phones, since every window is tried against hundreds of words."""
    hmms = guide.hmms
    if hmms.contexts is None and phones <= hmms.phones.keys():
        return hmms
    nearest = nearest_phones(phones - {SPOKEN_NOISE}, guide.phones)
    nearest |= {phone: phone for phone in guide.phones if phone not in nearest}
    flat = prototypes({*phones, *nearest}, Topology(), guide.recipe.features.size)
    small = initialised_from(flat, hmms, nearest | {SILENCE: SILENCE})
    return stand_in_for(small, sorted(phones - nearest.keys() | {SPOKEN_NOISE} & phones), {})


def _cut(
    scorer: Scorer, settings: FeatureSettings, task: _Long
) -> tuple[str, _Parts | AlignmentError]:
    utterance, transcript, span = task.utterance, task.transcript, task.span

    def read(start: float, end: float) -> Floats:
        stop_if_asked()
        audio = read_utterance(utterance, settings.rate, span.start + start, span.start + end)
        return to_pcm(audio) * np.float32(2.0**-15)

    try:
        path = list(AnchorSearch(scorer, settings, transcript, read).walk(span.end - span.start))
    except InputError as error:
        return utterance.name, AlignmentError(error.cause)
    parts: _Parts = []
    phones = 0
    for number, (start, end, content) in enumerate(_contents(path, transcript)):
        part = replace(span, start=span.start + start, end=span.start + end)
        voice = f"{utterance.speaker} {utterance.name} {phones // _PHONES_A_VOICE}"
        if isinstance(content, Transcript):
            phones += sum(len(word.pronunciations[0].phones) for word in content.words)
        parts.append(
            (
                replace(
                    utterance, name=f"{utterance.name} part {number:06}", speaker=voice, part=part
                ),
                content,
            )
        )
    return utterance.name, parts


def _contents(
    path: Sequence[Stretch], transcript: Transcript
) -> Iterator[tuple[float, float, Transcript | Segmentation]]:
    """Parts that tile the recording: words to align, or a gap whose labels are already settled."""
    spoken, duration = [stretch for stretch in path if stretch.word != NO_WORD], path[-1].end
    words, starts = transcript.words, np.array([stretch.start for stretch in path])
    edge = Stretch(0, 0, -1), Stretch(duration, duration, len(words))

    def gap(start: float, end: float, skipped: Sequence[int]) -> tuple[float, float, Segmentation]:
        near = path[
            max(0, int(np.searchsorted(starts, start)) - 1) : int(np.searchsorted(starts, end))
        ]
        talk = [Segment(max(s.start - start, 0), s.end - start, GARBAGE) for s in near if s.label]
        labels = tuple((0, words[word].spelling) for word in skipped)
        return (
            start,
            end,
            replace(segmentation_of(_joined(talk), _joined(talk), end - start, ()), skipped=labels),
        )

    start, first = 0.0, 0
    for before, after in pairwise([edge[0], *spoken, edge[1]]):
        pause, missing = after.start - before.end, range(before.word + 1, after.word)
        middle, at_an_edge = (before.end + after.start) / 2, before is edge[0] or after is edge[1]
        if pause > _LONG_GAP or len(missing) > _MAX_SKIPPED_IN_A_PART or not spoken:
            kept = max(0.0, min(_KEPT_OF_A_GAP, (pause - _SLIVER) / 2))
            left = before.end + kept if before is not edge[0] else 0.0
            right = after.start - kept if after is not edge[1] else duration
            left, right = (
                (left, right)
                if right - left >= _SLIVER
                else (left - _SLIVER, right)
                if left
                else (0, _SLIVER)
            )
            if before is not edge[0]:
                yield start, left, _slice(transcript, first, before.word + 1)
            yield gap(left, right, missing)
            start, first = right, after.word
        elif after is edge[1]:
            yield start, duration, _slice(transcript, first, len(words))
        elif not (at_an_edge or missing):
            length = middle - start
            if length > _LONGEST_PART or (
                length > _SHORTEST_PART and _is_quiet(path, starts, before, after)
            ):
                yield start, middle, _slice(transcript, first, after.word)
                start, first = middle, after.word


def _is_quiet(path: Sequence[Stretch], starts: Floats, before: Stretch, after: Stretch) -> bool:
    between = path[
        int(np.searchsorted(starts, before.end)) : int(np.searchsorted(starts, after.start))
    ]
    return after.start - before.end >= _GOOD_PAUSE and not any(stretch.label for stretch in between)


def _joined(segments: Sequence[Segment]) -> list[Segment]:
    """Garbage that a window's edge cut in two, as one."""
    joined: list[Segment] = []
    for segment in segments:
        if joined and segment.start - joined[-1].end < _SLIVER:
            segment = replace(segment, start=joined.pop().start)
        joined.append(segment)
    return joined


def _slice(transcript: Transcript, first: int, stop: int) -> Transcript:
    words = transcript.words[first:stop]
    labels = {word.label for word in words}
    return Transcript(words, tuple(word for word in transcript.unknown if word in labels))
