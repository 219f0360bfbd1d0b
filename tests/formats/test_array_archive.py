import io
import struct
import tracemalloc
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra import numpy as arrays

from htkseg.core.errors import InputError
from htkseg.formats.array_archive import (
    DAMAGE,
    MAX_MEMBERS,
    archive_bytes,
    array_bytes,
    open_archive,
)

TYPES = arrays.floating_dtypes() | arrays.integer_dtypes() | arrays.unicode_string_dtypes(min_len=1)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("archive") / "archive"


def array_in(path, data):
    path.write_bytes(data)
    with open_archive(path) as archive:
        return archive.array("a")


@given(arrays.arrays(TYPES, arrays.array_shapes(min_dims=0, min_side=0, max_side=3)))
def test_any_plain_array_reads_back(path, array):
    for written in array, array.T:
        found = array_in(path, archive_bytes({"a": array_bytes(written)}))
        np.testing.assert_array_equal(found, written)
        assert found.dtype.isnative and found.flags.writeable and found.flags.aligned


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ({"descr": "<f8", "shape": (10**6, 10**6)}, "header promises"),
        ({"descr": "<f8", "shape": (-1,)}, "not a plain array"),
        ({"descr": "<U0", "shape": (10**15,)}, "not a plain array"),
        ({"descr": "|O", "shape": (1,)}, "not a plain array"),
        ({"descr": [("x", "<f8")], "shape": (1,)}, "not a plain array"),
    ],
)
def test_a_header_is_not_believed(path, header, cause):
    buffer = io.BytesIO()
    np.lib.format.write_array_header_1_0(buffer, header | {"fortran_order": False})
    with pytest.raises(ValueError, match=cause):
        array_in(path, archive_bytes({"a": buffer.getvalue() + bytes(8)}))


def test_a_member_is_not_unpacked_beyond_its_stated_size(path):
    size = 20_000_000
    data = archive_bytes({"a": bytes(size)}).replace(struct.pack("<I", size), struct.pack("<I", 9))
    tracemalloc.start()
    try:
        with pytest.raises(DAMAGE, match="CRC"):
            array_in(path, data)
        assert tracemalloc.get_traced_memory()[1] < size / 4
    finally:
        tracemalloc.stop()


def test_a_method_that_cannot_be_bounded_is_refused(path):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("a", array_bytes(np.zeros(1)))
    with pytest.raises(ValueError, match="unknown method"):
        array_in(path, buffer.getvalue())


@pytest.mark.parametrize("count", [MAX_MEMBERS + 1, 200_000])
def test_members_are_limited_whatever_count_is_claimed(path, count):
    data = archive_bytes({"a": b""})
    start, end = data.index(b"PK\1\2"), data.index(b"PK\5\6")
    directory = data[start:end] * count
    ending = data[end : end + 12] + struct.pack("<I", len(directory)) + data[end + 16 :]
    with pytest.raises(InputError, match="more than 10,000 members"):
        array_in(path, data[:start] + directory + ending)
