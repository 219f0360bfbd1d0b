"""Segments keywords in recordings whose transcripts hold nothing else."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike

from htkseg.core.errors import HtksegError
from htkseg.core.progress import Progress
from htkseg.engines.selection import open_engine
from htkseg.hmm.fillers import Fillers, with_fillers
from htkseg.models.trained import TrainedModel
from htkseg.output.g2p_lexicon import note_g2p_words, write_g2p_lexicon
from htkseg.output.ledger import Ledger, keep_to_phones, transcribe_corpus
from htkseg.output.outcomes import record, recording_dead_ends
from htkseg.output.report import Keyword, Report
from htkseg.output.results import open_results
from htkseg.pipeline.keywords.keyword_table import KeywordTable
from htkseg.pipeline.keywords.spotter import Spotter
from htkseg.pipeline.model import Model, load_model
from htkseg.prepare.load_audio import decode
from htkseg.prepare.preparation import declare_inputs
from htkseg.prepare.reading import Lexicons, open_corpus, open_pronouncer
from htkseg.runtime.opening import open_run
from htkseg.text.grammars import GRAMMARS


def spot_keywords(
    corpus: str | PathLike[str],
    output: str | PathLike[str] | None = None,
    *,
    model: Model | str | PathLike[str],
    garbage: str = "phone-loop",
    grammar: int = 2,
    engine: str = "auto",
    phones: bool = False,
    lexicon: Lexicons = None,
    refine: bool = True,
    speakers: str = "folder",
    encoding: str | None = None,
    channel: int | None = None,
    formats: str | Iterable[str] = "textgrid",
    overwrite: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    work_dir: str | PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Report:
    """Place each transcript's keywords in its recording, and write the results to `output`.

    Without `output` nothing is written, and the report's outcomes hold the segmentations.
    """
    if grammar not in GRAMMARS:
        raise HtksegError(f"there is no grammar {grammar!r}; choose 1, 2 or 3")
    found = open_corpus(corpus, phones, speakers, encoding, channel)
    trained = (model if isinstance(model, Model) else load_model(model))._trained
    fillers = _fillers_of(trained, garbage, progress or Progress())
    plan, words = open_pronouncer(
        trained.recipe,
        trained,
        phones=phones,
        lexicons=lexicon,
        encoding=encoding,
        progress=progress,
    )
    trained = replace(trained, recipe=plan, refiners=trained.refiners if refine else ())

    with (
        open_results(output, overwrite, formats, phones, progress) as folder,
        open_run("spot", corpus, output, jobs, scheduler, work_dir, progress) as run,
    ):
        table = folder and KeywordTable(folder, overwrite)
        worker = open_engine(engine, plan.name, plan.engine, run)
        ledger = transcribe_corpus(found, words, run.progress)
        note_g2p_words(words, ledger, run.progress)
        keep_to_phones(ledger, trained.hmms.phones)
        declare_inputs(run, ledger, trained, worker.name, garbage, grammar)
        speech = decode(ledger, plan.features.rate, run)
        run.from_here_depends_on("features", list(ledger.transcripts))
        with recording_dead_ends(ledger, folder):
            ledger.require_any()
        spotter = Spotter(trained, fillers, grammar, worker, run)
        report = record(ledger, {}, spotter.run(speech, ledger.transcripts), folder)
        keywords = _by_recording(spotter.keywords, ledger, report)
        if folder and table:
            # A result that could not be replaced keeps its rows.
            table.write(keywords, {keyword.file for keyword in keywords})
            write_g2p_lexicon(words.guessed, folder.folder, lexicon, overwrite, run.progress)
            folder.finish()
        return replace(report, guessed=words.guessed, keywords=keywords)


def _fillers_of(trained: TrainedModel, kind: str, progress: Progress) -> Fillers:
    classes = trained.recipe.classes_of(trained.hmms.phones)
    if kind == "one-state" and not trained.fillers:
        progress.note("The model holds no one-state garbage model, so its phones were pooled")
    if kind == "classes" and not classes:
        progress.note("The model's phones have no classes, so they make one garbage model")
    return with_fillers(trained.hmms, kind, classes, trained.fillers)


def _by_recording(
    keywords: Mapping[str, list[Keyword]], ledger: Ledger, report: Report
) -> tuple[Keyword, ...]:
    """On the clock of the whole recording, where an utterance is only part of one."""
    failed, placed = {outcome.file for outcome in report.failed}, []
    for utterance in ledger.corpus.utterances:
        shift = utterance.part.start if utterance.part else 0.0
        if utterance.file not in failed:
            placed += [
                k._replace(file=utterance.file, start=k.start + shift, end=k.end + shift)
                for k in keywords.get(utterance.name, ())
            ]
    return tuple(sorted(placed, key=lambda keyword: (keyword.file, keyword.start)))
