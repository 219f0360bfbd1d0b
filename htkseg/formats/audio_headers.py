"""What the headers of audio files tell that libsndfile does not pass on.

It reads a truncated file as a shorter one, and has one error for all that it cannot open.
"""

import os
import re
import struct
from typing import BinaryIO

# The byte order of chunk sizes, and the chunk that holds the samples.
_CHUNKED = {
    b"RIFF": ("<", b"data"),
    b"RF64": ("<", b"data"),
    b"RIFX": (">", b"data"),
    b"FORM": (">", b"SSND"),
}
# Programs that write to a pipe cannot go back, and leave a size at or just under 2 or 4 GiB.
_PLACEHOLDER_SIZES = (range(0x7F000000, 0x80000001), range(0xFFFFF000, 0x100000000))
_MIN_LOST_BYTES = 1 << 15  # about a second of audio; less may be a writer's litter
_CHUNK_OR_TAG = re.compile(rb"\0?(?:ID3|APETAGEX|(?!RIFF)[A-Za-z_][ -~]{3}(....))", re.DOTALL)
_LONGEST_OGG_PAGE = 65307
_MPEG1_KILOBITS = (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320)
_MPEG2_KILOBITS = (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160)
# By the version bits of a frame: its length in samples, its sample rates and its bit rates.
_MPEG_VERSIONS = {
    3: (1152, (44100, 48000, 32000), _MPEG1_KILOBITS),
    2: (576, (22050, 24000, 16000), _MPEG2_KILOBITS),
    0: (576, (11025, 12000, 8000), _MPEG2_KILOBITS),
}
_FFMPEG_FORMATS = (
    (rb"....(ftyp|moov|mdat|wide)", "an M4A, MP4 or QuickTime file"),
    (rb"\x1a\x45\xdf\xa3", "a WebM or Matroska file"),
    (rb"\x30\x26\xb2\x75", "a Windows Media file"),
    (rb"RIFF....AVI ", "an AVI file"),
    (rb"\x00\x00\x01[\xba\xb3]", "an MPEG video"),
    (rb"#!AMR", "an AMR file"),
    (rb"\xff[\xf0\xf1\xf8\xf9]", "an AAC file"),
    (rb"wvpk", "a WavPack file"),
    (rb"NIST_1A.*embedded-shorten", "a SPHERE file compressed with Shorten"),
)
_AUDIO_SIGNATURE = re.compile(rb"RIF[FX]|RF64|FORM|NIST_1A|fLaC|OggS|ID3|caff|\.snd")


def is_truncated(file: BinaryIO) -> bool:
    """Whether a WAV, AIFF, AU, CAF, SPHERE or Ogg file stops before its stated end."""
    size = os.fstat(file.fileno()).st_size
    head = _read_at(file, 0, 1024)
    signature = head[:4]
    if signature in _CHUNKED and head[8:12] in (b"WAVE", b"AIFF", b"AIFC"):
        return _chunked_end(file, head) > size
    if signature == b".snd" and len(head) >= 12:
        offset, length = struct.unpack_from(">II", head, 4)
        return not _is_placeholder(length) and offset + length > size
    if signature == b"riff":  # Wave64, whose placeholder is the largest 64-bit integer
        return size < int.from_bytes(head[16:24], "little") < 1 << 62
    if signature == b"caff":
        return _caf_end(file) > size
    if signature == b"NIST":
        return _sphere_end(head) > size
    if signature == b"OggS":
        return not _ends_ogg_stream(_read_at(file, max(0, size - _LONGEST_OGG_PAGE), size))
    return False


def outlasts_its_header(file: BinaryIO) -> bool:
    """Whether samples follow the stated end of a WAV file, as when a recorder lost its power."""
    size, head = os.fstat(file.fileno()).st_size, _read_at(file, 0, 1024)
    # libsndfile itself reads to the end where the outer size is the 8 that it starts a file with.
    if head[:4] != b"RIFF" or head[8:12] != b"WAVE" or head[4:8] == b"\x08\0\0\0":
        return False
    end = _chunked_end(file, head)
    if not end or size - end < _MIN_LOST_BYTES:
        return False
    rest = _read_at(file, end, _MIN_LOST_BYTES)
    follower = _CHUNK_OR_TAG.match(rest)
    if follower and int.from_bytes(follower[1] or b"", "little") <= size - end:
        return False
    return any(rest)


