"""The languages command."""

import json
from dataclasses import asdict
from typing import Annotated

import typer

import htkseg
from htkseg.cli.display import say


def languages(
    as_json: Annotated[bool, typer.Option("--json", help="Print the list as JSON.")] = False,
) -> None:
    """List the codes for --language, and what each needs."""
    from htkseg.text.extras import install_command, is_installed

    known = htkseg.list_languages()
    if as_json:
        say(json.dumps(list(map(asdict, known)), indent=2), err=False)
        return
    rows = [("Code", "Name", "Pronunciations", "Extra", "Measured")]
    rows += [
        (own.code, own.name, own.source, own.extra or "none", "yes" if own.measured else "no")
        for own in known
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    lines += ["", "Japanese needs its extra only for kanji, and to split text into words."]
    extras = sorted({own.extra for own in known if own.extra})
    lines += [f"For {e}, run: {install_command(e)}" for e in extras if not is_installed(e)]
    say("\n".join(lines), err=False)
