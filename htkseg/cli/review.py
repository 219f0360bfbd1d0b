"""The review command."""

from pathlib import Path
from typing import Annotated

import typer

import htkseg
from htkseg.cli import options
from htkseg.cli.display import count, finish, showing_progress


def review(
    corpus: Annotated[
        Path, typer.Argument(metavar="CORPUS", help="A folder of recordings, or one recording.")
    ],
    aligned: Annotated[
        Path, typer.Argument(metavar="DIR", help="A result folder, or any aligner's label files.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The HTML page to write.")
    ],
    limit: Annotated[
        int, typer.Option(metavar="N", min=1, help="The greatest number of recordings.")
    ] = 200,
    megabytes: Annotated[
        float, typer.Option(metavar="MB", help="The greatest size of the page.")
    ] = 50,
    channel: options.Channel = None,
    track: options.Track = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Write a web page on which to hear and correct boundaries.

    The least certain come first. The page is one file, and needs no network.
    """
    with showing_progress() as progress:
        report = htkseg.write_review(
            corpus,
            aligned,
            output,
            limit=limit,
            megabytes=megabytes,
            channel=channel,
            track=track,
            overwrite=overwrite,
            progress=progress,
        )
    shown = count(len(report.outcomes) - len(report.failed), "recording")
    finish(report, f"Open {output} in a browser to review {shown}", all_failures=True)
