"""Transcripts that are lists of timed labels, as HTK and TIMIT have them. Times are not kept."""

import re
from collections.abc import Sequence
from pathlib import Path

from htkseg.core.annotation import SILENCE_SYMBOLS
from htkseg.core.errors import InputError
from htkseg.formats.htk_labels import timed_labels
from htkseg.formats.labels import TIMIT_SUFFIXES
from htkseg.formats.timit import parse_timit

NOT_WORDS = SILENCE_SYMBOLS - {"pau"}  # a common word in Portuguese and Hawaiian

_PAUSE = "sil"
_TIMIT_PROMPT = re.compile(r"s[aix]\d+", re.IGNORECASE)
_SAMPLE_NUMBERS = re.compile(r"\d+[ \t]+\d{4,}(?:[ \t]++([^\n]*))?")


def labels_in(text: str, path: Path, *, phones: bool, in_timit: bool) -> list[str] | None:
    """Return the labels of a label file in order, or None for any other text.

    `in_timit` says that a .phn or .wrd file lies beside it.
    """
    suffix = path.suffix.lower()
    if suffix in TIMIT_SUFFIXES.values():
        return [label for _, _, label in parse_timit(text, path)]
    # Elsewhere, a transcript that starts with two numbers may well mean them.
    is_prompt = suffix == ".txt" and (in_timit or _TIMIT_PROMPT.fullmatch(path.stem))
    if is_prompt and (sentence := _SAMPLE_NUMBERS.fullmatch(text.strip())):
        if phones:
            raise InputError(path, "holds words, not phones, and there is no .phn file")
        return [sentence[1] or ""]
    return timed_labels(text, path, words=not phones)


def text_of_labels(labels: Sequence[str], path: Path, *, phones: bool) -> str:
    """Join labels with spaces. Silence is kept among phones, and left out among words."""
    if phones:
        labels = [label.strip() or _PAUSE for label in labels]
    else:
        labels = [label for label in labels if label.strip() not in NOT_WORDS]
    tokens = " ".join(labels).split()
    if phones and set(tokens) == {_PAUSE}:
        raise InputError(path, "is empty but for silence")
    return " ".join(tokens)
