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
from htkseg.engines.filler_training import train_fillers
from htkseg.engines.protocol import Engine
from htkseg.engines.topology import prototypes, stand_in_for
from htkseg.features.speakers import Norm
from htkseg.pipeline.engines import extract_features, open_engine
from htkseg.pipeline.intake.material import Material, transcribe_corpus
from htkseg.pipeline.intake.preparation import Prepared, prepare
from htkseg.pipeline.intake.reading import Lexicons, open_corpus, open_pronouncer
from htkseg.pipeline.model import Model
from htkseg.pipeline.model_file import check_destination
from htkseg.pipeline.output.guesses import note_guesses, write_guesses
from htkseg.pipeline.parts.joining import training_outcomes
from htkseg.pipeline.recipe import Recipe
from htkseg.pipeline.recipe_file import load_recipe
from htkseg.pipeline.report import Report
from htkseg.pipeline.running.opening import open_run
from htkseg.pipeline.running.results import require_survivors
from htkseg.pipeline.running.run import Run
from htkseg.pipeline.seeds import Seed, open_seed, plant
from htkseg.pipeline.steps.training import Step, Training
from htkseg.pipeline.teaching import refiners_beside, teach_refiners
from htkseg.pipeline.trained import Trained
from htkseg.text.pronouncer import Pronouncer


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
    plan, seed = open_seed(plan, from_model, progress)
    plan, words = open_pronouncer(
        plan, phones=phones, lexicons=lexicon, encoding=encoding, progress=progress
    )
    with open_run("train", corpus, output, jobs, scheduler, work_dir, progress) as run:
        worker = open_engine(engine, plan, run)
        material = transcribe_corpus(found, words, run.progress)
        note_guesses(words, material, run.progress)
        prepared = prepare_to_train(material, plan, worker, words, seed, labels, run)
        training = run_steps(plan, worker, run, prepared, words, seed)
        trained = finish(training, words, seed)
        trained = replace(trained, fillers=train_fillers(trained.hmms, training.features))
        material.fail({**training.left_out, **run.lost})
        material.doubts |= training.suspects
        outcomes = training_outcomes(material, prepared.corrections)
        model = Model(trained, Report(outcomes, material.unknown_words, words.guessed))
        if output is not None:  # while the work is still there, in case the disk is full
            model.save(output, overwrite=overwrite)
            write_guesses(words.guessed, Path(output).parent, lexicon, overwrite, run.progress)
    return model


def prepare_to_train(
    material: Material,
    recipe: Recipe,
    engine: Engine,
    pronouncer: Pronouncer,
    seed: Seed | None,
    labels: str | PathLike[str] | None,
    run: Run,
) -> Prepared:
    settings = engine.name, pronouncer.phones, seed and seed.named_by_user
    guide = seed.trained if seed else None
    return prepare(material, recipe, pronouncer, guide, labels, run, *settings)


def begin(
    recipe: Recipe,
    engine: Engine,
    workspace: Workspace,
    prepared: Prepared,
    hmms: HmmSet,
    phones: Collection[str],
) -> Training:
    """The state before any step: these models, and the corpus's features."""
    material, speech, corrections = prepared
    material.require_any()
    features = extract_features(engine, speech, recipe.features, workspace)
    material.fail({n: why for n, why in workspace.lost.items() if n not in features.recordings})
    material.require_any()
    require_survivors(corrections, workspace, "labelled recording")
    labels = {n: each.agreed for n, each in corrections.items() if n in material.transcripts}
    classes = recipe.classes_of(phones)
    return Training(recipe, engine, workspace, material, speech, features, hmms, classes, labels)


def run_steps(
    recipe: Recipe,
    engine: Engine,
    workspace: Workspace,
    prepared: Prepared,
    pronouncer: Pronouncer,
    seed: Seed | None,
) -> Training:
    texts = prepared.material.transcripts.values()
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
            plant(training, seed)

    for number, step in enumerate(steps, 1):
        if step.uses_labels and training.labels and not training.before_labels:
            training.before_labels = training.copy(training.labels), steps[number - 1 :]
        training.once(f"step {number}", partial(take, number, step))
    return training


def finish(training: Training, pronouncer: Pronouncer, seed: Seed | None) -> Trained:
    """Cover the phones that were never heard, and teach the refiners."""
    recipe, transcripts = training.recipe, training.material.transcripts
    unused = {*training.left_out, *training.suspects, *training.workspace.lost}
    used = [r for r in training.speech.recordings if r.name in transcripts and r.name not in unused]
    heard = set().union(*(transcripts[recording.name].phones for recording in used))
    minutes = sum(recording.duration for recording in used) / 60
    files = {utterance.name: utterance.file for utterance in training.material.corpus.utterances}
    count = len({files[recording.name] for recording in used})
    notes = [f"Trained on {count} recording{'s' * (count != 1)}, {minutes:.1f} minutes"]
    kept = seed.trained if seed and training.keeps_seed else None
    if seed:
        notes.append(f"{'Adapted' if kept else 'Seeded'} from {recipe.seed}")
    # A seed has already given each phone a better model than its class's.
    unheard = sorted((set(recipe.noises) if seed else pronouncer.phones) - heard - {SPOKEN_NOISE})
    if unheard:
        notes.append(f"Never heard, so modelled broadly: {some_of(unheard)}")
        training.workspace.progress.note(notes[-1])
    if kept:
        refiners = training.once("refiners", partial(refiners_beside, kept.refiners, training))
    else:
        training.hmms = stand_in_for(training.hmms, [*unheard, SPOKEN_NOISE], training.classes)
        refiners = training.once("refiners", partial(teach_refiners, training))
    notes += training.engine.remarks.values()
    notes += [summary for refiner, known in refiners if (summary := refiner.summary(known))]
    norm = _average_norm(training)
    trained = Trained(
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
