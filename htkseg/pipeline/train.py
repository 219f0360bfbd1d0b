"""Runs a recipe's training steps on a corpus."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np

from htkseg.core.hmm import HmmSet
from htkseg.core.progress import Progress, some_of
from htkseg.core.transcript import SPOKEN_NOISE
from htkseg.core.workspace import Workspace
from htkseg.corpus.channels import ChannelChoice
from htkseg.engines.protocol import Engine
from htkseg.engines.selection import extract_features, open_engine
from htkseg.features.speakers import Norm
from htkseg.hmm.filler_training import train_fillers
from htkseg.hmm.topology import prototypes, stand_in_for
from htkseg.models.model_file import check_destination
from htkseg.models.trained import TrainedModel
from htkseg.output.g2p_lexicon import note_g2p_words, write_g2p_lexicon
from htkseg.output.ledger import Ledger, transcribe_corpus
from htkseg.output.outcomes import training_outcomes
from htkseg.output.report import Report
from htkseg.pipeline.model import Model
from htkseg.prepare.preparation import PreparedCorpus, prepare
from htkseg.prepare.reading import Lexicons, open_corpus, open_pronouncer
from htkseg.recipe.loading import load_recipe
from htkseg.recipe.schema import Recipe
from htkseg.runtime.opening import open_run
from htkseg.runtime.results import require_survivors
from htkseg.runtime.run import Run
from htkseg.text.pronouncer import Pronouncer
from htkseg.training.initial_model import InitialModel, initialise, open_initial_model
from htkseg.training.refiners import fit_after_training, refiners_beside
from htkseg.training.state import Step, Training


def train_model(
    corpus: str | PathLike[str],
    output: str | PathLike[str] | None = None,
    *,
    recipe: str | PathLike[str] = "default",
    engine: str = "auto",
    phones: bool = False,
    lexicon: Lexicons = None,
    labels: str | PathLike[str] | None = None,
    from_model: Model | str | PathLike[str] | None = None,
    speakers: str = "folder",
    encoding: str | None = None,
    channel: ChannelChoice = None,
    overwrite: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    work_dir: str | PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Model:
    """Train on a corpus, afresh or `from_model`, and save to `output` if that is given."""
    if output is not None:
        check_destination(Path(output), overwrite)
    plan = load_recipe(recipe)
    plan = plan if labels is None else plan.given_labels()
    found = open_corpus(corpus, phones, speakers, encoding, channel)
    plan, seed = open_initial_model(plan, from_model, progress)
    plan, words = open_pronouncer(
        plan, phones=phones, lexicons=lexicon, encoding=encoding, progress=progress
    )
    with open_run("train", corpus, output, jobs, scheduler, work_dir, progress) as run:
        worker = open_engine(engine, plan.name, plan.engine, run)
        ledger = transcribe_corpus(found, words, run.progress)
        note_g2p_words(words, ledger, run.progress)
        prepared = prepare_to_train(ledger, plan, worker, words, seed, labels, run)
        training = run_steps(plan, worker, run, prepared, words, seed)
        trained = finish(training, words, seed)
        trained = replace(trained, fillers=train_fillers(trained.hmms, training.features))
        ledger.fail({**training.left_out, **run.lost})
        ledger.doubts |= training.suspects
        outcomes = training_outcomes(ledger, prepared.corrections)
        model = Model(trained, Report(outcomes, ledger.unknown_words, words.guessed))
        if output is not None:  # while the work is still there, in case the disk is full
            model.save(output, overwrite=overwrite)
            write_g2p_lexicon(words.guessed, Path(output).parent, lexicon, overwrite, run.progress)
    return model


def prepare_to_train(
    ledger: Ledger,
    recipe: Recipe,
    engine: Engine,
    pronouncer: Pronouncer,
    seed: InitialModel | None,
    labels: str | PathLike[str] | None,
    run: Run,
) -> PreparedCorpus:
    settings = engine.name, pronouncer.phones, seed and seed.named_by_user
    guide = seed.trained if seed else None
    return prepare(ledger, recipe, pronouncer, guide, labels, run, *settings)


def begin(
    recipe: Recipe,
    engine: Engine,
    workspace: Workspace,
    prepared: PreparedCorpus,
    hmms: HmmSet,
    phones: Collection[str],
) -> Training:
    """The state before any step: these models, and the corpus's features."""
    ledger, speech, corrections = prepared
    ledger.require_any()
    features = extract_features(engine, speech, recipe.features, workspace)
    ledger.fail({n: why for n, why in workspace.lost.items() if n not in features.recordings})
    ledger.require_any()
    require_survivors(corrections, workspace, "labelled recording")
    labels = {n: each.agreed for n, each in corrections.items() if n in ledger.transcripts}
    classes = recipe.classes_of(phones)
    return Training(recipe, engine, workspace, ledger, speech, features, hmms, classes, labels)


