"""Prepares what a recipe's refiners learn from, once its HMMs are trained."""

from collections.abc import Sequence

from htkseg.alignment.refinement import (
    FOLDS,
    SECONDS_TO_FIT_ON,
    FittedRefiner,
    Labelled,
    fit_refiners,
    folds_of,
    needs_of,
    refine,
)
from htkseg.refine.protocol import Needs
from htkseg.runtime.results import require_survivors
from htkseg.training.state import Step, Training


def fit_after_training(training: Training) -> tuple[FittedRefiner, ...]:
    refiners, workspace = training.recipe.refine, training.workspace
    automatic, labelled = training.boundaries, {}
    if needs_of(refiners) > Needs.NOTHING:
        if training.labels:
            labelled = _held_out_alignments(training)
            require_survivors(training.labels, workspace, "labelled recording")
        workspace.progress.start("Teaching the refiners", 1 if automatic else 2)
        sample = training.speech.sample(SECONDS_TO_FIT_ON)
        automatic = automatic or training.align(sample)
    return fit_refiners(refiners, training.speech, automatic, training.classes, workspace, labelled)


def refiners_beside(
    stored: Sequence[FittedRefiner], training: Training
) -> tuple[FittedRefiner, ...]:
    """The recipe's refiners for a run with a finished model, which has the `stored` ones.

    What the model holds is used, unless there are labels to learn from. Anything else is
    learned from this corpus, as the model aligns and refines it.
    """
    wanted, speech, workspace = training.recipe.refine, training.speech, training.workspace
    held = [
        FittedRefiner(refiner, parameters)
        for refiner in wanted
        for parameters in [known for other, known in stored if refiner.learns_like(other)][:1]
    ]
    if len(held) == len(wanted) and not (training.labels and needs_of(wanted) == Needs.LABELS):
        return tuple(held)
    if needs_of(wanted) == Needs.NOTHING:
        return fit_refiners(wanted, speech, {}, training.classes, workspace)
    workspace.progress.start("Teaching the refiners", 3)
    sample = training.transcripts_of(speech.sample(SECONDS_TO_FIT_ON))
    aligned = training.align_only({*sample, *training.labels})
    if not aligned:
        return ()
    folds = _folds(training)
    labelled = {
        n: Labelled(training.labels[n], aligned[n], folds[n]) for n in folds if n in aligned
    }
    automatic = dict(refine(stored, speech, aligned, workspace))
    return fit_refiners(wanted, speech, automatic, training.classes, workspace, labelled)


def _folds(training: Training) -> dict[str, int]:
    everyone = training.speech.recordings
    return folds_of([r for r in everyone if r.name in training.labels], everyone)


def _held_out_alignments(training: Training) -> dict[str, Labelled]:
    """Align each fold of the labelled recordings with HMMs trained again without its labels."""
    folds, labels = _folds(training), training.labels
    start, steps = training.before_labels or (training, ())
    units = FOLDS * (1 + sum(step.units for step in steps))
    training.workspace.progress.start("Aligning the labelled recordings as if unseen", units)
    labelled = {}
    for fold in sorted(set(folds.values())):
        held_out = {name for name in folds if folds[name] == fold}
        blind = start.copy({name: labels[name] for name in labels if name not in held_out})
        # With one labelled recording and nothing else to start from, it has to be seen.
        blind = _after(steps, blind) if blind.labels or blind.boundaries else training
        for name, proposal in blind.align_only(held_out).items():
            labelled[name] = Labelled(labels[name], proposal, fold)
    return labelled


def _after(steps: Sequence[Step], training: Training) -> Training:
    for step in steps:
        step.run(training)
    return training
