"""Fits a list of refiners to automatic and corrected boundaries."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from htkseg.alignment.refinement import SHARE_OF_NORMS, FittedRefiner, speaker_norms
from htkseg.core.corpus_audio import CorpusAudio, Recording
from htkseg.core.errors import HtksegError
from htkseg.core.segmentation import Segmentation
from htkseg.core.workspace import Workspace
from htkseg.refine.held_out import after, after_fitted, without_labels
from htkseg.refine.learned.refiner import Learned
from htkseg.refine.protocol import Example, Needs, Refiner, TrainingSet, Waveform
from htkseg.runtime.results import require_survivors
from htkseg.training.training_set import ExampleLostError, training_set_of

FOLDS = 4
SECONDS_TO_FIT_ON = 20 * 60  # more speech, without labels, does not improve a refiner


class Labelled(NamedTuple):
    """A corrected recording, and its boundaries by a system that saw no labels of its fold."""

    labels: Segmentation
    proposal: Segmentation
    fold: int


def already_fitted(
    wanted: Sequence[Refiner], stored: Sequence[FittedRefiner]
) -> tuple[FittedRefiner, ...] | None:
    """Return the `wanted` refiners with a model's parameters, or None if it lacks those of any."""
    if list(wanted) == [refiner for refiner, _ in stored[: len(wanted)]]:
        return tuple(stored[: len(wanted)])  # of two that are alike, each keeps its own
    found = tuple(
        FittedRefiner(refiner, parameters)
        for refiner in wanted
        for parameters in [known for other, known in stored if refiner.learns_like(other)][:1]
    )
    return found if len(found) == len(wanted) else None


def needs_of(refiners: Sequence[Refiner]) -> Needs:
    """Return the most that any of these refiners needs to be fitted."""
    return max((refiner.needs for refiner in refiners), default=Needs.NOTHING)


def folds_of(labelled: Sequence[Recording], everyone: Sequence[Recording]) -> dict[str, int]:
    """Hold out whole speakers where the labels must serve other speakers, else recordings."""
    speakers = sorted({recording.speaker for recording in labelled})
    strangers = sum(recording.speaker not in speakers for recording in everyone)
    if len(speakers) >= FOLDS and 2 * strangers >= len(everyone) - len(labelled):
        return {r.name: speakers.index(r.speaker) % FOLDS for r in labelled}
    return {recording.name: number % FOLDS for number, recording in enumerate(labelled)}


def fit_refiners(
    refiners: Sequence[Refiner],
    speech: CorpusAudio,
    automatic: Mapping[str, Segmentation],
    classes: Mapping[str, str],
    workspace: Workspace,
    labelled: Mapping[str, Labelled] | None = None,
    stored: Sequence[FittedRefiner] = (),
    ipa: Mapping[str, str] | None = None,
) -> tuple[FittedRefiner, ...]:
    """Fit each refiner to these boundaries, and note its summary. One unit of progress.

    A `learned` at the end corrects what the others make without labels, so they see none, and
    keep a model's `stored` parameters if it has them all.
    """
    labelled = labelled or {}
    for refiner in refiners:
        if refiner.needs == Needs.LABELS and not labelled:
            raise HtksegError(f"the refiner '{refiner.name}' learns from --labels; give some")
    norms, examples = speaker_norms(refiners, speech, workspace), {}
    for shard in speech.shards:
        for index, (name, speaker, _) in enumerate(shard.recordings):
            waveform = Waveform(partial(shard.samples_of, index), speech.rate, norms[speaker])
            if name in labelled:
                own = labelled[name]
                examples[name] = Example(waveform, automatic.get(name, own.proposal), *own)
            elif name in automatic:
                examples[name] = Example(waveform, automatic[name])
    while True:
        if needs_of(refiners) > Needs.NOTHING:
            require_survivors(examples or [r.name for r in speech.recordings], workspace, "speech")
        if needs_of(refiners) == Needs.LABELS:
            require_survivors(labelled, workspace, "labelled recording")
        with suppress(ExampleLostError):  # begin again, without it
            training_set = replace(training_set_of(examples, classes, workspace), ipa=ipa or {})
            share = (1 - SHARE_OF_NORMS) / max(len(refiners), 1)
            before = refiners[:-1] if refiners and isinstance(refiners[-1], Learned) else ()
            kept = already_fitted(before, stored) or ()
            workspace.progress.advance(share * len(kept))
            if not kept and needs_of(before) < Needs.LABELS:
                kept = _fit(before, without_labels(training_set), workspace, share)
            if kept:
                training_set = after_fitted(kept, training_set)
            return kept + _fit(refiners[len(kept) :], training_set, workspace, share)


def _fit(
    refiners: Sequence[Refiner], training_set: TrainingSet, workspace: Workspace, share: float
) -> tuple[FittedRefiner, ...]:
    """Each refiner makes this `share` of progress."""
    fitted = []
    for number, refiner in enumerate(refiners, 1):
        fitted.append(FittedRefiner(refiner, refiner.learn(training_set)))
        if summary := refiner.summary(fitted[-1].parameters):
            workspace.progress.note(summary)
        if needs_of(refiners[number:]) == Needs.LABELS:
            training_set = after(refiner, training_set)
        workspace.progress.advance(share)
    return tuple(fitted)
