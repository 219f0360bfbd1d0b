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
    """Align every recording of a corpus with its transcript.

    Without `language` or `model`, a model is first trained on the corpus itself.

    Parameters
    ----------
    corpus : str or path
        A folder of recordings and transcripts, or one recording.
    output : str or path, optional
        The folder for the results. Without it nothing is written, and the report's outcomes hold
        the segmentations.
    language : str or path, optional
        A code from `list_languages`, such as ``"es"``. The model is then ``"universal"``, unless
        `model` is given or `recipe` says how to train.
    model : Model, str or path, optional
        A model, its file, or the name of a shipped one: ``"universal"`` or ``"english"``.
    recipe : str or path, optional
        The name of a shipped recipe, or your own file. With a model, it changes only the keys
        that it sets.
    engine : {"auto", "builtin", "htk"}
        What trains and aligns. ``"auto"`` follows the recipe.
    phones : bool
        The transcripts are phones, not words.
    lexicon : str, path or a list of them, optional
        Your own pronunciations. They take precedence, and the first file that has a word wins.
    refine : bool
        Improve the boundaries with the recipe's refiners.
    strict : bool
        Align every word as written, even one that seems not to be spoken.
    labels : str or path, optional
        A folder, zip archive or file of corrected boundaries for some of the recordings. htkseg
        learns from them, and keeps them as they are.
    transcripts : str or path, optional
        A table with the file, the text and perhaps the speaker of each recording.
    tier : str or list of str, optional
        The tiers that hold the transcript. ``*`` stands for any characters.
    speakers : str
        Who speaks in a recording: its ``"folder"``, the first N letters of its name as
        ``"prefix:N"``, or someone new in each ``"file"``.
    encoding : str, optional
        The encoding of text files that are not Unicode, in place of a guess.
    channel : int, dict or "tiers", optional
        One audio channel, counted from 1; a channel for each speaker by name; or one for each
        tier in turn. By default the channels are averaged.
    track : int, optional
        The sound track of a video, counted from 1. By default it is the first.
    stress : bool, optional
        Mark stress on the vowels. By default this is done with `language` only.
    syllables : bool
        Add a tier of syllables.
    formats : str or list of str
        Any of textgrid, table, eaf, srt, vtt, csv, json, mlf, htk, timit and ctm.
    overwrite : bool
        Replace files that you edited, or that htkseg did not write.
    jobs : int, optional
        The number of workers, by default one for each core. The results do not depend on it.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers are then used.
    work_dir : str or path, optional
        A folder in which to keep the working files.
    progress : Progress, optional
        Is told of each stage, and of anything that the user should know.

    Returns
    -------
    Report
        What became of each recording. One that fails does not stop the others.

    Examples
    --------
    >>> report = htkseg.align_corpus("corpus", "results", language="en", formats="textgrid,table")
    >>> len(report.outcomes), report.failed
    (4, ())
    """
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
    run = RunOptions("align", corpus, output, jobs, scheduler, work_dir)
    results = OutputOptions(output, formats, overwrite)
    with open_log(output, progress) as progress:
        found = open_corpus(corpus, layout, text)
        setup = choose_setup(chosen_model(model, recipe, text), recipe, text, progress)
        setup = with_fallback(setup, found, must_train=engine == "htk")
        setup = setup.for_run(labelled=labels is not None, refine=refine, strict=strict)
        with open_session(found, setup, engine, run, results, progress) as session:
            session.fail_if_all_blocked()
            session.load_audio(labels)
            given = session.setup.model
            trained = session.refit(given) if given else session.train()[0]
            return session.record(session.align(trained))
