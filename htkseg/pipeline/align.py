"""Aligns a corpus, training on it first if there is no model."""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from os import PathLike

from htkseg.core.errors import InputError
from htkseg.core.progress import Progress
from htkseg.corpus.channels import ChannelChoice
from htkseg.pipeline.corrections import read_corrections
from htkseg.pipeline.doubt import doubting
from htkseg.pipeline.engines import open_engine
from htkseg.pipeline.jobs import open_workspace
from htkseg.pipeline.material import Material, decode, keep_to_phones, some_of, transcribe_corpus
from htkseg.pipeline.model import Model, load_model
from htkseg.pipeline.output.guesses import note_guesses, write_guesses
from htkseg.pipeline.output.results import ResultFolder
from htkseg.pipeline.parts.joining import record, record_failures
from htkseg.pipeline.parts.long_recordings import cut_long_recordings
from htkseg.pipeline.reading import Lexicons, open_corpus, open_pronouncer
from htkseg.pipeline.recipe import Recipe
from htkseg.pipeline.recipe_file import as_asked, load_recipe
from htkseg.pipeline.report import Report
from htkseg.pipeline.seeds import open_seed
from htkseg.pipeline.steps.training import Training
from htkseg.pipeline.teaching import refiners_beside
from htkseg.pipeline.train import finish, run_steps
from htkseg.pipeline.trained import Trained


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
    work_dir: str | PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Report:
    """Align every recording, and write the results to the folder `output`, in `formats`.

    Without `output` nothing is written, and the report's outcomes hold the segmentations.
    """
    found = open_corpus(corpus, phones, speakers, encoding, channel)
    if model is None:
        plan, seed = open_seed(load_recipe("default" if recipe is None else recipe), None, progress)
    else:
        model = model if isinstance(model, Model) else load_model(model)
        asked = None if recipe is None else load_recipe(recipe)
        trained = model._trained
        plan = as_asked(trained.recipe, asked)
    plan, words = open_pronouncer(
        plan,
        None if model is None else trained,
        phones=phones,
        lexicons=lexicon,
        encoding=encoding,
        progress=progress,
    )
    plan = _for_this_run(plan, labels is not None, refine)

    with ExitStack() as stack:
        workspace = stack.enter_context(open_workspace(jobs, progress, work_dir))
        folder = None
        if output is not None:
            folder = ResultFolder(output, overwrite=overwrite, formats=formats, phones=phones)
            stack.enter_context(folder)
        worker = open_engine(engine, plan, workspace)
        material = transcribe_corpus(found, words, workspace.progress)
        note_guesses(words, material, workspace.progress)
        if model is not None:
            _keep_to_phones_of(trained, material, phones, workspace.progress)
        if folder:
            _fail_if_all_blocked(material, folder)
        guide = trained if model is not None else seed.trained if seed else None
        cut_long_recordings(material, guide, workspace)
        speech = decode(material, plan.features.rate, workspace)
        corrections = read_corrections(labels, material, speech, words, workspace.progress)
        try:
            material.require_any()
            if model is None:
                training = run_steps(
                    plan, worker, workspace, material, speech, words, corrections, seed
                )
                trained, features = finish(training, words, seed), training.features
            else:
                workspace.progress.start("Computing features", 1)
                features = worker.extract(speech, plan.features)
                agreed = {name: correction.agreed for name, correction in corrections.items()}
                classes = plan.classes_of(trained.hmms.phones)
                run = Training(
                    plan,
                    worker,
                    workspace,
                    material,
                    speech,
                    features,
                    trained.hmms,
                    classes,
                    agreed,
                )
                trained = replace(
                    trained, recipe=plan, refiners=refiners_beside(trained.refiners, run)
                )
        except InputError:
            record_failures(material, folder)
            raise
        open_ended = {n: text for n, text in material.transcripts.items() if n not in corrections}
        results = trained.align(worker, speech, open_ended, workspace, features)
        report = record(material, corrections, doubting(results, material), folder)
        if folder:
            write_guesses(words.guessed, folder.folder, lexicon, overwrite, workspace.progress)
        return replace(report, guessed=words.guessed)


def _for_this_run(recipe: Recipe, labelled: bool, refine: bool) -> Recipe:
    recipe = recipe.given_labels() if labelled else recipe
    return recipe if refine else recipe.model_copy(update={"refine": ()})


def _fail_if_all_blocked(material: Material, folder: ResultFolder) -> None:
    """Spare the wait. While any result can be written, all recordings count toward it."""
    files = {u.name: u.file for u in material.corpus.utterances if u.name in material.transcripts}
    if all(map(folder.blocked, set(files.values()))):
        refusals = {file: folder.blocked(file) for file in set(files.values())}
        parts = (u for u in material.corpus.utterances if u.file in refusals)
        material.fail({part.name: refusals[part.file] for part in parts})


def _keep_to_phones_of(
    trained: Trained, material: Material, phones: bool, progress: Progress
) -> None:
    used = set().union(*(transcript.phones for transcript in material.transcripts.values()))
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
        keep_to_phones(material, trained.hmms.phones)
