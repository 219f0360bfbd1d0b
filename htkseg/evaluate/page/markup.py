"""The frame of the page, and the escaping of a user's text."""

import html
import re
from collections.abc import Iterable
from importlib.resources import files

# By this htkseg knows a page of its own.
OPENING = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="generator" content="htkseg evaluate">
"""
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_UNSHOWABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def showable(text: str) -> str:
    """Return the text with a mark in place of control characters and of undecoded bytes."""
    return _UNSHOWABLE.sub("\ufffd", text)


def escaped(text: object) -> str:
    return html.escape(showable(str(text)))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def document(title: str, sections: Iterable[str]) -> str:
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    body = "\n".join(sections)
    return f"""{OPENING}<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escaped(title)}</title>
<link rel="icon" href="data:,">
<style>
{style}</style>
</head>
<body>
{body}
</body>
</html>
"""
