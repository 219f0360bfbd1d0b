"""The check command."""

import json
import textwrap
from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

import typer

import htkseg
from htkseg.cli import options
from htkseg.cli.display import count, say
from htkseg.cli.usage import RESULTS

if TYPE_CHECKING:
    from htkseg import Checkup, Finding

_LINES_SHOWN = 10
_WIDTH = 80


def check(
    corpus: options.Corpus,
    language: options.Language = None,
    model: Annotated[
        str | None,
        typer.Option("--model", metavar="MODEL", help="The model that will align CORPUS."),
    ] = None,
    recipe: options.RecipeOverModel = None,
    phones: options.Phones = False,
    lexicon: options.Lexicon = None,
    transcripts: options.Transcripts = None,
    tier: options.Tiers = None,
    speakers: options.Speakers = "folder",
    encoding: options.Encoding = None,
    track: options.Track = None,
    as_json: Annotated[
        bool, options.option(RESULTS, "Print every finding, with all its files, as JSON.", "--json")
    ] = False,
) -> None:
    """Look for missing files, unknown words and other problems.

    This takes seconds, and writes nothing. Give it the options that you will give to align.
    """
    checkup = htkseg.check_corpus(
        corpus,
        model=model,
        recipe=recipe,
        language=language,
        phones=phones,
        lexicon=lexicon,
        transcripts=transcripts,
        tier=tier,
        speakers=speakers,
        encoding=encoding,
        track=track,
    )
    text = json.dumps(checkup.as_dict(), indent=2) if as_json else "\n".join(_lines(checkup))
    say(text, err=False)
    if checkup.failed:
        raise typer.Exit(2 if len(checkup.failed) == checkup.recordings else 1)


def _lines(checkup: "Checkup") -> Iterator[str]:
    seconds = checkup.seconds
    length = f"{seconds:.1f} seconds" if seconds < 60 else f"{seconds / 60:.1f} minutes"
    yield (
        f"{count(checkup.recordings, 'recording')}, {count(checkup.speakers, 'speaker')}, {length}"
    )
    for note in checkup.notes:
        yield from ["", *_wrapped(note)]
    for _, group in groupby(checkup.findings, key=lambda finding: finding.kind):
        findings = list(group)
        yield f"\n{findings[0].heading} ({len(findings)})"
        yield from (f"  {_line(finding)}" for finding in findings[:_LINES_SHOWN])
        if len(findings) > _LINES_SHOWN:
            yield f"  ... and {len(findings) - _LINES_SHOWN} more; --json lists them all"
        yield from _wrapped(f"What to do: {findings[0].advice}")
    yield f"\n{_verdict(checkup)}"


def _line(finding: "Finding") -> str:
    line = f"{finding.subject}: {finding.detail}" if finding.detail else finding.subject
    if not finding.count:
        return line
    times = "once" if finding.count == 1 else f"{finding.count} times"
    others = f" and {len(finding.files) - 1} more" if len(finding.files) > 1 else ""
    return f"{line}  ({times}, in {finding.files[0]}{others})"


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, break_long_words=False, break_on_hyphens=False)


def _verdict(checkup: "Checkup") -> str:
    if len(checkup.failed) == checkup.recordings:
        return "No recording can be aligned."
    if checkup.failed:
        return f"{len(checkup.failed)} of {count(checkup.recordings, 'recording')} would fail."
    has_remarks = checkup.findings or checkup.notes
    return "Nothing here would stop a recording." if has_remarks else "No problems found."
