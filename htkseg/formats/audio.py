"""Recordings as one channel of float32 samples, at the rate that the caller wants."""

import os
from collections.abc import Iterable, Iterator
from functools import lru_cache
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from htkseg.core.arrays import Floats
from htkseg.core.audio import Audio
from htkseg.core.errors import InputError
from htkseg.fileio.limits import AUDIO_CHANNELS
from htkseg.formats.audio_files import file_source
from htkseg.formats.audio_source import BLOCK_FRAMES, Source, array_source, resampled

# Mostly what cameras and downloads leave, beside the sound that was taken from them.
SOURCE_SUFFIXES = frozenset(
    {".m4b", ".mka", ".weba", ".mp2", ".ac3", ".ogv", ".wmv", ".flv", ".ts", ".mts", ".m2ts"}
    | {".mpga", ".spx", ".mxf"}
)
# In lower case. Suffixes serve to find recordings; their format is told from their content.
AUDIO_SUFFIXES = frozenset(
    {".wav", ".wave", ".sph", ".nist", ".wv1", ".flac", ".aif", ".aiff", ".aifc", ".au", ".caf"}
    | {".w64", ".rf64", ".ogg", ".oga", ".opus", ".mp3", ".m4a", ".aac", ".wma", ".amr", ".wv"}
    | {".mp4", ".m4v", ".mov", ".3gp", ".mkv", ".webm", ".avi", ".mpg", ".mpeg"}
    | SOURCE_SUFFIXES
)

_LIKELIEST_SUFFIXES_FIRST = (".wav", *sorted(AUDIO_SUFFIXES - {".wav"}))
_ARRAY = "audio array"
_OPPOSITE_PHASE = -0.3  # correlation between two channels
# An offset is substantial if it exceeds both: of full scale, and of the standard deviation.
_OFFSET_FLOOR, _OFFSET_SHARE = 0.005, 0.1
_LARGEST_RESERVATION = 1 << 29  # samples; a damaged header may claim any length


def read_audio(
    path: str | PathLike[str],
    rate: int | None = None,
    channel: int | None = None,
    start: float = 0.0,
    end: float | None = None,
    track: int | None = None,
) -> Audio:
    """Decode a recording, resampled to `rate` if that is given.

    `channel` counts from 1. Without it the channels are averaged, and any in opposite phase
    is inverted first. A substantial DC offset is removed; otherwise samples are untouched.
    Only the stretch from `start` to `end` seconds is read, or as much of it as there is.
    `track` chooses among the sound tracks of a video, and counts from 1 too.
    """
    if start < 0 or (end is not None and end <= start):
        raise InputError(path, f"has no stretch from {start:g} to {end} s")
    return _to_audio(file_source(Path(path), track), rate, channel, start, end)


def audio_from_array(
    samples: ArrayLike, rate: int, target_rate: int | None = None, channel: int | None = None
) -> Audio:
    """Treat an array as `read_audio` treats a file. The array is neither changed nor kept.

    Of two axes, the longer is time. Floats have full scale at 1, and integers at the limit of
    their type; 64-bit integers, as Python's lists give, count as 16-bit samples if they fit.
    """
    array = np.asarray(samples)
    if array.dtype.kind not in "iuf":
        raise InputError(_ARRAY, f"must hold integers or floats, not {array.dtype}")
    if array.size == 0:
        raise InputError(_ARRAY, "holds no samples")
    if array.ndim not in (1, 2) or (array.ndim == 2 and min(array.shape) > AUDIO_CHANNELS):
        raise InputError(_ARRAY, f"must be samples, or samples by channels, not {array.shape}")
    if array.ndim == 1:
        array = array[:, None]
    elif array.shape[0] < array.shape[1]:
        array = array.T
    if array.dtype == np.int64:
        peak = max(int(array.max()), -1 - int(array.min()))
        array = array.astype(np.int16 if peak < 2**15 else np.int32 if peak < 2**31 else np.int64)
    return _to_audio(array_source(_ARRAY, array, rate), target_rate, channel)


def audio_duration(path: str | PathLike[str], track: int | None = None) -> float:
    """The length in seconds: from the header where that states it, else by decoding."""
    source = file_source(Path(path), track)
    frames = source.frames or _count_frames(source)
    if not frames:
        raise InputError(path, "holds no samples")
    return frames / source.rate


def audio_rate(path: str | PathLike[str], track: int | None = None) -> int:
    """The recording's own sample rate."""
    return file_source(Path(path), track).rate


def recordings_named(stem: Path) -> Iterator[Path]:
    """Yield the audio files whose path is `stem` with a suffix, the likeliest first."""
    for suffix in _LIKELIEST_SUFFIXES_FIRST:
        paths = Path(f"{stem}{suffix}"), Path(f"{stem}{suffix.upper()}")
        yield from filter(os.path.isfile, paths)