def mp3_states_its_length(file: BinaryIO) -> bool:
    """Without a Xing or Info frame, libsndfile only estimates the length of an MP3 file."""
    return re.search(b"Xing|Info", _read_at(file, _mp3_start(file), 64)) is not None


def count_mp3_samples(file: BinaryIO) -> int:
    """The samples a channel in the unbroken run of Layer III frames that starts the file."""
    offset, samples = _mp3_start(file), 0
    while len(header := _read_at(file, offset, 4)) == 4:
        version, rate_index, bit_rate_index = header[1] >> 3 & 3, header[2] >> 2 & 3, header[2] >> 4
        is_frame = header[0] == 0xFF and header[1] & 0xE6 == 0xE2 and version in _MPEG_VERSIONS
        if not (is_frame and rate_index < 3 and 0 < bit_rate_index < 15):
            break
        length, rates, kilobits = _MPEG_VERSIONS[version]
        padding = header[2] >> 1 & 1
        offset += 125 * length * kilobits[bit_rate_index - 1] // rates[rate_index] + padding
        samples += length
    return samples


def ffmpeg_format(file: BinaryIO) -> str | None:
    """A description of the file, if it is of a kind that only ffmpeg decodes."""
    head = _read_at(file, 0, 1024)
    return next((name for sign, name in _FFMPEG_FORMATS if re.match(sign, head, re.DOTALL)), None)


def has_audio_signature(file: BinaryIO) -> bool:
    return _AUDIO_SIGNATURE.match(_read_at(file, 0, 8)) is not None


def _read_at(file: BinaryIO, offset: int, count: int) -> bytes:
    file.seek(offset)
    return file.read(count)


def _is_placeholder(size: int) -> bool:
    return any(size in sizes for sizes in _PLACEHOLDER_SIZES)


def _chunked_end(file: BinaryIO, head: bytes) -> int:
    """The offset at which the samples should end, or 0 if the header does not say."""
    order, wanted = _CHUNKED[head[:4]]
    offset = 12
    while len(header := _read_at(file, offset, 8)) == 8:
        name, size = struct.unpack(order + "4sI", header)
        offset += 8
        if name == wanted:
            if head[12:16] == b"ds64":
                return offset + int.from_bytes(head[28:36], "little")
            return 0 if _is_placeholder(size) else offset + size
        if not name.strip(b"\0"):
            break
        offset += size + size % 2
    return 0


def _caf_end(file: BinaryIO) -> int:
    offset = 8
    while len(header := _read_at(file, offset, 12)) == 12:
        name, size = struct.unpack(">4sq", header)
        if not 0 <= size < 1 << 48:  # -1 stands for "to the end of the file"
            break
        offset += 12 + size
        if name == b"data":
            return offset
    return 0


def _mp3_start(file: BinaryIO) -> int:
    tag = _read_at(file, 0, 10)
    if not tag.startswith(b"ID3") or len(tag) < 10:
        return 0
    return 10 + sum(byte << shift for byte, shift in zip(tag[6:], (21, 14, 7, 0), strict=True))


def _sphere_end(head: bytes) -> int:
    header_size = re.match(rb"NIST_1A\s+(\d+)", head)
    if header_size is None or b"embedded-" in head:
        return 0
    fields = dict(re.findall(rb"(\w+) -(?:i|s\d+) (\d+)", head))
    frame_size = int(fields.get(b"sample_n_bytes", 2)) * int(fields.get(b"channel_count", 1))
    return int(header_size[1]) + int(fields.get(b"sample_count", 0)) * frame_size


def _ends_ogg_stream(tail: bytes) -> bool:
    """Whether the last page is whole. Recorders often omit the end-of-stream flag itself."""
    page = tail.rfind(b"OggS\0")
    if page < 0 or len(tail) < page + 27:
        return False
    body = page + 27 + tail[page + 26]
    return body + sum(tail[page + 27 : body]) <= len(tail)
