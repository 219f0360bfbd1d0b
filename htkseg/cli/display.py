"""Progress and messages, all on stderr."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import typer

from htkseg.core.progress import Progress

if TYPE_CHECKING:
    from htkseg import Report

_SECONDS_BETWEEN_LINES = 30
_FAILURES_SHOWN = 20


def say(message: str, *, err: bool = True) -> None:
    """Print text as it is, even a file name that the terminal's encoding cannot hold."""
    encoding = (sys.stderr if err else sys.stdout).encoding or "utf-8"
    typer.echo(message.encode(encoding, "backslashreplace").decode(encoding), err=err)


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def finish(report: "Report", summary: str, *, all_failures: bool = False) -> None:
    """Name what failed, print the result, and exit with 1 if anything did."""
    shown = report.failed if all_failures else report.failed[:_FAILURES_SHOWN]
    for outcome in shown:
        say(f"{outcome.file}: {outcome.reason}")
    if len(shown) < len(report.failed):
        say(f"... and {len(report.failed) - len(shown)} more, in report.tsv")
    for outcome in report.suspect if all_failures else ():
        say(f"{outcome.file} is suspect: {outcome.reason}")
    summary += f"; {len(report.suspect)} suspect" if report.suspect else ""
    if skipped := [outcome.skipped for outcome in report.outcomes if outcome.skipped]:
        summary += (
            f"; {count(sum(skipped), 'word')} not found and left out, in "
            f"{count(len(skipped), 'recording')} (see report.tsv; --strict aligns every word)"
        )
    say(summary, err=False)
    if report.failed:
        raise typer.Exit(1)


@contextmanager
def showing_progress() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield _Lines()
        return
    bars = _Bars()
    with bars.display:
        yield bars
        bars.complete()


class _Lines(Progress):
    """A line for each stage, and now and then during a long one."""

    _total = _done = _last_line = 0.0

    def start(self, stage: str, total: float) -> None:
        self._stage, self._total, self._done = stage, total, 0.0
        self._began = self._last_line = time.monotonic()
        say(stage)

    def advance(self, amount: float) -> None:
        self._done, now = self._done + amount, time.monotonic()
        if now - self._last_line > _SECONDS_BETWEEN_LINES and 0 < self._done < self._total:
            share, self._last_line = self._done / self._total, now
            say(f"{self._stage}: {share:.0%}, {(now - self._began) * (1 / share - 1):.0f} s left")

    def note(self, message: str) -> None:
        say(message)


class _Bars(Progress):
    def __init__(self) -> None:
        from rich import progress
        from rich.console import Console

        self.display = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeRemainingColumn(elapsed_when_finished=True),
            console=Console(stderr=True),
        )

    def start(self, stage: str, total: float) -> None:
        self.complete()
        self.display.add_task(stage, total=total)

    def advance(self, amount: float) -> None:
        for task in self.display.task_ids[-1:]:
            self.display.advance(task, amount)

    def note(self, message: str) -> None:
        self.display.console.print(message, markup=False, highlight=False, emoji=False)

    def complete(self) -> None:
        for task in self.display.tasks[-1:]:
            self.display.update(task.id, completed=task.total)
