"""HTK's lists of HMMs: on each line a name, and the HMM that it is tied to, if any."""

from collections.abc import Collection, Mapping
from functools import cache
from itertools import islice
from pathlib import Path

from htkseg.core.errors import InputError
from htkseg.fileio.files import MEGABYTE
from htkseg.fileio.text import read_text
from htkseg.formats.mmf_names import NAME, escape_name, unescape_name

_LARGEST = 500 * MEGABYTE  # every triphone of 250 phones


def format_hmm_list(ties: Mapping[str, str]) -> str:
    """`ties` gives the physical HMM of each logical name."""
    physical_name = cache(escape_name)
    return "".join(
        escape_name(logical) + ("\n" if logical == physical else f" {physical_name(physical)}\n")
        for logical, physical in ties.items()
    )


def read_hmm_list(path: Path, defined: Collection[str]) -> dict[str, str]:
    """The physical HMM of each logical name. It must be one of those `defined`."""
    ties: dict[str, str] = {}
    text = read_text(path, max_bytes=_LARGEST).text
    for number, line in enumerate(text.encode().split(b"\n"), 1):
        names = [unescape_name(match) for match in islice(NAME.finditer(line), 3)]
        if len(names) > 2:
            raise InputError(path, "has more than two names on a line of an HMM list", number)
        if names and names[-1] not in defined:
            raise InputError(path, f"lists '{names[-1]}', which no model file defines", number)
        if names and ties.setdefault(names[0], names[-1]) != names[-1]:
            cause = f"ties '{names[0]}' to both '{ties[names[0]]}' and '{names[-1]}'"
            raise InputError(path, cause, number)
    if not ties:
        raise InputError(path, "lists no HMM")
    return ties