def run_steps(
    recipe: Recipe,
    engine: Engine,
    workspace: Workspace,
    prepared: PreparedCorpus,
    pronouncer: Pronouncer,
    seed: InitialModel | None,
) -> Training:
    texts = prepared.ledger.transcripts.values()
    phones = pronouncer.phones.union(*(text.phones for text in texts))
    hmms = prototypes(phones, recipe.topology, recipe.features.size)
    training, steps = begin(recipe, engine, workspace, prepared, hmms, phones), recipe.train
    if seed and seed.is_kept_for(phones):
        training.hmms = training.prior = seed.trained.hmms
        training.keeps_seed = True
        steps, seed = tuple(step for step in steps if step.adapts), None

    def take(number: int, step: Step) -> None:
        workspace.progress.start(f"Training {number}/{len(steps)}: {step.name}", step.units)
        step.run(training)
        if seed and number == 1:  # the flat start, which also finds the variance floor
            initialise(training, seed)

    for number, step in enumerate(steps, 1):
        if step.uses_labels and training.labels and not training.before_labels:
            training.before_labels = training.copy(training.labels), steps[number - 1 :]
        training.once(f"step {number}", partial(take, number, step))
    return training


def finish(training: Training, pronouncer: Pronouncer, seed: InitialModel | None) -> TrainedModel:
    """Cover the phones that were never heard, and teach the refiners."""
    recipe, transcripts = training.recipe, training.ledger.transcripts
    unused = {*training.left_out, *training.suspects, *training.workspace.lost}
    used = [r for r in training.speech.recordings if r.name in transcripts and r.name not in unused]
    seen = set().union(*(transcripts[recording.name].phones for recording in used))
    minutes = sum(recording.duration for recording in used) / 60
    files = {utterance.name: utterance.file for utterance in training.ledger.corpus.utterances}
    count = len({files[recording.name] for recording in used})
    notes = [f"Trained on {count} recording{'s' * (count != 1)}, {minutes:.1f} minutes"]
    kept = seed.trained if seed and training.keeps_seed else None
    if seed:
        notes.append(f"{'Adapted' if kept else 'Seeded'} from {recipe.seed}")
    # A seed has already given each phone a better model than its class's.
    unseen = sorted((set(recipe.noises) if seed else pronouncer.phones) - seen - {SPOKEN_NOISE})
    if unseen:
        notes.append(f"Never heard, so modelled broadly: {some_of(unseen)}")
        training.workspace.progress.note(notes[-1])
    if kept:
        refiners = training.once("refiners", partial(refiners_beside, kept.refiners, training))
    else:
        training.hmms = stand_in_for(training.hmms, [*unseen, SPOKEN_NOISE], training.classes)
        refiners = training.once("refiners", partial(fit_after_training, training))
    notes += training.engine.remarks.values()
    notes += [summary for refiner, known in refiners if (summary := refiner.summary(known))]
    norm = _average_norm(training)
    trained = TrainedModel(
        recipe,
        training.engine.name,
        training.hmms,
        refiners,
        pronouncer.lexicon,
        tuple(notes),
        norm,
    )
    return (
        trained.with_top_lexicon(training.learned_lexicon) if training.learned_lexicon else trained
    )


def _average_norm(training: Training) -> Norm | None:
    norms = [norm for shard in training.features.shards for norm in shard.norms]
    if not norms:
        return None
    # A median, since the scale of a silent recording is huge.
    means, scales = np.median(norms, axis=0)
    return Norm(means, scales)
