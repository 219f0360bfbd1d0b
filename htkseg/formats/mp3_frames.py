"""The true length of MP3 audio, from the headers of its frames."""

import mmap
import re
from typing import BinaryIO, NamedTuple

_MPEG1_KILOBITS = (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320)
_MPEG2_KILOBITS = (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160)
# By the version bits of a frame: its length in samples, its sample rates and its bit rates.
_MPEG_VERSIONS = {
    3: (1152, (44100, 48000, 32000), _MPEG1_KILOBITS),
    2: (576, (22050, 24000, 16000), _MPEG2_KILOBITS),
    0: (576, (11025, 12000, 8000), _MPEG2_KILOBITS),
}
_FRAME_OR_TAG = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]|ID3[\2-\4]\0.[\0-\x7f]{4}", re.DOTALL)
_TAG_HEADER = 10  # bytes
_MONO = 3


class Mp3Survey(NamedTuple):
    """`samples` counts one channel. `mixed` says that the rate or the channels change.

    Unless a Xing or Info frame `states_length`, libsndfile only estimates it.
    """

    samples: int
    mixed: bool
    states_length: bool


class _Frame(NamedTuple):
    size: int
    samples: int
    layout: tuple[int, bool]  # the sample rate, and whether it is mono


def survey_mp3(file: BinaryIO, offset: int) -> Mp3Survey:
    """Walk the Layer III frames from the byte `offset`, past the tags between joined files."""
    samples, layouts, states_length = 0, set(), False
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        while (offset := _next_run(data, offset)) < len(data):
            if not samples:
                states_length = re.search(b"Xing|Info", data[offset : offset + 64]) is not None
            while frame := _frame_at(data, offset):
                layouts.add(frame.layout)
                samples += frame.samples
                offset += frame.size
    return Mp3Survey(samples, len(layouts) > 1, states_length)


def _next_run(data: mmap.mmap, offset: int) -> int:
    """Find three like frames in a row, since a picture in a tag may hold what looks like one."""
    while found := _FRAME_OR_TAG.search(data, offset):
        start = found.start()
        if found[0].startswith(b"ID3"):
            size = sum(byte << 7 * i for i, byte in enumerate(reversed(found[0][6:])))
            offset = start + _TAG_HEADER + size
        elif (
            (first := _frame_at(data, start))
            and (second := _frame_at(data, start + first.size))
            and (third := _frame_at(data, start + first.size + second.size))
            and first.layout == second.layout == third.layout
        ):
            return start
        else:
            offset = start + 1
    return len(data)


def _frame_at(data: mmap.mmap, offset: int) -> _Frame | None:
    header = data[offset : offset + 4]
    if len(header) < 4 or header[0] != 0xFF or header[1] & 0xE6 != 0xE2:
        return None
    version, rate_index, bit_rate_index = header[1] >> 3 & 3, header[2] >> 2 & 3, header[2] >> 4
    if version not in _MPEG_VERSIONS or rate_index == 3 or bit_rate_index in (0, 15):
        return None
    samples, rates, kilobits = _MPEG_VERSIONS[version]
    size = 125 * samples * kilobits[bit_rate_index - 1] // rates[rate_index] + (header[2] >> 1 & 1)
    return _Frame(size, samples, (rates[rate_index], header[3] >> 6 == _MONO))
