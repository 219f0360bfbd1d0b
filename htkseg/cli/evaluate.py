"""The evaluate command."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.cells import cell_len

from htkseg.cli.evaluate_tables import describe_labels, figure, format_tables, printable
from htkseg.cli.options import option
from htkseg.cli.usage import ANALYSES, LABELS, PAGE

if TYPE_CHECKING:
    from htkseg.evaluate import Score

_WIDTH = 80
_GAP = 3
_FILES_NAMED = 3


class TierName(StrEnum):
    PHONES = "phones"
    WORDS = "words"


class Group(StrEnum):
    PHONE = "phone"
    CLASS = "class"
    PAIR = "pair"
    SPEAKER = "speaker"


def evaluate(
    reference: Annotated[
        Path,
        typer.Argument(metavar="REFERENCE", help="The true labels: a folder or one label file."),
    ],
    systems: Annotated[
        list[Path],
        typer.Argument(metavar="DIR...", help="Labels to score, at the same relative paths."),
    ],
    tier: Annotated[
        TierName, typer.Option(metavar="phones|words", help="The tier to score.")
    ] = TierName.PHONES,
    tolerance: Annotated[
        list[float] | None,
        typer.Option(
            metavar="MS",
            help="Give the share of boundaries within this many milliseconds. Repeat for several.",
            show_default="5, 10, 20, 30, 50",
        ),
    ] = None,
    exclude: Annotated[
        list[str] | None,
        typer.Option(
            metavar="GLOB",
            help="Leave out files by name or relative path, such as 'sa*'. Repeat for several.",
        ),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print a JSON list with an object for each system.")
    ] = False,
    by: Annotated[
        list[Group] | None,
        option(
            ANALYSES,
            "Break down by phone, class, pair (of classes) or speaker. Repeat for several.",
            metavar="GROUP",
        ),
    ] = None,
    edges: Annotated[
        bool, option(ANALYSES, "Score start and end points apart, by class.", "--edges")
    ] = False,
    histogram: Annotated[
        bool, option(ANALYSES, "Count the errors in bins of 5 ms.", "--histogram")
    ] = False,
    intervals: Annotated[
        bool,
        option(
            ANALYSES,
            "Give 95% confidence intervals, also for each system's difference from the first.",
            "--intervals",
        ),
    ] = False,
    fusion_of: Annotated[
        tuple[Path, Path, Path] | None,
        option(
            ANALYSES,
            "Each DIR is a fusion of these: say how often it is right where one of them is wrong.",
            metavar="A B C",
        ),
    ] = None,
    maps: Annotated[
        list[str] | None,
        option(
            LABELS,
            "Map both sides' labels first: a file of two columns, timit39, timit-cmu or ipa.",
            "--map",
            metavar="FILE",
        ),
    ] = None,
    recipe: Annotated[
        str | None,
        option(LABELS, "Take the phone classes from this recipe.", metavar="NAME|FILE"),
    ] = None,
    speakers: Annotated[
        str,
        option(
            LABELS, "How to tell speakers apart, for --by speaker.", metavar="folder|prefix:N|file"
        ),
    ] = "folder",
    html: Annotated[
        Path | None, option(PAGE, "Write a report with plots, as one page.", metavar="FILE")
    ] = None,
    audio: Annotated[
        Path | None,
        option(PAGE, "The recordings, if not in the reference's folder.", metavar="DIR"),
    ] = None,
    overwrite: Annotated[
        bool, option(PAGE, "Replace the page's file, whatever it holds.", "--overwrite")
    ] = False,
) -> None:
    """Measure how far boundaries are from reference labels.

    Each DIR gets a column. The points that are scored are the start of every phone or word, and
    its end where a pause follows. A positive error is late. A point that DIR lacks is missed, and
    counts as outside every tolerance.
    """
    from htkseg.pipeline.evaluation import analyse_labels

    scores = analyse_labels(
        reference,
        *systems,
        tier="words" if tier == TierName.WORDS else "phones",
        tolerances=tolerance or None,
        exclude=exclude or (),
        by=[group.value for group in by or ()],
        edges=edges,
        histogram=histogram,
        fusion_of=fusion_of or (),
        intervals=intervals,
        maps=maps or (),
        recipe=recipe,
        speakers=speakers,
        html=html,
        audio=audio,
        overwrite=overwrite,
    )
    in_depth = any((by, edges, histogram, fusion_of, intervals, maps))
    shown = scores if in_depth else [replace(score, tables={}) for score in scores]
    if as_json:
        typer.echo(json.dumps([score.as_dict() for score in shown], indent=2))
    else:
        print_scores(shown)
        for table in format_tables(shown):
            typer.echo(f"\n{table}")
    for warning in _warnings(scores):
        typer.echo(printable(warning), err=True)
    if any(score.problems for score in scores):
        raise typer.Exit(1)


def print_scores(scores: Sequence["Score"]) -> None:
    """Print a column for each system, as plain text. Columns that do not fit go on below."""
    tables: list[list[str]] = []
    for score in scores:
        headings, cells = zip(*_column(score), strict=True)
        width = _GAP + max(map(cell_len, cells))
        if not tables or cell_len(tables[-1][0]) + width > _WIDTH:
            tables.append([heading.ljust(max(map(len, headings))) for heading in headings])
        for row, cell in enumerate(cells):
            tables[-1][row] += " " * (width - cell_len(cell)) + cell
    typer.echo("\n\n".join("\n".join(lines) for lines in tables))


def _column(score: "Score") -> list[tuple[str, str]]:
    return [
        ("", printable(score.system)),
        *((f"within {limit:g} ms (%)", figure(share)) for limit, share in score.within.items()),
        ("mean error (ms)", figure(score.bias_ms)),
        ("mean absolute error (ms)", figure(score.mae_ms)),
        ("RMS error (ms)", figure(score.rms_ms)),
        ("standard deviation (ms)", figure(score.sd_ms)),
        ("points", str(score.points)),
        ("missed points", str(score.missed)),
        ("missing files", str(len(score.missing_files))),
    ]


def _warnings(scores: Sequence["Score"]) -> Iterator[str]:
    yield from dict.fromkeys(problem for score in scores for problem in score.problems)
    for score in scores:
        if differing := describe_labels(score):
            yield differing
        if score.advice:
            yield f"{score.system}: {score.advice}"
        if missing := score.missing_files:
            unnamed = len(missing) - _FILES_NAMED
            more = f" and {unnamed} more" if unnamed > 0 else ""
            yield f"{score.system} has no labels for {', '.join(missing[:_FILES_NAMED])}{more}"
