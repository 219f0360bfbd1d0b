"""Recognising an audio file by its content, and choosing the decoder for it."""

from functools import lru_cache
from pathlib import Path
from typing import BinaryIO

from htkseg.core.errors import InputError
from htkseg.fileio.files import size_of_file, unreadable
from htkseg.formats import audio_headers
from htkseg.formats.audio_ffmpeg import ffmpeg_source
from htkseg.formats.audio_sndfile import chained_source, sndfile_header, sndfile_source
from htkseg.formats.audio_source import TRUNCATED, Source, no_such_track
from htkseg.formats.mp3_frames import survey_mp3

_UNFINISHED = "holds more audio than its header says, as when a recorder is cut off; repair it"
_SHORTENED_ULAW = (
    "is a SPHERE file of µ-law samples compressed with Shorten, which ffmpeg cannot decode; "
    "convert it with the Linguistic Data Consortium's sph2pipe: sph2pipe -p -f wav IN.sph OUT.wav"
)
_MP3_FRAME = 1152  # samples, at most
# An encoder's header frame, delay and padding, which libsndfile leaves out of a stated length.
_MP3_OVERHEAD = 4 * _MP3_FRAME


def file_source(path: Path, track: int | None = None) -> Source:
    """Open a sound track, counted from 1 and by default the first, if the file is whole."""
    size_of_file(path)  # refuses pipes and devices
    try:
        status = path.stat()
        version = (status.st_ino, status.st_size, status.st_ctime_ns)
        return _recognised(path, 1 if track is None else track, version)
    except OSError as error:
        raise unreadable(path, error) from error


@lru_cache(maxsize=16)  # this may scan the file, which each of its many stretches must not repeat
def _recognised(path: Path, track: int, version: object) -> Source:
    with path.open("rb") as file:
        _require_whole(file, path)
        if kind := audio_headers.ffmpeg_format(file):
            return ffmpeg_source(path, kind, track)
        if (header := sndfile_header(path)) is None:
            if audio_headers.has_audio_signature(file):
                return ffmpeg_source(path, "damaged, or has an unusual codec", track)
            raise InputError(path, "is not audio in any known format")
        if track != 1:
            raise no_such_track(path, 1, track)
        if header.format == "OGG" and len(links := audio_headers.ogg_links(file)) > 1:
            return chained_source(path, links)
        if header.subtype == "MPEG_LAYER_III":
            # libsndfile stops at the length that it expects, which may be a fraction of the whole.
            mp3 = survey_mp3(file, audio_headers.wav_data_start(file))
            if mp3.mixed or (mp3.states_length and mp3.samples > header.frames + _MP3_OVERHEAD):
                return ffmpeg_source(path, "several MP3 files joined", track)
            if not mp3.states_length:
                if mp3.samples > header.frames + _MP3_FRAME:
                    kind = "an MP3 file of variable bit rate and unstated length"
                    return ffmpeg_source(path, kind, track)
                return sndfile_source(path, header, estimated=True)
    return sndfile_source(path, header)


def _require_whole(file: BinaryIO, path: Path) -> None:
    if not file.read(1):
        raise InputError(path, "is empty")
    if audio_headers.is_truncated(file):
        raise InputError(path, TRUNCATED)
    if audio_headers.outlasts_its_header(file):
        raise InputError(path, _UNFINISHED)
    if audio_headers.is_shortened_ulaw(file):
        raise InputError(path, _SHORTENED_ULAW)
