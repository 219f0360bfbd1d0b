"""HTK's parameter files, and the codes of its parameter kinds."""

import struct
from os import PathLike

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.core.errors import InputError
from htkseg.fileio.files import GIGABYTE, read_bytes

UNITS_A_SECOND = 10_000_000  # HTK counts time in 100 ns

_BASES = (
    *("WAVEFORM", "LPC", "LPREFC", "LPCEPSTRA", "LPDELCEP", "IREFC"),
    *("MFCC", "FBANK", "MELSPEC", "USER", "DISCRETE", "PLP"),
)
_BASE_MASK = 0o77
_FLAGS = {qualifier: 0o100 << bit for bit, qualifier in enumerate("ENDACZK0VT")}
_INTEGER_BASES = ("WAVEFORM", "IREFC", "DISCRETE")
_HEADER = struct.Struct(">iihH")
_SCALING_ROWS = 4  # a compressed file counts its two float vectors as four frames
_CHECKSUM_MODULUS = 36897
_LARGEST = 4 * GIGABYTE


def kind_code(kind: str) -> int:
    """The code of a name such as MFCC_0_D_A. Raises ValueError if HTK has no such kind."""
    base, *qualifiers = kind.upper().split("_")
    if base not in _BASES or not set(qualifiers) <= set(_FLAGS):
        raise ValueError(f"'{kind}' is not one of HTK's parameter kinds")
    return _BASES.index(base) + sum(_FLAGS[qualifier] for qualifier in set(qualifiers))


def kind_name(code: int) -> str:
    """The name of a code. Raises ValueError if HTK has no such kind."""
    if code & _BASE_MASK >= len(_BASES):
        raise ValueError(f"{code} is not the code of one of HTK's parameter kinds")
    qualifiers = [qualifier for qualifier in "E0NDATZCKV" if code & _FLAGS[qualifier]]
    return "_".join((_BASES[code & _BASE_MASK], *qualifiers))


def format_parameters(features: Floats, kind: str, shift_ms: float) -> bytes:
    """A plain file with a row for each frame: not compressed, and with no checksum."""
    frames, size = features.shape
    code = kind_code(kind) & ~(_FLAGS["C"] | _FLAGS["K"])
    header = _HEADER.pack(frames, round(shift_ms * UNITS_A_SECOND / 1000), 4 * size, code)
    return header + features.astype(">f4").tobytes()


def read_parameters(path: str | PathLike[str]) -> Floats:
    """One float32 row a frame, from a plain or compressed file. A checksum is verified."""
    data = read_bytes(path, _LARGEST)
    rows, row_bytes, code = _header(path, data)
    end = _HEADER.size + rows * row_bytes
    expected = end + 2 * bool(code & _FLAGS["K"])
    if len(data) != expected:
        raise InputError(path, f"has {len(data)} bytes, but its HTK header promises {expected}")
    body, checksum = data[_HEADER.size : end], data[end:]
    if checksum and int.from_bytes(body) % _CHECKSUM_MODULUS != int.from_bytes(checksum):
        raise InputError(path, "is damaged: its checksum is wrong")
    if not code & _FLAGS["C"]:
        return np.frombuffer(body, ">f4").reshape(rows, row_bytes // 4).astype(np.float32)
    scale, offset = np.frombuffer(body, ">f4", row_bytes).reshape(2, -1)
    shorts = np.frombuffer(body, ">i2").reshape(rows, -1)[_SCALING_ROWS:]
    with np.errstate(all="ignore"):
        features = ((shorts + offset) / scale).astype(np.float32)
    if not np.isfinite(features).all():
        raise InputError(path, "is damaged: its scale of compression gives no numbers")
    return features


def _header(path: str | PathLike[str], data: bytes) -> tuple[int, int, int]:
    if len(data) >= _HEADER.size:
        rows, _, row_bytes, code = _HEADER.unpack_from(data)
        min_rows, value_bytes = (_SCALING_ROWS, 2) if code & _FLAGS["C"] else (0, 4)
        if code & _BASE_MASK < len(_BASES) and rows >= min_rows and row_bytes > 0:
            if _BASES[code & _BASE_MASK] in _INTEGER_BASES or code & _FLAGS["V"]:
                raise InputError(path, f"holds {kind_name(code)} data, not feature vectors")
            if row_bytes % value_bytes == 0:
                return rows, row_bytes, code
    raise InputError(path, "is not an HTK parameter file")
