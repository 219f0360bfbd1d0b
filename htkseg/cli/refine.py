"""The refine command."""

from pathlib import Path
from typing import Annotated

import typer

import htkseg
from htkseg.cli import options
from htkseg.cli.display import count, finish, showing_progress


def refine(
    corpus: Annotated[
        Path, typer.Argument(metavar="CORPUS", help="A folder of recordings, or one recording.")
    ],
    aligned: Annotated[
        Path,
        typer.Argument(metavar="LABELS", help="Any aligner's label files: a folder, or one file."),
    ],
    output: options.OutputFolder,
    method: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="A refiner, such as segmental, gaussian, brandt or learned, "
            "or a criterion: euc, mah, lig, gau or mix.",
            show_default="segmental, or learned with --labels",
        ),
    ] = None,
    model: Annotated[
        str | None,
        typer.Option(
            "--model",
            metavar="MODEL",
            help="Use the refiners of this model: universal, english or a file.",
        ),
    ] = None,
    labels: options.Labels = None,
    recipe: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FILE",
            help="Use this recipe's refiners, phone classes and symbols for silence.",
        ),
    ] = None,
    speakers: options.Speakers = "folder",
    channel: options.Channel = None,
    track: options.Track = None,
    encoding: options.Encoding = None,
    formats: options.Formats = None,
    overwrite: options.Overwrite = False,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    work_dir: options.WorkDir = None,
) -> None:
    """Improve the boundaries in any aligner's TextGrids."""
    with showing_progress() as progress:
        report = htkseg.refine_labels(
            corpus,
            aligned,
            output,
            method=method,
            model=model,
            labels=labels,
            recipe=recipe,
            speakers=speakers,
            channel=channel,
            track=track,
            encoding=encoding,
            formats=formats or "textgrid",
            overwrite=overwrite,
            jobs=jobs,
            scheduler=scheduler,
            work_dir=work_dir,
            progress=progress,
        )
    total, failed = len(report.outcomes), len(report.failed)
    finish(report, f"Refined {total - failed} of {count(total, 'recording')} into {output}")
