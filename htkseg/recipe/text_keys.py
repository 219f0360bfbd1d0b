"""Finds the files that a recipe names, and reads its rules for spelling and rewriting."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

from htkseg.core.errors import InputError
from htkseg.core.resources import DATA, shipped_models
from htkseg.fileio.text import read_text
from htkseg.formats.located_yaml import Located
from htkseg.text.g2p import SoundRules
from htkseg.text.lexicon import CMUDICT
from htkseg.text.pronouncer import as_list
from htkseg.text.sound_rules import MAX_CHARACTERS, parse_rules


def text_keys_read(recipe: Located, path: Path) -> dict[str, Any]:
    """Return the recipe's keys that name files, resolved. Mistakes of form are left as they are."""
    data, lines = recipe
    read = {key: data[key] for key in ("lexicon", "guess", "rewrite") if key in data}
    if isinstance(names := as_list(read.get("lexicon")), list):
        read["lexicon"] = [
            str(_locate(name, path).absolute())
            if isinstance(name, str) and name != CMUDICT
            else name
            for name in names
        ]
    if isinstance(g2ps := as_list(read.get("guess")), list):
        # The list's length is not yet checked, and may name one file thousands of times.
        rules_of = cache(partial(_rules, recipe=path, line=lines.get(("guess",))))
        read["guess"] = [_with_text(g2p, rules_of) for g2p in g2ps]
    if isinstance(rules := read.get("rewrite"), str):
        read["rewrite"] = None if rules == "none" else _rules(rules, path, lines.get(("rewrite",)))
    if isinstance(seed := data.get("seed"), str) and seed not in shipped_models():
        read["seed"] = None if seed == "none" else str(path.parent / seed)
    return read


def _with_text(g2p: Any, rules_of: Callable[[str], dict[str, str]]) -> Any:
    if isinstance(g2p, dict) and isinstance(rules := g2p.get(SoundRules.name), str):
        return g2p | {SoundRules.name: rules_of(rules)}
    return g2p


def _rules(written: str, recipe: Path, line: int | None) -> dict[str, str]:
    """Rules are written out in the recipe, or in a file that it names."""
    if any(mark in written for mark in ("\n", "->", "~>", "→")):
        lines_before = (line or 1) - ("\n" not in written)
        parse_rules("\n" * lines_before + written, recipe)
        return {"file": recipe.name, "text": written}
    path = _locate(written, recipe)
    try:
        decoded = read_text(path, max_bytes=4 * MAX_CHARACTERS)
    except InputError as error:
        raise InputError(recipe, f"the rule file {error}", line) from None
    for rule in parse_rules(decoded.text, path).rules:
        # A guessed code page could turn one symbol into another. In a comment it does no harm.
        if decoded.guessed and not all(map(str.isascii, rule.symbols)):
            raise InputError(path, "is not Unicode; save it as UTF-8", rule.line)
    return {"file": path.name, "text": decoded.text}


def _locate(name: str, recipe: Path) -> Path:
    """Beside the recipe or, for a bare name, among the shipped lexicons."""
    own, shipped = recipe.parent / name, DATA / "lexicons" / name
    try:
        return shipped if Path(name).name == name and not own.exists() and shipped.exists() else own
    except OSError as error:
        raise InputError(own, f"cannot be read: {error.strerror}") from None
