"""The audio that goes into the page: all of a recording, or its most doubtful stretches."""

import io
import math
from base64 import b64encode
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
import soundfile

from htkseg.core.utterance import Utterance
from htkseg.formats.utterance_audio import read_utterance
from htkseg.pipeline.review.ranking import Rating

RATE = 16000
CELL = 4  # seconds; audio is chosen in whole cells, whose edges fall on a sample at any rate
_CONTEXT = 1.0  # seconds kept on each side of a doubt
_LONGEST_CLIP = 20  # seconds that the browser has to decode at once


class Clip(NamedTuple):
    """FLAC in base64: a lossy codec would smear the very onsets that are being judged."""

    start: float
    end: float
    flac: bytes


def choose_stretches(
    duration: float, ratings: Sequence[Rating], seconds: float
) -> list[tuple[float, float]]:
    """About `seconds` in all, around the least confident boundaries, and else from the start."""
    count = math.ceil(duration / CELL)
    wanted = count if duration <= seconds else max(int(seconds / CELL), 1)
    doubtful = (
        int((rating.time + offset) // CELL)
        for rating in sorted(ratings, key=lambda rating: rating.confidence)
        for offset in (0, -_CONTEXT, _CONTEXT)
    )
    cells = [cell for cell in dict.fromkeys(chain(doubtful, range(count))) if 0 <= cell < count]
    stretches: list[tuple[float, float]] = []
    for cell in sorted(cells[:wanted]):
        start, end = float(cell * CELL), min((cell + 1) * CELL, duration)
        if stretches and stretches[-1][1] == start and start - stretches[-1][0] < _LONGEST_CLIP:
            start = stretches.pop()[0]
        stretches.append((start, end))
    # A last few samples may resample to none.
    return [(start, end) for start, end in stretches if end - start > 0.001 or not start]


def encode_clips(recording: Utterance, stretches: Sequence[tuple[float, float]]) -> Iterator[Clip]:
    parts = [read_utterance(recording, RATE, start, end).samples for start, end in stretches]
    # Floating-point files and resampling can both exceed full scale.
    peak = max(1.0, *(float(np.abs(part).max()) for part in parts))
    for (start, end), part in zip(stretches, parts, strict=True):
        file = io.BytesIO()
        soundfile.write(file, part / peak, RATE, format="FLAC", subtype="PCM_16")
        yield Clip(start, end, b64encode(file.getvalue()))
