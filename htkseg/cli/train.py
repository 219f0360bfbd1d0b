"""The train command."""

from pathlib import Path
from typing import Annotated

import typer

import htkseg
from htkseg.cli import options
from htkseg.cli.display import count, finish, showing_progress


def train(
    corpus: options.Corpus,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="MODEL", help="The model file to write.")
    ],
    language: options.Language = None,
    recipe: Annotated[
        str, typer.Option(metavar="NAME|FILE", help="A shipped recipe, or your own.")
    ] = "default",
    engine: options.Engine = options.EngineName.AUTO,
    phones: options.Phones = False,
    lexicon: options.Lexicon = None,
    strict: options.Strict = False,
    labels: options.Labels = None,
    from_model: Annotated[
        str | None,
        typer.Option(
            "--from",
            metavar="MODEL|english",
            help="Start from this model: adapt it to new speakers, or seed another phone set.",
        ),
    ] = None,
    transcripts: options.Transcripts = None,
    tier: options.Tiers = None,
    speakers: options.Speakers = "folder",
    encoding: options.Encoding = None,
    channel: options.Channels = None,
    track: options.Track = None,
    overwrite: options.Overwrite = False,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    work_dir: options.WorkDir = None,
) -> None:
    """Train a model on recordings and their transcripts."""
    with showing_progress() as progress:
        model = htkseg.train_model(
            corpus,
            output,
            recipe=recipe,
            engine=engine.value,
            language=language,
            phones=phones,
            lexicon=lexicon,
            strict=strict,
            labels=labels,
            from_model=from_model,
            transcripts=transcripts,
            tier=tier,
            speakers=speakers,
            encoding=encoding,
            channel=channel,
            track=track,
            overwrite=overwrite,
            jobs=jobs,
            scheduler=scheduler,
            work_dir=work_dir,
            progress=progress,
        )
    assert model.report is not None
    total, failed = len(model.report.outcomes), len(model.report.failed)
    summary = f"Trained on {total - failed} of {count(total, 'recording')}, and wrote {output}"
    finish(model.report, summary, all_failures=True)
