"""Sources of samples: files that libsndfile or ffmpeg decodes, and arrays."""

import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from numpy.typing import NDArray

from htkseg.core.arrays import Floats
from htkseg.core.errors import InputError
from htkseg.formats import audio_headers
from htkseg.formats.text import unreadable

BLOCK_FRAMES = 1 << 16
_UNKNOWN_LENGTH = 1 << 62  # libsndfile reports the largest 64-bit integer
_LONGEST_MP3_FRAME = 1152
_TRUNCATED = "is truncated: it holds less audio than its header says"


@dataclass(frozen=True)
class Source:
    """`blocks()` starts from the top, and yields float32 arrays of frames by channels.

    A block is only valid until the next. `frames` is None where no header states it.
    """

    name: str | Path
    rate: int
    channels: int
    frames: int | None
    blocks: Callable[[], Iterator[Floats]]


class _SequentialFile(soundfile.SoundFile):
    """soundfile seeks after each read if it can, which slows FLAC and corrupts MP3."""

    def seekable(self) -> bool:
        return False


def file_source(path: Path) -> Source:
    """Recognise a file by its content, and check that it is whole."""
    try:
        with path.open("rb") as file:
            if not file.read(1):
                raise InputError(path, "is empty")
            if audio_headers.is_truncated(file):
                raise InputError(path, _TRUNCATED)
            if kind := audio_headers.ffmpeg_format(file):
                return _ffmpeg_source(path, kind)
            try:
                with soundfile.SoundFile(path) as sound:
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
    return Source(path, rate, channels, stated, lambda: _file_blocks(path, stated))


def array_source(name: str | Path, samples: NDArray[Any], rate: int) -> Source:
    """`samples` is frames by channels. Integers are scaled by the range of their type."""
    half_range = 2.0 ** (8 * samples.dtype.itemsize - 1)

    def blocks() -> Iterator[Floats]:
        for start in range(0, len(samples), BLOCK_FRAMES):
            block = np.ascontiguousarray(samples[start : start + BLOCK_FRAMES], np.float32)
            if samples.dtype.kind == "u":
                block -= half_range
            if samples.dtype.kind != "f":
                block /= half_range
            yield block

    return Source(name, rate, samples.shape[1], len(samples), blocks)


def _file_blocks(path: Path, stated_frames: int | None) -> Iterator[Floats]:
    decoded = 0
    try:
        with _SequentialFile(path) as sound:
            buffer = np.empty((BLOCK_FRAMES, sound.channels), np.float32)
            while len(block := sound.read(BLOCK_FRAMES, out=buffer)):
                decoded += len(block)
                yield block
    except soundfile.SoundFileError as error:
        raise InputError(path, "is truncated or damaged: decoding stopped partway") from error
    if stated_frames is not None and decoded < stated_frames:
        raise InputError(path, _TRUNCATED)


def _ffmpeg_source(path: Path, kind: str) -> Source:
    if not (shutil.which("ffmpeg") and shutil.which("ffprobe")):
        raise InputError(
            path, f"is {kind}; install ffmpeg to decode it, or convert it to WAV or FLAC"
        )
    from pydub import AudioSegment
    from pydub.exceptions import PydubException

    try:
        # -xerror: otherwise ffmpeg decodes a truncated file as far as it goes, and succeeds.
        sound = AudioSegment.from_file(str(path.absolute()), parameters=["-nostdin", "-xerror"])
    except (PydubException, LookupError, ValueError) as error:
        cause = "is truncated or damaged, or has no sound track: ffmpeg cannot decode it"
        raise InputError(path, cause) from error
    samples = np.frombuffer(sound.raw_data, f"<i{sound.sample_width}")
    return array_source(path, samples.reshape(-1, sound.channels), sound.frame_rate)
