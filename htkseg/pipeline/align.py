"""Aligns a corpus, training on it first if there is no model."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from os import PathLike

from htkseg.alignment.quality import doubting
from htkseg.core.progress import Progress, some_of
from htkseg.corpus.channels import ChannelChoice
from htkseg.engines.selection import open_engine
from htkseg.models.trained import TrainedModel
from htkseg.output.g2p_lexicon import note_g2p_words, write_g2p_lexicon
from htkseg.output.ledger import Ledger, keep_to_phones, transcribe_corpus
from htkseg.output.outcomes import record, recording_dead_ends
from htkseg.output.report import Report
from htkseg.output.results import ResultFolder, open_results
from htkseg.pipeline.model import Model, load_model
from htkseg.pipeline.train import begin, finish, prepare_to_train, run_steps
from htkseg.prepare.preparation import prepare
from htkseg.prepare.reading import Lexicons, open_corpus, open_pronouncer
from htkseg.recipe.loading import as_asked, load_recipe
from htkseg.recipe.schema import Recipe
from htkseg.runtime.opening import open_run
from htkseg.training.initial_model import open_initial_model
from htkseg.training.refiners import refiners_beside
from htkseg.training.state import Training


def align_corpus(
    corpus: str | PathLike[str],
    output: str | PathLike[str] | None = None,
    *,
    model: Model | str | PathLike[str] | None = None,
    recipe: str | PathLike[str] | None = None,
    engine: str = "auto",
    phones: bool = False,
    lexicon: Lexicons = None,
    refine: bool = True,
    labels: str | PathLike[str] | None = None,
    speakers: str = "folder",
    encoding: str | None = None,
    channel: ChannelChoice = None,
    formats: str | Iterable[str] = "textgrid",
    overwrite: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    work_dir: str | PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Report:
    """Align every recording, and write the results to the folder `output`, in `formats`.

    Without `output` nothing is written, and the report's outcomes hold the segmentations.
    """
    found = open_corpus(corpus, phones, speakers, encoding, channel)
    if model is None:
        given = None
        plan, seed = open_initial_model(
            load_recipe("default" if recipe is None else recipe), None, progress
        )
    else:
        given, seed = (model if isinstance(model, Model) else load_model(model))._trained, None
        plan = as_asked(given.recipe, None if recipe is None else load_recipe(recipe))
    plan, words = open_pronouncer(
        plan, given, phones=phones, lexicons=lexicon, encoding=encoding, progress=progress
    )
    plan = _for_this_run(plan, labels is not None, refine)

    with (
        open_results(output, overwrite, formats, phones, progress) as folder,
        open_run("align", corpus, output, jobs, scheduler, work_dir, progress) as run,
    ):
        worker = open_engine(engine, plan.name, plan.engine, run)
        ledger = transcribe_corpus(found, words, run.progress)
        note_g2p_words(words, ledger, run.progress)
        if given:
            _keep_to_phones_of(given, ledger, phones, run.progress)
        if folder:
            _fail_if_all_blocked(ledger, folder)
        if given:
            prepared = prepare(ledger, plan, words, given, labels, run, worker.name)
        else:
            prepared = prepare_to_train(ledger, plan, worker, words, seed, labels, run)
        with recording_dead_ends(ledger, folder):
            if given:
                training = begin(plan, worker, run, prepared, given.hmms, given.hmms.phones)
                trained = _with_refiners_asked_for(given, training)
            else:
                training = run_steps(plan, worker, run, prepared, words, seed)
                trained = finish(training, words, seed)
        _, speech, corrections = prepared
        open_ended = {n: text for n, text in ledger.transcripts.items() if n not in corrections}
        results = trained.align(worker, speech, open_ended, run, training.features)
        report = record(ledger, corrections, doubting(results, ledger), folder)
        if folder:
            write_g2p_lexicon(words.guessed, folder.folder, lexicon, overwrite, run.progress)
            folder.finish()
        return replace(report, guessed=words.guessed)


def _with_refiners_asked_for(model: TrainedModel, training: Training) -> TrainedModel:
    refiners = training.once("refiners", partial(refiners_beside, model.refiners, training))
    return replace(model, recipe=training.recipe, refiners=refiners)


def _for_this_run(recipe: Recipe, labelled: bool, refine: bool) -> Recipe:
    recipe = recipe.given_labels() if labelled else recipe
    return recipe if refine else recipe.model_copy(update={"refine": ()})


def _fail_if_all_blocked(ledger: Ledger, folder: ResultFolder) -> None:
    """Spare the wait. While any result can be written, all recordings count toward it."""
    files = {u.name: u.file for u in ledger.corpus.utterances if u.name in ledger.transcripts}
    if all(map(folder.blocked, set(files.values()))):
        refusals = {file: folder.blocked(file) for file in set(files.values())}
        parts = (u for u in ledger.corpus.utterances if u.file in refusals)
        ledger.fail({part.name: refusals[part.file] for part in parts})


def _keep_to_phones_of(
    trained: TrainedModel, ledger: Ledger, phones: bool, progress: Progress
) -> None:
    used = set().union(*(transcript.phones for transcript in ledger.transcripts.values()))
    if lacking := sorted(used - trained.hmms.phones.keys()):
        progress.note(f"The model lacks these phones: {some_of(lacking)}")
        if len(lacking) > len(used) / 2:
            advice = (
                "Leave out --phones if the transcripts are words."
                if phones
                else "Give --phones if the transcripts are written in those, "
                "or else a --lexicon that uses them."
            )
            progress.note(f"Its phones are {some_of(trained.phones)}. {advice}")
        keep_to_phones(ledger, trained.hmms.phones)
