"""The languages that espeak-ng reads, from a table that needs no espeak-ng to be listed."""

from functools import cache
from typing import NamedTuple

from htkseg.core.resources import DATA


class EspeakLanguage(NamedTuple):
    """`code` is also espeak-ng's name for the voice, and `aliases` are other codes for it."""

    code: str
    name: str
    scripts: tuple[str, ...]
    aliases: tuple[str, ...]


@cache
def espeak_languages() -> dict[str, EspeakLanguage]:
    """Return the languages by their codes in lower case."""
    _, *rows = (DATA / "languages/espeak.tsv").read_text("utf-8").splitlines()
    cells = (row.split("\t") for row in rows)
    return {
        code.lower(): EspeakLanguage(code, name, tuple(scripts.split()), tuple(aliases.split()))
        for code, name, scripts, aliases in cells
    }


def scripts_of_voice(voice: str) -> tuple[str, ...]:
    """Return the scripts that a voice reads, or none if the table does not have the voice."""
    languages, code = espeak_languages(), voice.lower()
    language = languages.get(code) or languages.get(code.partition("-")[0])
    if language is None:  # those that htkseg has its own rules for are not in the table
        return ("Latin",) if code.partition("-")[0] in ("en", "es", "fr") else ()
    return language.scripts
