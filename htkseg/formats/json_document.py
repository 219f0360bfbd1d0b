"""JSON from strangers, within the limit on nesting."""

import json
import re
from itertools import accumulate
from pathlib import Path

from htkseg.core.errors import InputError
from htkseg.fileio.limits import JSON_DEPTH

_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]++|\\.)*+"?|([][{}])', re.DOTALL)


def load_json(text: str, path: Path) -> object:
    """Return the document, with every number as a float. `path` is only for messages."""
    steps = (
        1 if bracket in "[{" else -1 for bracket in _STRING_OR_BRACKET.findall(text) if bracket
    )
    if max(accumulate(steps), default=0) > JSON_DEPTH:
        raise InputError(path, f"is nested too deeply: the limit is {JSON_DEPTH} levels")
    try:
        return json.loads(text, parse_int=float)  # a float has no length that overflows
    except json.JSONDecodeError as error:
        raise InputError(path, f"is not valid JSON: {error.msg}", error.lineno) from None
