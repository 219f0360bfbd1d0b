"""The evaluate command."""

import json
from collections.abc import Iterator, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.cells import cell_len

if TYPE_CHECKING:
    from htkseg.evaluate import Score

_WIDTH = 80
_GAP = 3
_FILES_NAMED = 3


class TierName(StrEnum):
    PHONES = "phones"
    WORDS = "words"


def evaluate(
    reference: Annotated[
        Path,
        typer.Argument(metavar="REFERENCE", help="The true labels: a folder or one label file."),
    ],
    systems: Annotated[
        list[Path],
        typer.Argument(metavar="DIR", help="Labels to score, at the same relative paths."),
    ],
    tier: Annotated[TierName, typer.Option(help="The units to score.")] = TierName.PHONES,
    tolerance: Annotated[
        list[float] | None,
        typer.Option(
            metavar="MS",
            help="Give the share of points within this many milliseconds. Repeat for several.",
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
) -> None:
    """Score boundaries against reference labels, for several systems side by side.

    Scores the start of every unit, and its end where silence follows. A positive
    error is late. A point that a system lacks is missed, and within no tolerance.
    """
    from htkseg.evaluate import scores as scoring

    scores = scoring.evaluate_labels(
        reference,
        *systems,
        tier="words" if tier == TierName.WORDS else "phones",
        tolerances=tolerance or scoring.TOLERANCES_MS,
        exclude=exclude or (),
    )
    if as_json:
        typer.echo(json.dumps([score.as_dict() for score in scores], indent=2))
    else:
        print_scores(scores)
    for warning in _warnings(scores):
        typer.echo(_printable(warning), err=True)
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
        ("", _printable(score.system)),
        *((f"within {limit:g} ms (%)", _figure(share)) for limit, share in score.within.items()),
        ("mean error (ms)", _figure(score.bias_ms)),
        ("mean absolute error (ms)", _figure(score.mae_ms)),
        ("RMS error (ms)", _figure(score.rms_ms)),
        ("standard deviation (ms)", _figure(score.sd_ms)),
        ("points", str(score.points)),
        ("missed points", str(score.missed)),
        ("missing files", str(len(score.missing_files))),
    ]


def _figure(value: float | None) -> str:
    return "-" if value is None else f"{value:z.1f}"


def _printable(text: str) -> str:
    """A file name that is not valid UTF-8 would stop the output."""
    return text.encode("utf-8", "backslashreplace").decode()


def _warnings(scores: Sequence["Score"]) -> Iterator[str]:
    yield from dict.fromkeys(problem for score in scores for problem in score.problems)
    for score in scores:
        if missing := score.missing_files:
            unnamed = len(missing) - _FILES_NAMED
            more = f" and {unnamed} more" if unnamed > 0 else ""
            yield f"{score.system} has no labels for {', '.join(missing[:_FILES_NAMED])}{more}"
