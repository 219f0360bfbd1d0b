"""What the headers of audio files tell that libsndfile does not pass on.

It reads a truncated file as a shorter one, and has one error for all that it cannot open.
"""

import mmap
import os
import re
import struct
from itertools import pairwise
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
_OGG_FIRST_PAGE = b"OggS\0\2"
_FFMPEG_FORMATS = (
    (rb"....(ftyp|moov|mdat|wide)", "an M4A, MP4 or QuickTime file"),
    (rb"\x1a\x45\xdf\xa3", "a WebM or Matroska file"),
    (rb"\x30\x26\xb2\x75", "a Windows Media file"),
    (rb"RIFF....AVI ", "an AVI file"),
    (rb"\x00\x00\x01[\xba\xb3]", "an MPEG video"),
    # A capture may start inside a packet. Camcorders add four bytes to each.
    (
        rb"(?!RIF|RF64|FORM|riff|caff|\.snd).{0,191}?G((.{187}G){4}|(.{191}G){4})",
        "a transport stream",
    ),
    (rb"\x06\x0e\x2b\x34\x02\x05\x01\x01\x0d\x01\x02", "an MXF file"),
    (rb"OggS.{24}Speex   ", "a Speex file"),
    (rb"FLV\x01", "a Flash video"),
    (rb"\x0b\x77", "an AC-3 file"),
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
        return _data_chunk(file, head)[1] > size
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
    end = _data_chunk(file, head)[1]
    if not end or size - end < _MIN_LOST_BYTES:
        return False
    rest = _read_at(file, end, _MIN_LOST_BYTES)
    follower = _CHUNK_OR_TAG.match(rest)
    if follower and int.from_bytes(follower[1] or b"", "little") <= size - end:
        return False
    return any(rest)


def is_shortened_ulaw(file: BinaryIO) -> bool:
    """Whether this is a SPHERE file of µ-law samples that are compressed with Shorten."""
    coding = rb"NIST_1A.*sample_coding -s\d+ m?u-?law, *embedded-shorten"
    return re.match(coding, _read_at(file, 0, 1024), re.DOTALL) is not None


def wav_data_start(file: BinaryIO) -> int:
    """Return the offset of a WAV file's samples, or 0 for any other file."""
    head = _read_at(file, 0, 1024)
    return _data_chunk(file, head)[0] if head[:4] == b"RIFF" else 0


def ogg_links(file: BinaryIO) -> list[range]:
    """Return the bytes of each of the Ogg files that were joined to make this one."""
    starts, next_page = [], -1
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        page = data.find(_OGG_FIRST_PAGE, 0)
        while page >= 0:
            if page != next_page:  # streams that play together have their first pages in a row
                starts.append(page)
            next_page = page + _ogg_page_size(data[page : page + 27 + 255])
            page = data.find(_OGG_FIRST_PAGE, page + 1)
        return [range(*pair) for pair in pairwise([*starts, len(data)])]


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


def _data_chunk(file: BinaryIO, head: bytes) -> tuple[int, int]:
    """Return the offsets at which the samples start and should end, each 0 if unknown."""
    order, wanted = _CHUNKED[head[:4]]
    offset = 12
    while len(header := _read_at(file, offset, 8)) == 8:
        name, size = struct.unpack(order + "4sI", header)
        offset += 8
        if name == wanted:
            if head[12:16] == b"ds64":
                return offset, offset + int.from_bytes(head[28:36], "little")
            return offset, 0 if _is_placeholder(size) else offset + size
        if not name.strip(b"\0"):
            break
        offset += size + size % 2
    return 0, 0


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
    return page >= 0 and page + _ogg_page_size(tail[page:]) <= len(tail)


def _ogg_page_size(page: bytes) -> int:
    """A page has 27 bytes of header, which end with the length of its table of packet sizes."""
    body = 27 + sum(page[26:27])
    return body + sum(page[27:body])
