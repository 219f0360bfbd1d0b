"""Sources of samples: files that libsndfile or ffmpeg decodes, and arrays."""

import os
import re
import shutil
import struct
import subprocess
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from numpy.typing import NDArray

from htkseg.core.arrays import Floats
from htkseg.core.errors import InputError
from htkseg.fileio.files import size_of_file, unreadable
from htkseg.fileio.limits import AUDIO_CHANNELS, AUDIO_HOURS, AUDIO_RATES
from htkseg.formats import audio_headers

BLOCK_FRAMES = 1 << 16
_UNKNOWN_LENGTH = 1 << 62  # libsndfile reports the largest 64-bit integer
_LONGEST_MP3_FRAME = 1152
_RUN_UP = 0.5  # seconds; after a seek, a lossy decoder needs some frames to settle
_FFMPEG_RUN_UP = 1
# WMA, AVI and MPEG program streams are decoded from the top: their times are too rough to seek by.
_LOOSELY_TIMED = (b"\x30\x26\xb2\x75", b"RIFF", b"\0\0\1\xba")
_UNDECODABLE = "is truncated or damaged, or has no sound track: ffmpeg cannot decode it"
_AU_HEADER = struct.Struct(">16xII")  # ends with the rate and the number of channels
_TRUNCATED = "is truncated: it holds less audio than its header says"
_UNFINISHED = "holds more audio than its header says, as when a recorder is cut off; repair it"
_TOO_LONG = f"lasts more than {AUDIO_HOURS} hours, which is the limit, or has a damaged header"
_MIN_BYTES_A_SECOND = 1000  # of ordinary compressed speech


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


class _SequentialFile(soundfile.SoundFile):
    """soundfile seeks after each read if it can, which slows FLAC and corrupts MP3."""

    def seekable(self) -> bool:
        return False


def file_source(path: Path) -> Source:
    """Recognise a file by its content, and check that it is whole."""
    size_of_file(path)  # refuses pipes and devices
    try:
        status = path.stat()
    except OSError as error:
        raise unreadable(path, error) from error
    return _recognised(path, (status.st_ino, status.st_size, status.st_ctime_ns))


@lru_cache(maxsize=16)  # this may scan the file, which each of its many stretches must not repeat
def _recognised(path: Path, version: object) -> Source:
    try:
        with path.open("rb") as file:
            if not file.read(1):
                raise InputError(path, "is empty")
            if audio_headers.is_truncated(file):
                raise InputError(path, _TRUNCATED)
            if audio_headers.outlasts_its_header(file):
                raise InputError(path, _UNFINISHED)
            if kind := audio_headers.ffmpeg_format(file):
                return _ffmpeg_source(path, kind)
            try:
                with soundfile.SoundFile(_system_name(path)) as sound:
                    kind, rate, channels = sound.format, sound.samplerate, sound.channels
                    frames = sound.frames
            except (soundfile.SoundFileError, TypeError):  # TypeError: named `.raw`
                kind = "RAW"
            if kind == "RAW":  # libsndfile also takes anything named `.au` for bare samples
                if audio_headers.has_audio_signature(file):
                    return _ffmpeg_source(path, "damaged, or has an unusual codec")
                raise InputError(path, "is not audio in any known format")
            estimated = kind == "MP3" and not audio_headers.mp3_states_its_length(file)
            # libsndfile stops at its estimate, which may be a fraction of the recording.
            if estimated and audio_headers.count_mp3_samples(file) > frames + _LONGEST_MP3_FRAME:
                return _ffmpeg_source(path, "an MP3 file of variable bit rate and unstated length")
    except OSError as error:
        raise unreadable(path, error) from error
    stated = None if estimated or frames >= _UNKNOWN_LENGTH else frames
    source = _within_limits(
        Source(path, rate, channels, stated, partial(_file_blocks, path, stated))
    )
    # Only decoding shows whether these hold what they claim, and callers plan by the claim.
    claims_much = stated and stated / rate * _MIN_BYTES_A_SECOND > size_of_file(path)
    if stated and (kind == "FLAC" or claims_much) and not _reaches(path, stated - 1):
        for _ in source.blocks(0, None):  # a seek may fail in a whole file too; decoding raises
            pass
    return source


def _within_limits(source: Source) -> Source:
    """A damaged header may claim anything, and memory would be spent on its word."""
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


