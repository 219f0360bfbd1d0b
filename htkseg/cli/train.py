"""The train command."""

from typing import Annotated

import typer

import htkseg
from htkseg.cli import options
from htkseg.cli.display import count, finish, showing_progress
from htkseg.cli.usage import METHOD


def train(
    corpus: options.Corpus,
    *,
    language: options.Language = None,
    output: options.OutputModel,
    recipe: Annotated[
        str,
        options.option(
            METHOD,
            "The settings for training: a shipped recipe, or your own YAML file.",
            metavar="NAME|FILE",
        ),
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
            metavar="MODEL",
            help="Start from universal, english or a model file, and not from nothing. "
            "This helps most with little speech.",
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
    """Train an acoustic model on your own corpus.

    It needs recordings and their transcripts, but no boundary labels.
    """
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
