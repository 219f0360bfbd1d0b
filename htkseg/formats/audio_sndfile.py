"""Audio that libsndfile decodes: WAV, FLAC, SPHERE, Ogg, MP3 and others."""

import io
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import soundfile

from htkseg.core.arrays import Floats
from htkseg.core.errors import InputError
from htkseg.fileio.files import size_of_file
from htkseg.formats.audio_source import (
    BLOCK_FRAMES,
    TRUNCATED,
    Source,
    between,
    resampled,
    within_limits,
)

_UNKNOWN_LENGTH = 1 << 62  # libsndfile reports the largest 64-bit integer
_RUN_UP = 0.5  # seconds; after a seek, a lossy decoder needs some frames to settle
_MIN_BYTES_A_SECOND = 1000  # of ordinary compressed speech


class Header(NamedTuple):
    """What libsndfile says of a file, or of the bytes `part` of it."""

    format: str
    subtype: str
    rate: int
    channels: int
    frames: int
    part: range | None


def sndfile_header(path: Path, part: range | None = None) -> Header | None:
    """Return None if libsndfile does not know the format."""
    try:
        with _opened(path, part) as s:
            header = Header(s.format, s.subtype, s.samplerate, s.channels, s.frames, part)
    except (soundfile.SoundFileError, TypeError):  # TypeError: named `.raw`
        return None
    return None if header.format == "RAW" else header  # it takes any `.au` for bare samples


def sndfile_source(path: Path, header: Header, *, estimated: bool = False) -> Source:
    """`estimated` says that the header's length is only libsndfile's guess."""
    stated = None if estimated or header.frames >= _UNKNOWN_LENGTH else header.frames
    blocks = partial(_blocks, path, header.part, stated)
    source = within_limits(Source(path, header.rate, header.channels, stated, blocks))
    # Only decoding shows whether these hold what they claim, and callers plan by the claim.
    claims_much = stated and stated / header.rate * _MIN_BYTES_A_SECOND > size_of_file(path)
    if stated and (header.format == "FLAC" or claims_much) and not _reaches_its_end(path, header):
        for _ in source.blocks(0, None):  # a seek may fail in a whole file too; decoding raises
            pass
    return source


def chained_source(path: Path, parts: Sequence[range]) -> Source:
    """Play the links of a chained Ogg file in turn, at the first one's rate and channels."""
    links = []
    for number, part in enumerate(parts, 1):
        header = sndfile_header(path, part)
        if header is None or header.frames >= _UNKNOWN_LENGTH:
            raise InputError(path, f"joins {len(parts)} Ogg files, and number {number} is damaged")
        links.append(sndfile_source(path, header))
    rate, channels = links[0].rate, links[0].channels
    lengths = [(link.frames or 0) * rate // link.rate for link in links]

    def blocks(first: int, stop: int | None) -> Iterator[Floats]:
        position = 0
        for link, length in zip(links, lengths, strict=True):
            end = length if stop is None else min(stop - position, length)
            if (start := max(first - position, 0)) < end:
                yield from _converted(link, rate, channels, start, end)
            position += length

    return within_limits(Source(path, rate, channels, sum(lengths), blocks))


def _converted(source: Source, rate: int, channels: int, first: int, stop: int) -> Iterator[Floats]:
    """`first` and `stop` count at `rate`. A source that differs is mixed to one channel."""
    if (source.rate, source.channels) == (rate, channels):
        return source.blocks(first, stop)
    second = max(first // rate - 1, 0)  # a whole second falls on a sample at both rates
    mono = (block.mean(axis=1) for block in source.blocks(second * source.rate, None))
    wanted = between(resampled(mono, source.rate, rate), second * rate, first, stop)
    return (np.repeat(block[:, None], channels, axis=1) for block in wanted)


class _SequentialFile(soundfile.SoundFile):
    """soundfile seeks after each read if it can, which slows FLAC and corrupts MP3."""

    def seekable(self) -> bool:
        return False


class _FilePart(io.FileIO):
    """A range of a file's bytes that reads as a file of its own."""

    def __init__(self, path: Path, part: range) -> None:
        super().__init__(path)
        self._part = part
        self.seek(0)

    def tell(self) -> int:
        return super().tell() - self._part.start

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        origin = (0, self.tell(), len(self._part))[whence]
        return super().seek(self._part.start + origin + offset) - self._part.start

    def readinto(self, buffer: Any) -> int:
        return super().readinto(memoryview(buffer)[: max(len(self._part) - self.tell(), 0)]) or 0


@contextmanager
def _opened(path: Path, part: range | None) -> Iterator[soundfile.SoundFile]:
    # soundfile cannot encode a name that is not valid in the system's encoding.
    name = str(path) if os.name == "nt" else os.fsencode(path)
    with ExitStack() as files:
        file = name if part is None else files.enter_context(_FilePart(path, part))
        yield files.enter_context(_SequentialFile(file))


def _reaches_its_end(path: Path, header: Header) -> bool:
    try:
        with _opened(path, header.part) as sound:
            return bool(sound.seek(header.frames - 1) == header.frames - 1 and len(sound.read(1)))
    except soundfile.SoundFileError:
        return False


def _blocks(
    path: Path, part: range | None, stated: int | None, first: int, stop: int | None
) -> Iterator[Floats]:
    def decoded(sound: soundfile.SoundFile, position: int) -> Iterator[Floats]:
        buffer = np.empty((BLOCK_FRAMES, sound.channels), np.float32)
        while len(block := sound.read(BLOCK_FRAMES, out=buffer)):
            position += len(block)
            yield block
        if stated is not None and position < stated:
            raise InputError(path, TRUNCATED)

    try:
        with _opened(path, part) as sound:
            if first >= sound.frames:
                return
            position = max(first - round(_RUN_UP * sound.samplerate), 0)
            can_seek = soundfile.SoundFile.seekable(sound)  # not so with GSM, for one
            position = sound.seek(position) if position and can_seek else 0
            yield from between(decoded(sound, position), position, first, stop)
    except soundfile.SoundFileError as error:
        raise InputError(path, "is truncated or damaged: decoding stopped partway") from error
