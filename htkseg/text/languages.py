"""The languages that `--language` knows, and their text settings.

A language is one YAML file in data/languages. The rest are the rows of espeak.tsv there, which
espeak-ng reads with no settings of their own.
"""

import difflib
import re
from dataclasses import dataclass
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from htkseg.core.errors import HtksegError, InputError
from htkseg.core.resources import DATA
from htkseg.fileio.files import MEGABYTE
from htkseg.fileio.text import read_text
from htkseg.formats.located_yaml import Located, parse_yaml
from htkseg.text.conversion import Converter
from htkseg.text.espeak_languages import espeak_languages
from htkseg.text.lexicon import Layered, load_lexicon
from htkseg.text.numerals import can_spell_numbers
from htkseg.text.pronouncer import Pronouncer
from htkseg.text.segmenters import EXTRAS
from htkseg.text.settings import TextSettings, as_list
from htkseg.text.settings_file import resolve_text_files
from htkseg.text.tokens import caseless_spelling, without_accents

_FOLDER = DATA / "languages"
_ABOUT = ("name", "aliases", "source", "measured", "extends")  # keys that are not text settings
_MAX_SUGGESTIONS = 4
# Any other part of a code may make it another language, as in zh-nan or Irish-English.
_SCRIPT_OR_REGION = re.compile(r"[a-z]{2}|[a-z]{4}|\d{3,4}")
# What a language gives a recipe. The other text settings describe the corpus or the results.
READING_KEYS = tuple(
    key
    for key in TextSettings.model_fields
    if key not in ("split", "noises", "silence", "syllables")
)


@dataclass(frozen=True)
class Language:
    """A language that htkseg can read.

    Attributes
    ----------
    code, name : str
        What ``language=`` takes, and the name in English.
    source : str
        Where its pronunciations come from.
    extra : str
        The extra that must be installed for it, or the empty string.
    measured : bool
        Whether its accuracy was measured against reference boundaries.
    aliases : tuple of str
        Other codes that mean the same.

    Examples
    --------
    >>> next(each.code for each in htkseg.list_languages() if each.name == "Galician")
    'gl'
    """

    code: str
    name: str
    source: str
    extra: str = ""
    measured: bool = False
    aliases: tuple[str, ...] = ()


@cache
def list_languages() -> tuple[Language, ...]:
    """List every language that ``language=`` and ``--language`` know.

    Returns
    -------
    tuple of Language
        In the order of their codes.

    Examples
    --------
    >>> [(own.name, own.extra) for own in htkseg.list_languages() if own.code in ("de", "es")]
    [('German', 'espeak'), ('Spanish', '')]
    """
    found = {
        row.code: Language(row.code, row.name, "espeak-ng", "espeak", aliases=row.aliases)
        for row in espeak_languages().values()
    }
    for path in _FOLDER.glob("*.yaml"):
        data, row = _parsed(path).data, found.get(path.stem)
        if "extends" in data:
            data = _parsed(_FOLDER / f"{data['extends']}.yaml").data | {"measured": ""} | data
        is_espeak = any("espeak" in g2p for g2p in as_list(data.get("guess", ["espeak"])))
        found[path.stem] = Language(
            path.stem,
            data.get("name", row.name if row else path.stem),
            data.get("source", "espeak-ng" if is_espeak else "rules"),
            "espeak" if is_espeak else EXTRAS.get(data.get("segment", ""), ""),
            data.get("measured") == "true",
            (*_parsed(path).data.get("aliases", "").split(), *(row.aliases if row else ())),
        )
    return tuple(found[code] for code in sorted(found))


