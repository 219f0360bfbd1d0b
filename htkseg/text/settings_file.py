"""Finds the lexicons that a recipe or a language file names, and reads its sound rules."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

from htkseg.core.errors import InputError
from htkseg.core.resources import DATA
from htkseg.fileio.text import read_text
from htkseg.formats.located_yaml import Located
from htkseg.text.g2p import SoundRules
from htkseg.text.lexicon import CMUDICT
from htkseg.text.settings import as_list
from htkseg.text.sound_rules import MAX_CHARACTERS, parse_rules

_MAX_RULE_FILES = 4  # of one G2P


def resolve_text_files(settings: Located, path: Path) -> dict[str, Any]:
    """Return the text keys of the YAML file at `path` that name other files, with lexicons as
    absolute paths and rules written out. Mistakes of form are left for the schema to report."""
    data, lines = settings
    read = {key: data[key] for key in ("lexicon", "guess", "convert", "rewrite") if key in data}
    if isinstance(names := as_list(read.get("lexicon")), list):
        read["lexicon"] = [
            str(_locate(name, path).absolute())
            if isinstance(name, str) and name != CMUDICT
            else name
            for name in names
        ]
    if isinstance(g2ps := as_list(read.get("guess")), list):
        # The list's length is not yet checked, and may name one file thousands of times.
        rules_of = cache(partial(_rules, settings=path, line=lines.get(("guess",))))
        read["guess"] = [_with_text(g2p, rules_of) for g2p in g2ps]
    for key in "convert", "rewrite":
        if isinstance(rules := read.get(key), str):
            read[key] = None if rules == "none" else _rules(rules, path, lines.get((key,)))
    return read


def _with_text(g2p: Any, rules_of: Callable[[str], dict[str, str]]) -> Any:
    """A list of rule files is read as one file, so a few rules can go before shipped ones."""
    names = g2p.get(SoundRules.name) if isinstance(g2p, dict) else None
    names = [names] if isinstance(names, str) else names
    if not isinstance(names, list) or not 0 < len(names) <= _MAX_RULE_FILES:
        return g2p
    if not all(isinstance(name, str) for name in names):
        return g2p
    parts = list(map(rules_of, names))
    text = "\n".join(part["text"] for part in parts)
    return g2p | {SoundRules.name: {"file": parts[-1]["file"], "text": text}}


def _rules(written: str, settings: Path, line: int | None) -> dict[str, str]:
    """Rules are written out in the YAML file, or in a file that it names."""
    if any(mark in written for mark in ("\n", "->", "~>", "→")):
        lines_before = (line or 1) - ("\n" not in written)
        parse_rules("\n" * lines_before + written, settings)
        return {"file": settings.name, "text": written}
    path = _locate(written, settings)
    try:
        decoded = read_text(path, max_bytes=4 * MAX_CHARACTERS)
    except InputError as error:
        raise InputError(settings, f"the rule file {error}", line) from None
    for rule in parse_rules(decoded.text, path).rules:
        # A guessed code page could turn one symbol into another. In a comment it does no harm.
        if decoded.guessed and not all(map(str.isascii, rule.symbols)):
            raise InputError(path, "is not Unicode; save it as UTF-8", rule.line)
    return {"file": path.name, "text": decoded.text}


def _locate(name: str, settings: Path) -> Path:
    """Look beside the YAML file and then, for a bare name, among the shipped lexicons."""
    own, shipped = settings.parent / name, DATA / "lexicons" / name
    try:
        return shipped if Path(name).name == name and not own.exists() and shipped.exists() else own
    except OSError as error:
        raise InputError(own, f"cannot be read: {error.strerror}") from None
