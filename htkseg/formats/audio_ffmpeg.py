"""Audio that the program ffmpeg decodes, placed on the clock that a player shows.

That clock starts with the file's earliest stream, so sound that begins after the picture, or
that has a gap in its timestamps, gets silence there. No sample is ever dropped. A first pass
lists every packet of sound with its timestamp, which also lets a stretch be read exactly.
"""

import re
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from io import BufferedReader
from pathlib import Path
from typing import cast

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.errors import InputError
from htkseg.formats.audio_source import BLOCK_FRAMES, Source, between, no_such_track, within_limits

_UNDECODABLE = "is truncated or damaged, or has no sound track: ffmpeg cannot decode it"
# Containers go by the first of ffmpeg's names for them.
_EXACTLY_TIMED = ("matroska", "mov", "flv", "mpegts")  # so a jump in their timestamps is a gap
_SEEKABLE = (*_EXACTLY_TIMED, "mp3", "aac", "wv", "amr")
_SPLICED = ("mp3", "mpegts", "mpeg")  # cut and joined at any byte, so a bad packet is normal
_SHORTEST_GAP = 0.02  # seconds; less is rounding
_LONGEST_BROADCAST_GAP = 10.0  # seconds; players take more for a change of clock
_JITTER_PACKETS = 25  # live recorders stamp some packets late, and catch up within this many
_RUN_UP = 0.5  # seconds that a lossy decoder gets to settle after a seek
_SEEK_MARGIN = 2.0  # seconds; a seek goes by the picture, which may be stored ahead of the sound

_CONTAINER = re.compile(
    r"^Input #0, (\w+).*?^  Duration: [^,]*(?:, start: (-?[\d.]+))?", re.M | re.S
)
_STREAM = re.compile(r"^ +Stream #0:\d+\S*: (Audio|Video|Subtitle): (.*)", re.M)
_CHANGE_OF_RATE = re.compile("frame changed from rate|Reconfiguring filter graph")
_PACKET = re.compile(rb"^0, *-?\d+, *(-?\d+), *(\d+), *(\d+),", re.M)


@dataclass(frozen=True, eq=False)
class _Track:
    """A sound track and its packets. For each, in frames: its timestamp, its length, and its
    place on the player's clock. `file_start` is the earliest stream's timestamp, in seconds."""

    command: list[str]
    path: Path
    number: int
    rate: int
    channels: int
    stamps: Ints
    lengths: Ints
    places: Ints
    file_start: float
    seekable: bool


def ffmpeg_source(path: Path, kind: str, track: int) -> Source:
    """`kind` describes the file, for the message that asks for ffmpeg."""
    if (program := find_ffmpeg()) is None:
        cure = 'install ffmpeg (pip install "htkseg[video]" does so), or convert it to WAV or FLAC'
        raise InputError(path, f"is {kind}; {cure}")
    found = _scan([program, "-nostdin", "-hide_banner", "-nostats"], path, track)
    frames = int(found.places[-1] + found.lengths[-1])
    return within_limits(Source(path, found.rate, found.channels, frames, partial(_blocks, found)))


def find_ffmpeg() -> str | None:
    """Return the ffmpeg on the path, else the one that the extra `video` installs."""
    if program := shutil.which("ffmpeg"):
        return program
    try:
        import imageio_ffmpeg

        return str(imageio_ffmpeg.get_ffmpeg_exe())
    except (ImportError, RuntimeError):
        return None


def _input(path: Path, track: int) -> list[str]:
    name = str(path.absolute())
    return ["-copyts", "-protocol_whitelist", "file", "-i", name, "-map", f"0:a:{track - 1}"]


