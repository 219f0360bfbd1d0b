"""Trains a model on a corpus."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from htkseg.core.progress import Progress
from htkseg.corpus.channels import ChannelChoice
from htkseg.corpus.discovery import TierChoice
from htkseg.hmm.filler_training import train_fillers
from htkseg.models.model_file import check_destination
from htkseg.output.g2p_lexicon import write_g2p_lexicon
from htkseg.output.outcomes import training_outcomes
from htkseg.output.report import Report
from htkseg.pipeline.model import Model
from htkseg.prepare.corpus import open_corpus
from htkseg.prepare.little_speech import with_warning
from htkseg.prepare.opening import OutputOptions, open_session
from htkseg.prepare.options import CorpusOptions, Lexicons, TextOptions
from htkseg.prepare.session import Session
from htkseg.prepare.setup import choose_setup
from htkseg.runtime.log import open_log
from htkseg.runtime.opening import RunOptions


def train_model(
    corpus: str | PathLike[str],
    output: str | PathLike[str] | None = None,
    *,
    recipe: str | PathLike[str] = "default",
    engine: str = "auto",
    language: str | PathLike[str] | None = None,
    phones: bool = False,
    lexicon: Lexicons = None,
    strict: bool = False,
    labels: str | PathLike[str] | None = None,
    from_model: Model | str | PathLike[str] | None = None,
    transcripts: str | PathLike[str] | None = None,
    tier: TierChoice = None,
    speakers: str = "folder",
    encoding: str | None = None,
    channel: ChannelChoice = None,
    track: int | None = None,
    overwrite: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    work_dir: str | PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Model:
    """Train a model on a corpus.

    Parameters
    ----------
    corpus : str or path
        A folder of recordings and transcripts.
    output : str or path, optional
        The file to save the model in.
    recipe : str or path
        The name of a shipped recipe, or your own file.
    language : str or path, optional
        A code from `list_languages`, which says how the transcripts are pronounced.
    from_model : Model, str or path, optional
        A model to start from, such as ``"universal"``. This helps when there is little speech.
    overwrite : bool
        Let `output` replace a file that is not a model.
    engine, phones, lexicon, strict, labels, transcripts, tier, speakers, encoding, channel
        As for `align_corpus`.
    track, jobs, scheduler, work_dir, progress
        As for `align_corpus`.

    Returns
    -------
    Model
        Its `report` says which recordings were used.

    Examples
    --------
    >>> model = htkseg.train_model("corpus", "mine.model")
    >>> model.report.failed
    ()
    """
    if output is not None:
        check_destination(Path(output), overwrite)
    text = TextOptions(phones=phones, lexicon=lexicon, encoding=encoding, language=language)
    layout = CorpusOptions(
        transcripts=transcripts, tier=tier, speakers=speakers, channel=channel, track=track
    )
    run = RunOptions("train", corpus, output, jobs, scheduler, work_dir)
    initial = from_model._trained if isinstance(from_model, Model) else from_model
    beside = None if output is None else Path(output).parent
    with open_log(beside, progress, only_for_bugs=True) as progress:
        found = open_corpus(corpus, layout, text)
        setup = choose_setup(None, recipe, text, progress, initial)
        if labels is None:
            setup = with_warning(setup, found)
        setup = setup.for_run(labelled=labels is not None, strict=strict)
        with open_session(found, setup, engine, run, OutputOptions(), progress) as session:
            session.load_audio(labels)
            model = _train(session)
            if output is not None:  # while the work is still there, in case the disk is full
                model.save(output, overwrite=overwrite)
                guessed, folder = setup.pronouncer.guessed, Path(output).parent
                write_g2p_lexicon(guessed, folder, text.lexicons, overwrite, progress)
    return model


def _train(session: Session) -> Model:
    """Train all that a saved model holds, and report on the recordings that were not used."""
    (trained, state), ledger = session.train(), session.ledger
    features = session.features(trained.aligner(session.engine, session.run))
    trained = replace(trained, fillers=train_fillers(trained.hmms, features))
    ledger.fail({**state.left_out, **session.run.lost})
    ledger.suspect(state.suspects)
    guessed = session.setup.pronouncer.guessed
    return Model(trained, Report(training_outcomes(ledger), ledger.unknown_words, guessed))