def language_code(asked: str) -> str:
    """Return the shipped code for a code or an English name: `es-ES`, `spa` and `Spanish` are `es`.

    Raises HtksegError, which names the nearest codes, for a language that is not there.
    """
    if asked.isalpha() and asked.islower() and (_FOLDER / f"{asked[:8]}.yaml").is_file():
        return asked  # which spares reading all the others
    codes: dict[str, str] = {}
    for language in list_languages():
        for name in (*language.aliases, language.name, language.name.partition(" (")[0]):
            codes.setdefault(_key(name), language.code)
    codes |= {_key(language.code): language.code for language in list_languages()}
    subtags = _key(re.split("[.@]", asked)[0]).split("-")  # a locale may end in .UTF-8
    # From the most exact: pt-Latn-BR, then pt-BR, then pt.
    for parts in subtags, subtags[:1] + subtags[1:][-1:], subtags[:2], subtags[:1]:
        is_only_region = all(map(_SCRIPT_OR_REGION.fullmatch, set(subtags) - set(parts)))
        if is_only_region and (code := codes.get("-".join(parts))):
            return code
    nearest = difflib.get_close_matches(_key(asked)[:50], codes, 3 * _MAX_SUGGESTIONS, cutoff=0.3)
    names = {language.code: language.name for language in list_languages()}
    suggested = list(dict.fromkeys(codes[name] for name in nearest))[:_MAX_SUGGESTIONS]
    advice = ", ".join(f"{code} ({names[code]})" for code in suggested)
    raise HtksegError(
        f"there is no language '{asked[:50]}'{f'; the nearest are {advice}' * bool(advice)}. "
        "'htkseg languages' lists them all, and --model universal with --lexicon or --phones "
        "aligns any other"
    )


def language_file(language: str | PathLike[str]) -> Path:
    """Return the user's YAML file, or the place of a shipped language's. Its stem is the code."""
    if Path(language).suffix.lower() in (".yaml", ".yml"):
        return Path(language)
    return _FOLDER / f"{language_code(str(language).strip())}.yaml"


def load_language(language: str | PathLike[str]) -> TextSettings:
    """Return the text settings of a language: by its code or name, or from the user's YAML file.

    Raises HtksegError if there is no such language.
    """
    path = language_file(language)
    keys = {"stress": True, **_text_keys(path), "language": path.stem}
    try:
        return TextSettings.model_validate(keys)
    except ValidationError as error:
        first = error.errors()[0]
        key = first["ctx"]["key"] if first["type"] == "unknown_name" else first["loc"][0]
        cause = first["msg"].removeprefix("Value error, ").removeprefix("Input ")
        place = f"{first['loc'][0]}: " if first["loc"] else ""
        raise InputError(path, place + cause, _parsed(path).lines.get((key,))) from None


def language_pronouncer(language: str | PathLike[str]) -> Pronouncer:
    """Return the function that reads text in a language, for any phone set."""
    settings = load_language(language)
    lexicons = map(Converter(settings).lexicon, map(load_lexicon, settings.lexicon))
    return Pronouncer(settings, Layered(lexicons))


def _text_keys(path: Path) -> dict[str, Any]:
    """A shipped file adds to its row of espeak.tsv, if it has one. It need not exist then."""
    keys: dict[str, Any] = {"lexicon": []}
    if path.parent == _FOLDER and (row := espeak_languages().get(path.stem.lower())):
        numbers = next(filter(can_spell_numbers, _cldr_names(row.code)), "espeak")
        keys |= {"scripts": row.scripts, "numbers": numbers, "guess": [{"espeak": row.code}]}
        if not path.is_file():
            return keys
    data, lines = _parsed(path)
    if "extends" in data:
        parent = _FOLDER / f"{language_code(str(data['extends']))}.yaml"
        keys = _text_keys(parent) | {key: keys[key] for key in keys.keys() - {"lexicon"}}
    own = {key: value for key, value in data.items() if key not in _ABOUT}
    return keys | own | resolve_text_files(Located(own, lines), path)


def _cldr_names(code: str) -> tuple[str, ...]:
    """CLDR's `pt` is Brazilian."""
    return ("pt_PT",) if code == "pt" else (code.replace("-", "_"), code.partition("-")[0])


def _parsed(path: Path) -> Located:
    text, guessed = read_text(path, max_bytes=4 * MEGABYTE)
    if guessed:  # a guessed code page could turn one phone symbol into another
        raise InputError(path, "is not Unicode; save it as UTF-8")
    if not isinstance((parsed := parse_yaml(text, path)).data, dict):
        raise InputError(path, "is not a language: it should hold settings, written key: value")
    return parsed


def _key(name: str) -> str:
    return re.sub(r"[ _()-]+", "-", without_accents(caseless_spelling(name))).strip("-")
