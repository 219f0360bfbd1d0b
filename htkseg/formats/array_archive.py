"""Zip archives of arrays and text, read without trusting any size that they claim."""

import io
import math
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from htkseg.core.errors import InputError

MAX_MEMBERS = 10_000
# What zipfile raises, by where the damage lies. This module's own is ValueError.
DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
)

_CHUNK = 1 << 20
_LONGEST_DIRECTORY = 4 * _CHUNK
_TOO_MANY = f"has more than {MAX_MEMBERS:,} members"
# As `np.save` writes plain numbers and text. No other type is read, so nothing is unpickled.
_NPY_HEADER = re.compile(
    rb"\x93NUMPY\x01\x00..\{'descr': '(?P<type>[<>|](?:f[248]|[iu][1248]|b1|U[1-9]\d{0,5}))', "
    rb"'fortran_order': (?P<fortran>True|False), 'shape': \((?P<shape>[\d, ]{0,99})\), \} *\n",
    re.DOTALL,
)


def archive_bytes(members: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in members.items():
            # A bare ZipInfo has a fixed date, so the same members are the same bytes.
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def array_bytes(array: NDArray[Any]) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, array, allow_pickle=False)
    return buffer.getvalue()


class Archive:
    """Members are only ever read into memory, and never beyond their stated `sizes`."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self.sizes = {member.filename: member.file_size for member in archive.infolist()}

    def read(self, name: str) -> bytearray:
        # zipfile unpacks the other methods without a bound.
        if self._archive.getinfo(name).compress_type not in (
            zipfile.ZIP_STORED,
            zipfile.ZIP_DEFLATED,
        ):
            raise ValueError(f"{name} is packed by an unknown method")
        data = bytearray()
        with self._archive.open(name) as member:
            while chunk := member.read(_CHUNK):
                data += chunk
        return data

    def array(self, name: str) -> NDArray[Any]:
        data = self.read(name)
        header = _NPY_HEADER.match(data)
        if header is None:
            raise ValueError(f"{name} is not a plain array of numbers or text")
        kind = np.dtype(header["type"].decode())
        shape = tuple(map(int, header["shape"].replace(b",", b" ").split()))
        if math.prod(shape) * kind.itemsize != len(data) - header.end():
            raise ValueError(f"{name} does not hold the array that its header promises")
        flat = np.frombuffer(data, kind, offset=header.end())
        array = flat.reshape(shape, order="F" if header["fortran"] == b"True" else "C")
        return np.require(array, kind.newbyteorder("="), "A")


class _SmallReads(io.FileIO):
    """zipfile takes in the whole directory with one read, and then parses all of it."""

    def read(self, size: int | None = -1, /) -> bytes:
        if size is not None and size > _LONGEST_DIRECTORY:
            raise InputError(str(self.name), _TOO_MANY)
        return super().read(size)


@contextmanager
def open_archive(path: Path) -> Iterator[Archive]:
    with _SmallReads(path) as file, zipfile.ZipFile(file) as archive:
        if len(archive.infolist()) > MAX_MEMBERS:
            raise InputError(path, _TOO_MANY)
        yield Archive(archive)


def packed(folder: str, arrays: dict[str, NDArray[Any]]) -> dict[str, bytes]:
    """Return the arrays as members of an archive, in `folder`, which ends with a slash."""
    return {f"{folder}{name}.npy": array_bytes(array) for name, array in arrays.items()}


def unpacked(archive: Archive, folder: str) -> dict[str, NDArray[Any]]:
    """Return the arrays that `packed` put in this folder."""
    return {
        name.removeprefix(folder).removesuffix(".npy"): archive.array(name)
        for name in archive.sizes
        if name.startswith(folder)
    }