def _scan(command: list[str], path: Path, track: int) -> _Track:
    def listing(*options: str) -> tuple[bytes, str]:
        output = ["-c:a", "pcm_s16le", "-f", "framecrc", "-"]
        arguments = [*command, *options, *_input(path, track), *output]
        done = subprocess.run(arguments, capture_output=True, check=False)
        return b"" if done.returncode else done.stdout, done.stderr.decode(errors="replace")

    # Without -xerror, ffmpeg decodes a truncated file as far as it goes, and succeeds.
    table, log = listing("-xerror")
    if (container := _CONTAINER.search(log)) is None:
        raise InputError(path, _UNDECODABLE)
    streams = _STREAM.findall(log.partition("Stream mapping:")[0])
    kinds = [kind for kind, details in streams if "(attached pic)" not in details]
    if "Audio" in kinds and not 1 <= track <= kinds.count("Audio"):
        raise no_such_track(path, kinds.count("Audio"), track)
    if not table and (container[1] in _SPLICED or "Non-monoton" in log):
        table, log = listing()
    stated_rate = re.search(rb"^#tb 0: 1/(\d+)", table, re.M)
    packets = np.array(_PACKET.findall(table), np.int64).reshape(-1, 3)
    if not (stated_rate and len(packets) and packets[0, 1]):
        raise InputError(path, _UNDECODABLE)
    stamps, durations, sizes = packets.T
    rate, channels = int(stated_rate[1]), max(round(sizes[0] / durations[0] / 2), 1)
    lengths, file_start = sizes // (2 * channels), float(container[2] or 0)
    # A start below 0 is an encoder's delay, which a player skips.
    late = max(stamps[0] - round(max(file_start, 0) * rate), 0) if len(kinds) > 1 else 0
    places = late + _places(stamps, lengths, rate, container[1])
    # Timestamps identify packets only if they always rise, and no resampler repacks the sound.
    steady = (np.diff(stamps) > lengths[:-1] / 2).all() and not _CHANGE_OF_RATE.search(log)
    seekable = container[1] in _SEEKABLE and bool(steady)
    return _Track(
        command, path, track, rate, channels, stamps, lengths, places, file_start, seekable
    )


def _places(stamps: Ints, lengths: Ints, rate: int, container: str) -> Ints:
    """Lay the packets end to end from frame 0, but for the gaps in their timestamps."""
    places = np.cumsum(lengths) - lengths
    if container not in _EXACTLY_TIMED:
        return places
    jumps = np.diff(stamps - places, prepend=stamps[0])
    if container == "mpegts":
        jumps[abs(jumps) > _LONGEST_BROADCAST_GAP * rate] = 0
    lateness = np.pad(np.cumsum(jumps), (0, _JITTER_PACKETS - 1), "edge")
    lasting = np.lib.stride_tricks.sliding_window_view(lateness, _JITTER_PACKETS).min(axis=1)
    silences, silence = [], 0
    for late in lasting.tolist():
        silence = late if late > silence + _SHORTEST_GAP * rate else silence
        silences.append(silence)
    return places + np.array(silences)


def _blocks(track: _Track, first: int, stop: int | None) -> Iterator[Floats]:
    packet = int(np.searchsorted(track.places, first, "right")) - 1
    if track.seekable and packet > 0:
        stamp = (track.stamps[packet - 1] + track.stamps[packet]) / 2 / track.rate
        if (target := stamp - track.file_start - _SEEK_MARGIN) > 0:
            # A seek that lands too late selects nothing, and the file is read from the top.
            select = f"aselect='gt(t,{stamp:.6f})*lt(start_t,{stamp - _RUN_UP:.6f})'"
            with _decoder(track, ["-noaccurate_seek", "-ss", f"{target:.6f}"], select) as pipe:
                if pipe.peek(1):
                    place = int(track.places[packet])
                    yield from between(_placed(track, pipe, packet, place), place, first, stop)
                    return
    with _decoder(track, [], "anull") as pipe:
        yield from between(_placed(track, pipe, 0, 0), 0, first, stop)


@contextmanager
def _decoder(track: _Track, seek: list[str], audio_filter: str) -> Iterator[BufferedReader]:
    output = ["-af", audio_filter, "-ar", str(track.rate), "-ac", str(track.channels)]
    command = [
        *track.command,
        *seek,
        *_input(track.path, track.number),
        *output,
        "-f",
        "f32le",
        "-",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            yield cast(BufferedReader, process.stdout)
        finally:
            process.kill()


def _placed(track: _Track, pipe: BufferedReader, packet: int, position: int) -> Iterator[Floats]:
    """Yield the clock's frames from `position` on, given a pipe that starts with `packet`."""
    starts = track.places[packet:]
    ends = starts + track.lengths[packet:]
    after_gap = np.flatnonzero(starts[1:] > ends[:-1]) + 1
    for start, end in zip(starts[[0, *after_gap]], ends[[*after_gap - 1, -1]], strict=True):
        for at in range(position, start, BLOCK_FRAMES):
            yield np.zeros((min(start - at, BLOCK_FRAMES), track.channels), np.float32)
        for at in range(start, end, BLOCK_FRAMES):
            size = 4 * track.channels * min(end - at, BLOCK_FRAMES)
            if len(data := pipe.read(size)) < size:
                raise InputError(track.path, _UNDECODABLE)
            yield np.frombuffer(data, "<f4").reshape(-1, track.channels)
        position = end
