"""The align command."""

from typing import Annotated

import typer

import htkseg
from htkseg.cli import options
from htkseg.cli.display import count, finish, showing_progress


def align(
    corpus: options.Corpus,
    output: options.OutputFolder,
    language: options.Language = None,
    model: Annotated[
        str | None,
        typer.Option(
            "--model",
            metavar="MODEL",
            help="A model file, or english or universal. With neither this nor --language, "
            "trains on CORPUS first.",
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
    stress: options.Stress = None,
    syllables: options.Syllables = False,
    formats: options.Formats = None,
    overwrite: options.Overwrite = False,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    work_dir: options.WorkDir = None,
) -> None:
    """Find the boundaries of words and phones, and write them as TextGrids or other labels."""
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