@lru_cache(maxsize=16)
def _count_frames(source: Source) -> int:
    return sum(len(block) for block in source.blocks(0, None))


class _Moments:
    """Running sums over the channels, from which their offsets and phases follow."""

    def __init__(self, channels: int) -> None:
        self.frames = 0
        self._sums = np.zeros(channels)
        self._products = np.zeros((channels, channels))

    def observe(self, blocks: Iterable[Floats], name: str | Path) -> Iterator[Floats]:
        for block in blocks:
            with np.errstate(invalid="ignore", over="ignore"):
                for i, column in enumerate(block.T):
                    self._sums[i] += np.einsum("i->", column)
                    for j in range(i + 1):  # not BLAS, whose threads would vie with the caller's
                        self._products[i, j] += np.einsum("i,i->", column, block[:, j])
            if not np.isfinite(self._products).all():
                raise InputError(name, "holds samples that are NaN or infinite")
            self.frames += len(block)
            yield block

    def corrections(self) -> tuple[Floats, float]:
        """The weight of each channel in the mix, and the offset to take from that mix."""
        means = self._sums / self.frames
        products = self._products + np.tril(self._products, -1).T
        covariance = products / self.frames - np.outer(means, means)
        deviations = np.sqrt(covariance.diagonal().clip(0))
        loudest = deviations.argmax()
        opposed = covariance[loudest] < _OPPOSITE_PHASE * deviations * deviations[loudest]
        opposed &= deviations > 1e-3 * deviations[loudest]
        weights = np.where(opposed == opposed[0], 1.0, -1.0) / len(means)
        offset = float(weights @ means)
        deviation = max(float(weights @ covariance @ weights), 0.0) ** 0.5
        substantial = abs(offset) > max(_OFFSET_FLOOR, _OFFSET_SHARE * deviation)
        return weights, offset if substantial else 0.0


def _to_audio(
    source: Source,
    rate: int | None,
    channel: int | None,
    start: float = 0.0,
    end: float | None = None,
) -> Audio:
    rate = source.rate if rate is None else rate
    if min(rate, source.rate) <= 0:
        raise InputError(source.name, f"a sample rate of {min(rate, source.rate)} is impossible")
    if channel is not None and not 1 <= channel <= source.channels:
        held = "1 channel" if source.channels == 1 else f"{source.channels} channels"
        raise InputError(source.name, f"has {held}, counted from 1, so no channel {channel}")
    chosen = slice(None) if channel is None else slice(channel - 1, channel)
    channels = source.channels if channel is None else 1
    first, stop = round(start * source.rate), None if end is None else round(end * source.rate)
    expected = max(min(filter(None, (stop, source.frames)), default=0) - first, 0)

    def blocks() -> Iterator[Floats]:
        return (block[:, chosen] for block in source.blocks(first, stop))

    def render(blocks: Iterable[Floats], weights: Floats, offset: float) -> Floats:
        mono: Iterable[Floats] = (_mix(block, weights, offset) for block in blocks)
        if rate != source.rate:
            mono = resampled(mono, source.rate, rate)
        return _join(mono, int(expected * rate / source.rate) + 1)

    # Nearly every recording needs no correction, so the pass that checks also decodes.
    moments = _Moments(channels)
    samples = render(moments.observe(blocks(), source.name), np.full(channels, 1 / channels), 0.0)
    if not len(samples):
        raise InputError(source.name, "holds no samples" + (f" at {start:.2f} s" if start else ""))
    weights, offset = moments.corrections()
    # An offset must go before the resampler, which would turn it into a click at both ends.
    if weights.min() < 0 or (offset and rate != source.rate):
        del samples
        samples = render(blocks(), weights, offset)
    elif offset:
        samples -= offset
    return Audio(samples, rate, moments.frames / source.rate)


def _mix(block: Floats, weights: Floats, offset: float) -> Floats:
    mono = block[:, 0]
    if len(weights) > 1:
        mono = mono * float(weights[0])
        for column, weight in zip(block.T[1:], weights[1:].tolist(), strict=True):
            mono += column * weight
    return mono - offset if offset else mono


def _join(blocks: Iterable[Floats], expected: int) -> Floats:
    """Unlike `concatenate`, this never holds the recording twice."""
    samples, filled = np.empty(min(expected, _LARGEST_RESERVATION), np.float32), 0
    for block in blocks:
        stop = filled + len(block)
        if stop > len(samples):
            samples.resize(stop + max(stop // 8, BLOCK_FRAMES), refcheck=False)
        samples[filled:stop] = block
        filled = stop
    samples.resize(filled, refcheck=False)
    return samples
