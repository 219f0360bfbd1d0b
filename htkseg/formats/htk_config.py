"""The syntax of HTK's configuration files, and the same keys in Prosodylab-Aligner's YAML."""

import re
from collections.abc import Iterator
from itertools import count
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from htkseg.core.errors import InputError
from htkseg.fileio.files import MEGABYTE
from htkseg.fileio.text import read_text
from htkseg.fileio.typography import DASHES, lines_of, visible, within_curly_quotes
from htkseg.formats.htk_parameters import UNITS_A_SECOND
from htkseg.formats.located_yaml import parse_yaml

PROSODYLAB_SETTINGS = re.compile(r"^HCopy:\s*(\{|$)", re.MULTILINE)

_LINE = re.compile(
    r"""(?:(?P<module>\w+)\s*:\s*)?(?P<key>\w+)\s*=\s*
    (?P<value>"[^"]*"|'[^']*'|[^#]*?[^#\s])\s*(?P<comment>\#.*)?""",
    re.VERBOSE,
)
_INCLUDE = re.compile(r"""#\s*include\s+("[^"]+"|'[^']+'|\S+)""")
_MINUS = re.compile(f"[{DASHES}]")
_LONGEST_LINE = 1000  # `_LINE` is slow on far longer ones
_MAX_INCLUDES = 20


class ConfigEntry(NamedTuple):
    """`MODULE: KEY = value`, and where it stands. `module` is empty if none is named."""

    module: str
    key: str
    value: str
    path: Path
    line: int | None

    def error(self, cause: str) -> InputError:
        """Return an error that names this entry's file and line."""
        return InputError(self.path, cause, self.line)


class Config(NamedTuple):
    """The entries of a configuration file and of those that it includes, in their order."""

    path: Path
    entries: tuple[ConfigEntry, ...]

    def for_module(self, module: str) -> dict[str, ConfigEntry]:
        """Return the last entry of each key that reaches this module of HTK.

        One that names the module outranks one that names none.
        """
        general = {entry.key: entry for entry in self.entries if not entry.module}
        return general | {entry.key: entry for entry in self.entries if entry.module == module}


def read_config(path: Path) -> Config:
    """Read a configuration file of HTK's, or the settings of a Prosodylab-Aligner model."""
    return parse_config(read_text(path, max_bytes=MEGABYTE).text, path)


def parse_config(text: str, path: str | PathLike[str]) -> Config:
    """Parse the text of the file `path`. The files that it includes are looked for beside it."""
    path = Path(path)
    if PROSODYLAB_SETTINGS.search(text):
        return Config(path, tuple(_prosodylab_entries(text, path)))
    return Config(path, tuple(_entries(text, path, count(1))))


def _entries(text: str, path: Path, includes: Iterator[int]) -> Iterator[ConfigEntry]:
    for number, line in enumerate(map(str.strip, lines_of(visible(text))), 1):
        comment = line
        if line and not line.startswith("#"):
            if len(line) > _LONGEST_LINE:
                cause = f"has a line of more than {_LONGEST_LINE:,} characters"
                raise InputError(path, cause, number)
            if not (match := _LINE.fullmatch(line)):
                raise InputError(path, f"expected KEY = VALUE, not '{line}'", number)
            value = _MINUS.sub("-", _unquoted(match["value"]))
            module, comment = match["module"] or "", match["comment"] or ""
            yield ConfigEntry(module.upper(), match["key"].upper(), value, path, number)
        if include := _INCLUDE.match(comment):
            if next(includes) > _MAX_INCLUDES:
                cause = f"includes itself, or more than {_MAX_INCLUDES} files"
                raise InputError(path, cause, number)
            included = path.parent / _unquoted(include[1])
            try:
                inner = read_text(included, max_bytes=MEGABYTE).text
            except InputError as error:
                raise InputError(path, f"#include names {error}", number) from None
            yield from _entries(inner, included, includes)


def _unquoted(value: str) -> str:
    return within_curly_quotes(value) or value.strip("\"'")


def _prosodylab_entries(text: str, path: Path) -> Iterator[ConfigEntry]:
    """Prosodylab-Aligner resamples to `samplerate`, and gives HCopy the keys under `HCopy`."""
    settings, lines = parse_yaml(text, path)
    if not isinstance(settings, dict) or not isinstance(keys := settings.get("HCopy"), dict):
        raise InputError(path, "must have HCopy's keys and values under 'HCopy'")
    for key, value in keys.items():
        yield ConfigEntry("", str(key).upper(), str(value), path, lines.get(("HCopy", key)))
    if "samplerate" in settings:
        rate, line = str(settings["samplerate"]), lines.get(("samplerate",))
        if not re.fullmatch("[1-9][0-9]{0,8}", rate):
            raise InputError(path, f"samplerate must be a whole number of Hz, not '{rate}'", line)
        yield ConfigEntry("", "SOURCERATE", str(UNITS_A_SECOND / int(rate)), path, line)