def _reaches(path: Path, frame: int) -> bool:
    try:
        with _SequentialFile(_system_name(path)) as sound:
            return bool(sound.seek(frame) == frame and len(sound.read(1)))
    except soundfile.SoundFileError:
        return False


def _system_name(path: Path) -> str | bytes:
    """soundfile cannot encode a name that is not valid in the system's encoding."""
    return str(path) if os.name == "nt" else os.fsencode(path)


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


def _file_blocks(path: Path, stated: int | None, first: int, stop: int | None) -> Iterator[Floats]:
    def decoded(sound: soundfile.SoundFile, position: int) -> Iterator[Floats]:
        buffer = np.empty((BLOCK_FRAMES, sound.channels), np.float32)
        while len(block := sound.read(BLOCK_FRAMES, out=buffer)):
            position += len(block)
            yield block
        if stated is not None and position < stated:
            raise InputError(path, _TRUNCATED)

    try:
        with _SequentialFile(_system_name(path)) as sound:
            if first >= sound.frames:
                return
            position = max(first - round(_RUN_UP * sound.samplerate), 0)
            can_seek = soundfile.SoundFile.seekable(sound)  # not so with GSM, for one
            position = sound.seek(position) if position and can_seek else 0
            yield from _between(decoded(sound, position), position, first, stop)
    except soundfile.SoundFileError as error:
        raise InputError(path, "is truncated or damaged: decoding stopped partway") from error


def _between(
    blocks: Iterable[Floats], position: int, first: int, stop: int | None
) -> Iterator[Floats]:
    """The frames from `first` to `stop`, of blocks that begin at `position`."""
    for block in blocks:
        wanted = block[max(first - position, 0) : None if stop is None else stop - position]
        if len(wanted):
            yield wanted
        position += len(block)
        if stop is not None and position >= stop:
            return


def _ffmpeg_source(path: Path, kind: str) -> Source:
    if not shutil.which("ffmpeg"):
        raise InputError(
            path, f"is {kind}; install ffmpeg to decode it, or convert it to WAV or FLAC"
        )
    with _ffmpeg(path, 0, "-t", "0.1", "-f", "au") as process:
        header = process.communicate()[0]
    if process.returncode or len(header) < _AU_HEADER.size:
        raise InputError(path, _UNDECODABLE)
    rate, channels = _AU_HEADER.unpack_from(header)
    origin = _first_time(path, rate)

    def decoded(process: subprocess.Popen[bytes]) -> Iterator[Floats]:
        assert process.stdout
        frame = 4 * channels
        while data := process.stdout.read(frame * BLOCK_FRAMES):
            yield np.frombuffer(data, "<f4", len(data) // frame * channels).reshape(-1, channels)
        if process.wait():
            raise InputError(path, _UNDECODABLE)

    def blocks(first: int, stop: int | None) -> Iterator[Floats]:
        second, trim = 0, []  # a whole second, so that it falls on a sample
        if origin is not None and first // rate > _FFMPEG_RUN_UP:
            # A seek may land a frame late, so it aims early, and the sound is cut by its times.
            second = first // rate
            trim = ["-copyts", "-af", f"atrim=start_pts={origin + second * rate},asetpts=N/SR/TB"]
        with _ffmpeg(path, max(second - _FFMPEG_RUN_UP, 0), *trim, "-f", "f32le") as process:
            try:
                yield from _between(decoded(process), second * rate, first, stop)
            finally:
                process.kill()

    return _within_limits(Source(path, rate, channels, None, blocks))


def _first_time(path: Path, rate: int) -> int | None:
    """That of the first sample on the file's own clock, in samples. None if it is of no use."""
    with path.open("rb") as file:
        if file.read(4).startswith(_LOOSELY_TIMED):
            return None
    with _ffmpeg(path, 0, "-copyts", "-sn", "-frames:a", "1", "-f", "framecrc") as process:
        listing = process.communicate()[0]
    found = re.search(rb"#tb 0: 1/%d\s.*?^0, *-?\d+, *(-?\d+)," % rate, listing, re.S | re.M)
    return int(found[1]) if found else None


def _ffmpeg(path: Path, second: int, *output: str) -> subprocess.Popen[bytes]:
    seek = ["-ss", str(second)] if second else []
    # -xerror: otherwise ffmpeg decodes a truncated file as far as it goes, and succeeds.
    command = ["ffmpeg", "-nostdin", "-xerror", *seek, "-i", str(path.absolute()), "-vn"]
    return subprocess.Popen(
        [*command, *output, "-"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )
