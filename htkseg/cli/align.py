"""The align command."""

from typing import Annotated

import typer

import htkseg
from htkseg.cli import options
from htkseg.cli.display import count, finish, showing_progress


def align(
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
            show_default="universal with --language; else one is trained on CORPUS",
        ),
    ] = None,
    recipe: options.RecipeOverModel = None,
    engine: options.Engine = options.EngineName.AUTO,
    no_refine: options.NoRefine = False,
    phones: options.Phones = False,
    lexicon: options.Lexicon = None,
    strict: options.Strict = False,
    labels: options.Labels = None,
    transcripts: options.Transcripts = None,
    tier: options.Tiers = None,
    speakers: options.Speakers = "folder",
    encoding: options.Encoding = None,
    channel: options.Channels = None,
    track: options.Track = None,
    formats: options.Formats = None,
    stress: options.Stress = None,
    syllables: options.Syllables = False,
    overwrite: options.Overwrite = False,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    work_dir: options.WorkDir = None,
) -> None:
    """Find the times of words and phones, and write TextGrids.

    Put each transcript beside its recording, as talk.txt beside talk.wav. Then, for example:

    \b
      htkseg align talk.wav --language es -o aligned
      htkseg align corpus --language en --format textgrid,table -o aligned
      htkseg align corpus --model universal --phones -o aligned
    """
    with showing_progress() as progress:
        report = htkseg.align_corpus(
            corpus,
            output,
            model=model,
            recipe=recipe,
            engine=engine.value,
            language=language,
            phones=phones,
            lexicon=lexicon,
            refine=not no_refine,
            strict=strict,
            labels=labels,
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
    finish(report, f"Aligned {total - failed} of {count(total, 'recording')} into {output}")
