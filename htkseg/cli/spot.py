"""The spot command."""

from enum import StrEnum
from typing import Annotated

import typer

import htkseg
from htkseg.cli import options
from htkseg.cli.display import count, finish, showing_progress
from htkseg.cli.usage import METHOD


class Garbage(StrEnum):
    ONE_STATE = "one-state"
    MERGED = "merged"
    TRAINED = "trained"
    PHONE_LOOP = "phone-loop"
    CLASSES = "classes"


def spot(
    corpus: options.Corpus,
    *,
    language: options.Language = None,
    output: options.OutputFolder,
    model: Annotated[
        str | None,
        typer.Option(
            "--model",
            metavar="MODEL",
            help="The acoustic model: universal, english, or a file from 'htkseg train'.",
            show_default="universal with --language",
        ),
    ] = None,
    garbage: Annotated[
        Garbage,
        options.option(
            METHOD,
            f"The model of the speech around the keywords: {', '.join(Garbage)}.",
            metavar="NAME",
        ),
    ] = Garbage.PHONE_LOOP,
    grammar: Annotated[
        int,
        options.option(
            METHOD,
            "What may lie between keywords: 1, one pass of that model; 2, any speech and pauses; "
            "3, any speech but no pause.",
            min=1,
            max=3,
            metavar="1|2|3",
        ),
    ] = 2,
    engine: options.Engine = options.EngineName.AUTO,
    no_refine: options.NoRefine = False,
    phones: options.Phones = False,
    lexicon: options.Lexicon = None,
    transcripts: options.Transcripts = None,
    tier: options.Tiers = None,
    speakers: options.Speakers = "folder",
    encoding: options.Encoding = None,
    channel: options.Channel = None,
    track: options.Track = None,
    stress: options.Stress = None,
    syllables: options.Syllables = False,
    formats: options.Formats = None,
    overwrite: options.Overwrite = False,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    work_dir: options.WorkDir = None,
) -> None:
    """Find a few known words in otherwise untranscribed speech.

    Each transcript holds only the keywords, in the order in which they are spoken.
    """
    with showing_progress() as progress:
        report = htkseg.spot_keywords(
            corpus,
            output,
            model=model,
            garbage=garbage.value,
            grammar=grammar,
            engine=engine.value,
            language=language,
            phones=phones,
            lexicon=lexicon,
            refine=not no_refine,
            transcripts=transcripts,
            tier=tier,
            speakers=speakers,
            encoding=encoding,
            channel=channel,
            track=track,
            stress=stress,
            syllables=syllables,
            formats=formats or "textgrid",
            overwrite=overwrite,
            jobs=jobs,
            scheduler=scheduler,
            work_dir=work_dir,
            progress=progress,
        )
    total, failed = len(report.outcomes), len(report.failed)
    found, recordings = count(len(report.keywords), "keyword"), count(total, "recording")
    finish(report, f"Placed {found} in {total - failed} of {recordings} into {output}")
