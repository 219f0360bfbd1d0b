"""The fuse command."""

from pathlib import Path
from typing import Annotated

import typer

import htkseg
from htkseg.cli import options
from htkseg.cli.display import count, finish, say, showing_progress


def fuse(
    inputs: Annotated[
        list[Path],
        typer.Argument(
            metavar="DIR DIR...", help="Each aligner's label files. The first gives the labels."
        ),
    ],
    output: options.OutputFolder,
    method: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="median, isobarycentre (the mean), soft (a weighted mean) or hard (the best)."
            " The last two need --labels.",
            show_default="median, or soft with --labels",
        ),
    ] = None,
    labels: options.Labels = None,
    recipe: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FILE", help="Use this recipe's phone classes and symbols for silence."
        ),
    ] = None,
    encoding: options.Encoding = None,
    formats: options.Formats = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Combine the boundaries of several aligners."""
    with showing_progress() as progress:
        report = htkseg.fuse_labels(
            inputs,
            output,
            method=method,
            labels=labels,
            recipe=recipe,
            encoding=encoding,
            formats=formats or "textgrid",
            overwrite=overwrite,
            progress=progress,
        )
    if remarked := sum(bool(o.reason) for o in report.outcomes if o.status != "failed"):
        say(f"report.tsv has remarks on {count(remarked, 'recording')}")
    total, failed = len(report.outcomes), len(report.failed)
    finish(report, f"Fused {total - failed} of {count(total, 'recording')} into {output}")
