"""Segments keywords in recordings whose transcripts hold nothing else."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike

from htkseg.core.errors import HtksegError
from htkseg.core.progress import Progress
from htkseg.corpus.discovery import TierChoice
from htkseg.hmm.fillers import Fillers, with_fillers
from htkseg.models.trained import TrainedModel
from htkseg.output.ledger import Ledger
from htkseg.output.report import Keyword, Report
from htkseg.phones.phonetics import classify
from htkseg.pipeline.keywords.keyword_table import KeywordTable
from htkseg.pipeline.keywords.spotter import Spotter
from htkseg.pipeline.model import Model, chosen_model
from htkseg.prepare.corpus import open_corpus
from htkseg.prepare.opening import OutputOptions, open_session
from htkseg.prepare.options import CorpusOptions, Lexicons, TextOptions
from htkseg.prepare.setup import choose_setup
from htkseg.runtime.log import open_log
from htkseg.runtime.opening import RunOptions
from htkseg.text.grammars import GRAMMARS


def spot_keywords(
    corpus: str | PathLike[str],
    output: str | PathLike[str] | None = None,
    *,
    language: str | PathLike[str] | None = None,
    model: Model | str | PathLike[str] | None = None,
    garbage: str = "phone-loop",
    grammar: int = 2,
    engine: str = "auto",
    phones: bool = False,
    lexicon: Lexicons = None,
    refine: bool = True,
    transcripts: str | PathLike[str] | None = None,
    tier: TierChoice = None,
    speakers: str = "folder",
    encoding: str | None = None,
    channel: int | None = None,
    track: int | None = None,
    stress: bool | None = None,
    syllables: bool = False,
    formats: str | Iterable[str] = "textgrid",
    overwrite: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    work_dir: str | PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Report:
    """Find and segment keywords, where each transcript has only a few of the words spoken.

    Parameters
    ----------
    garbage : str
        The model of all other speech. The manual's page on keywords lists the choices.
    grammar : {1, 2, 3}
        What may lie around the keywords, as that page describes.
    channel : int, optional
        One audio channel, counted from 1.
    corpus, output, language, model, engine, phones, lexicon, refine, transcripts, tier
        As for `align_corpus`.
    speakers, encoding, track, stress, syllables, formats, overwrite, jobs, scheduler
        As for `align_corpus`.
    work_dir, progress
        As for `align_corpus`.

    Returns
    -------
    Report
        Its `keywords` says where each one was found.

    Examples
    --------
    >>> _ = Path("talk.txt").write_text("goats")
    >>> report = htkseg.spot_keywords("talk.wav", model="example.model")
    >>> [keyword.label for keyword in report.keywords]
    ['goats']
    """
    if model is None and language is None:
        raise HtksegError("spotting keywords needs a model; give --language or --model")
    if grammar not in GRAMMARS:
        raise HtksegError(f"there is no grammar {grammar!r}; choose 1, 2 or 3")
    text = TextOptions(
        phones=phones,
        lexicon=lexicon,
        encoding=encoding,
        language=language,
        stress=stress,
        syllables=syllables,
    )
    layout = CorpusOptions(
        transcripts=transcripts, tier=tier, speakers=speakers, channel=channel, track=track
    )
    run = RunOptions("spot", corpus, output, jobs, scheduler, work_dir)
    results = OutputOptions(output, formats, overwrite)
    with open_log(output, progress) as progress:
        found = open_corpus(corpus, layout, text)
        setup = choose_setup(chosen_model(model, None, text), None, text, progress).for_run(
            refine=refine
        )
        with open_session(found, setup, engine, run, results, progress) as session:
            trained = session.setup.model
            assert trained
            fillers = _fillers_of(trained, garbage, progress)
            table = session.folder and KeywordTable(session.folder, overwrite)
            session.load_audio(keywords=True, inputs=(garbage, grammar))
            aligner = trained.aligner(session.engine, session.run)
            spotter = Spotter(aligner, fillers, grammar)
            features = session.features(aligner)
            report = session.record(
                spotter.run(session.speech, features, session.ledger.transcripts)
            )
            keywords = _by_recording(spotter.keywords, session.ledger, report)
            if table:  # a result that could not be replaced keeps its rows
                table.write(keywords, {keyword.file for keyword in keywords})
            return replace(report, keywords=keywords)


def _fillers_of(trained: TrainedModel, kind: str, progress: Progress) -> Fillers:
    hmms, classes = trained.hmms, trained.recipe.classes_of(trained.hmms.phones)
    if trained.network:  # the speech around the keywords has more phones than they do
        others = {f"unit {unit}": unit for unit in trained.network.units}
        hmms = trained.network.hmms_for(trained.recipe.ipa_of(hmms.phones) | others)
        classes = {f"unit {unit}": own for unit, own in classify(trained.network.units).items()}
    if kind == "one-state" and not (trained.fillers or trained.network):
        progress.note("The model holds no one-state garbage model, so its phones were pooled")
    if kind == "classes" and not classes:
        progress.note("The model's phones have no classes, so they make one garbage model")
    return with_fillers(hmms, kind, classes, trained.fillers)


def _by_recording(
    keywords: Mapping[str, list[Keyword]], ledger: Ledger, report: Report
) -> tuple[Keyword, ...]:
    """Sort the keywords, with times from the start of their whole recordings."""
    failed, placed = {outcome.file for outcome in report.failed}, []
    for utterance in ledger.corpus.utterances:
        shift = utterance.part.start if utterance.part else 0.0
        if utterance.file not in failed:
            placed += [
                k._replace(file=utterance.file, start=k.start + shift, end=k.end + shift)
                for k in keywords.get(utterance.name, ())
            ]
    return tuple(sorted(placed, key=lambda keyword: (keyword.file, keyword.start)))
