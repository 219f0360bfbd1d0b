"""Aligns a corpus, training on it first if there is no model."""

from collections.abc import Iterable
from os import PathLike

from htkseg.core.progress import Progress
from htkseg.corpus.channels import ChannelChoice
from htkseg.corpus.discovery import TierChoice
from htkseg.output.report import Report
from htkseg.pipeline.model import Model, chosen_model
from htkseg.prepare.corpus import open_corpus
from htkseg.prepare.little_speech import with_fallback
from htkseg.prepare.opening import OutputOptions, open_session
from htkseg.prepare.options import CorpusOptions, Lexicons, TextOptions
from htkseg.prepare.setup import choose_setup
from htkseg.runtime.log import open_log
from htkseg.runtime.opening import RunOptions


def align_corpus(
    corpus: str | PathLike[str],
    output: str | PathLike[str] | None = None,
    *,
    language: str | PathLike[str] | None = None,
    model: Model | str | PathLike[str] | None = None,
    recipe: str | PathLike[str] | None = None,
    engine: str = "auto",
    phones: bool = False,
    lexicon: Lexicons = None,
    refine: bool = True,
    strict: bool = False,
    labels: str | PathLike[str] | None = None,
    transcripts: str | PathLike[str] | None = None,
    tier: TierChoice = None,
    speakers: str = "folder",
    encoding: str | None = None,
    channel: ChannelChoice = None,
    stress: bool | None = None,
    syllables: bool = False,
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
    text = TextOptions(
        phones=phones,
        lexicon=lexicon,
        encoding=encoding,
        language=language,
        stress=stress,
        syllables=syllables,
    )
    layout = CorpusOptions(transcripts=transcripts, tier=tier, speakers=speakers, channel=channel)
    run = RunOptions("align", corpus, output, jobs, scheduler, work_dir)
    results = OutputOptions(output, formats, overwrite)
    with open_log(output, progress) as progress:
        found = open_corpus(corpus, layout, text)
        setup = choose_setup(chosen_model(model, recipe, text), recipe, text, progress)
        setup = with_fallback(setup, found, progress, must_train=engine == "htk")
        setup = setup.for_run(labelled=labels is not None, refine=refine, strict=strict)
        with open_session(found, setup, engine, run, results, progress) as session:
            session.fail_if_all_blocked()
            session.load_audio(labels)
            given = session.setup.model
            trained = session.refit(given) if given else session.train()[0]
            return session.record(session.align(trained))
