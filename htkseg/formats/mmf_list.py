"""HTK's lists of HMMs: on each line a name, and the HMM that it is tied to, if any."""

from collections.abc import Collection, Mapping
from functools import cache
from pathlib import Path

from htkseg.core.errors import InputError
from htkseg.formats.mmf_names import NAME, escape_name, unescape_name
from htkseg.formats.text import read_text


def format_hmm_list(ties: Mapping[str, str]) -> str:
    """`ties` gives the physical HMM of each logical name."""
    physical_name = cache(escape_name)
    return "".join(
        escape_name(logical) + ("\n" if logical == physical else f" {physical_name(physical)}\n")
        for logical, physical in ties.items()
    )


def read_hmm_list(path: Path, defined: Collection[str]) -> dict[str, str]:
    """The physical HMM of each logical name. It must be one of those `defined`."""
    ties = {}
    for number, line in enumerate(read_text(path).text.encode().split(b"\n"), 1):
        names = [unescape_name(match) for match in NAME.finditer(line)]
        if len(names) > 2:
            raise InputError(path, "has more than two names on a line of an HMM list", number)
        if names and names[-1] not in defined:
            raise InputError(path, f"lists '{names[-1]}', which no model file defines", number)
        if names:
            ties[names[0]] = names[-1]
    if not ties:
        raise InputError(path, "lists no HMM")
    return ties
