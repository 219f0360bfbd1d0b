"""Makes the boundaries that a recipe's refiners are fitted to, once there are HMMs."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from htkseg.alignment.refinement import FittedRefiner, refine
from htkseg.hmm.topology import stand_in_for
from htkseg.refine.learned.refiner import Learned
from htkseg.refine.protocol import Needs
from htkseg.runtime.results import require_survivors
from htkseg.training.fitting import (
    FOLDS,
    SECONDS_TO_FIT_ON,
    Labelled,
    already_fitted,
    fit_refiners,
    folds_of,
    needs_of,
)
from htkseg.training.schedule import Replay
from htkseg.training.state import TrainingState
from htkseg.training.trainer import Trainer


def fit_after_training(
    trainer: Trainer, state: TrainingState, replay: Replay | None, unseen: Collection[str]
) -> tuple[TrainingState, tuple[FittedRefiner, ...]]:
    """Fit the recipe's refiners for HMMs that were just trained, and cover the `unseen` phones.

    If `learned` finds that the labels do not help, the HMMs are trained again without them.
    """
    state, fitted = _fit_for(trainer, _covering(state, unseen, trainer), replay)
    if not (replay and replay.state.boundaries and fitted and _is_unused(fitted[-1])):
        return state, fitted
    blind, state = replace(trainer, labels={}), replay.state
    units = sum(step.units for step in replay.steps)
    trainer.workspace.progress.start("Training again without the labels", units)
    for step in replay.steps:
        state = step.run(blind, state)
    return _covering(state, unseen, trainer), fitted


def _is_unused(fitted: FittedRefiner) -> bool:
    return isinstance(fitted.refiner, Learned) and not fitted.refiner.is_used(fitted.parameters)


def _covering(state: TrainingState, unseen: Collection[str], trainer: Trainer) -> TrainingState:
    return replace(state, hmms=stand_in_for(state.hmms, unseen, trainer.classes))


def _fit_for(
    trainer: Trainer, state: TrainingState, replay: Replay | None
) -> tuple[TrainingState, tuple[FittedRefiner, ...]]:
    refiners, speech, workspace = trainer.recipe.refine, trainer.speech, trainer.workspace
    automatic, labelled = state.boundaries, {}
    if needs_of(refiners) > Needs.NOTHING:
        if trainer.labels:
            labelled = _held_out_alignments(trainer, state, replay or Replay(state, ()))
            require_survivors(trainer.labels, workspace, "labelled recording")
        workspace.progress.start("Fitting the refiners", 1 if automatic else 2)
        if not automatic:
            state, automatic = trainer.align(state, speech.sample(SECONDS_TO_FIT_ON))
    classes, ipa = trainer.classes, trainer.recipe.ipa_of(state.hmms.phones)
    return state, fit_refiners(refiners, speech, automatic, classes, workspace, labelled, ipa=ipa)


def fit_beside_model(
    trainer: Trainer, state: TrainingState, stored: Sequence[FittedRefiner]
) -> tuple[FittedRefiner, ...]:
    """Return the recipe's refiners for a finished model, which has the `stored` ones.

    The model's parameters are used, but for the refiners that learn from this run's labels. Any
    other refiner is fitted to this corpus, as the model aligns and refines it.
    """
    wanted, speech, workspace = trainer.recipe.refine, trainer.speech, trainer.workspace
    held = already_fitted(wanted, stored)
    if held is not None and not (trainer.labels and needs_of(wanted) == Needs.LABELS):
        return held
    classes, ipa = trainer.classes, trainer.recipe.ipa_of(state.hmms.phones)
    if needs_of(wanted) == Needs.NOTHING:
        return fit_refiners(wanted, speech, {}, classes, workspace, ipa=ipa)
    workspace.progress.start("Fitting the refiners", 3)
    sample = trainer.transcripts_of(state, speech.sample(SECONDS_TO_FIT_ON))
    aligned = trainer.align_only(state, {*sample, *trainer.labels})
    if not aligned:
        return ()
    folds = _folds(trainer)
    labelled = {n: Labelled(trainer.labels[n], aligned[n], folds[n]) for n in folds if n in aligned}
    automatic = dict(refine(stored, speech, aligned, workspace))
    return fit_refiners(wanted, speech, automatic, classes, workspace, labelled, stored, ipa)


def _folds(trainer: Trainer) -> dict[str, int]:
    everyone = trainer.speech.recordings
    return folds_of([r for r in everyone if r.name in trainer.labels], everyone)


def _held_out_alignments(
    trainer: Trainer, final: TrainingState, replay: Replay
) -> dict[str, Labelled]:
    """Align each fold of the labelled recordings with HMMs trained again without its labels."""
    folds, labels = _folds(trainer), trainer.labels
    units = FOLDS * (1 + sum(step.units for step in replay.steps))
    trainer.workspace.progress.start("Aligning the labelled recordings as if unseen", units)
    labelled = {}
    for fold in sorted(set(folds.values())):
        held_out = {name for name in folds if folds[name] == fold}
        blind = replace(trainer, labels={n: labels[n] for n in labels if n not in held_out})
        # With one labelled recording and nothing else to start from, it has to be seen.
        state, steps = replay if blind.labels or replay.state.boundaries else (final, ())
        for step in steps:
            state = step.run(blind, state)
        for name, proposal in blind.align_only(state, held_out).items():
            labelled[name] = Labelled(labels[name], proposal, fold)
    return labelled
