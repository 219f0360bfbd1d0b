"""A source of samples, whatever decodes it, and what all decoders do alike."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import soxr
from numpy.typing import NDArray

from htkseg.core.arrays import Floats
from htkseg.core.errors import InputError
from htkseg.fileio.limits import AUDIO_CHANNELS, AUDIO_HOURS, AUDIO_RATES

BLOCK_FRAMES = 1 << 16
TRUNCATED = "is truncated: it holds less audio than its header says"

_TOO_LONG = f"lasts more than {AUDIO_HOURS} hours, which is the limit, or has a damaged header"


@dataclass(frozen=True)
class Source:
    """`blocks(first, stop)` yields those frames, as float32 arrays of frames by channels.

    A block is only valid until the next. `frames` is None where no header states it,
    and a `stop` of None is the end.
    """

    name: str | Path
    rate: int
    channels: int
    frames: int | None
    blocks: Callable[[int, int | None], Iterator[Floats]]


def array_source(name: str | Path, samples: NDArray[Any], rate: int) -> Source:
    """`samples` is frames by channels. Integers are scaled by the range of their type."""
    half_range = 2.0 ** (8 * samples.dtype.itemsize - 1)

    def blocks(first: int, stop: int | None) -> Iterator[Floats]:
        wanted = samples[first:stop]
        for start in range(0, len(wanted), BLOCK_FRAMES):
            block = np.ascontiguousarray(wanted[start : start + BLOCK_FRAMES], np.float32)
            if samples.dtype.kind == "u":
                block -= half_range
            if samples.dtype.kind != "f":
                block /= half_range
            yield block

    return Source(name, rate, samples.shape[1], len(samples), blocks)


def within_limits(source: Source) -> Source:
    """Refuse an absurd rate, channel count or length, before memory is spent on it."""
    if source.rate not in AUDIO_RATES:
        limits = f"the limits are {AUDIO_RATES[0]} and {AUDIO_RATES[-1]} Hz"
        raise InputError(source.name, f"claims a sample rate of {source.rate} Hz; {limits}")
    if not 1 <= source.channels <= AUDIO_CHANNELS:
        cause = f"claims {source.channels} channels; the limit is {AUDIO_CHANNELS}"
        raise InputError(source.name, cause)
    max_frames = AUDIO_HOURS * 3600 * source.rate
    if source.frames is not None:
        if source.frames > max_frames:
            raise InputError(source.name, _TOO_LONG)
        return source

    def blocks(first: int, stop: int | None) -> Iterator[Floats]:
        position = first
        for block in source.blocks(first, stop):
            position += len(block)
            if position > max_frames:
                raise InputError(source.name, _TOO_LONG)
            yield block

    return replace(source, blocks=blocks)


def between(
    blocks: Iterable[Floats], position: int, first: int, stop: int | None
) -> Iterator[Floats]:
    """Yield the frames from `first` to `stop`, of blocks that begin at the frame `position`."""
    for block in blocks:
        wanted = block[max(first - position, 0) : None if stop is None else stop - position]
        if len(wanted):
            yield wanted
        position += len(block)
        if stop is not None and position >= stop:
            return


def resampled(blocks: Iterable[Floats], rate: int, target_rate: int) -> Iterator[Floats]:
    """Resample the blocks of one channel as if they were one array."""
    stream = soxr.ResampleStream(rate, target_rate, 1, dtype="float32")
    for block in blocks:
        yield stream.resample_chunk(np.ascontiguousarray(block))
    yield stream.resample_chunk(np.empty(0, np.float32), last=True)


def no_such_track(path: Path, tracks: int, track: int) -> InputError:
    held = "1 sound track" if tracks == 1 else f"{tracks} sound tracks"
    return InputError(path, f"has {held}, counted from 1, so no track {track}")
