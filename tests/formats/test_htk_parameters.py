import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from htkseg.core.errors import InputError
from htkseg.formats.htk_parameters import format_parameters, kind_code, kind_name, read_parameters
from tests.damage import damaged
from tools.make_parity_fixtures import STORED

FEATURES = np.arange(6, dtype=np.float32).reshape(3, 2) / 7
PLAIN = format_parameters(FEATURES, "MFCC_0", 10)


@pytest.mark.parametrize(
    ("kind", "code"), [("MFCC_0_D_A", 8966), ("PLP_0_D_A_Z", 11019), ("LPCEPSTRA_E", 67)]
)
def test_kinds_have_the_codes_of_the_htk_book(kind, code):
    assert (kind_code(kind), kind_code(kind.lower()), kind_name(code)) == (code, code, kind)


@pytest.mark.parametrize("kind", ["MFC", "MFCC_X", "MFCC_DA", ""])
def test_an_unknown_kind_is_refused(kind):
    with pytest.raises(ValueError, match="parameter kinds"):
        kind_code(kind)


@pytest.mark.parametrize("frames", [0, 3])
def test_what_is_written_reads_back(tmp_path, frames):
    (path := tmp_path / "a").write_bytes(format_parameters(FEATURES[:frames], "MFCC_C_K", 2.5))
    assert struct.unpack(">iihh", path.read_bytes()[:12]) == (frames, 25000, 8, 6)
    np.testing.assert_array_equal(read_parameters(path), FEATURES[:frames])


def test_compressed_without_a_checksum(tmp_path):
    data = bytearray((STORED / "plp-compressed.htk").read_bytes())
    data[10] &= ~0x10
    (path := tmp_path / "a").write_bytes(data[:-2])
    assert (read_parameters(path) == read_parameters(STORED / "plp-compressed.htk")).all()


@pytest.mark.parametrize("name", ["plp.htk", "plp-compressed.htk"])
def test_a_changed_bit_fails_the_checksum(tmp_path, name):
    data = bytearray((STORED / name).read_bytes())
    data[200] ^= 1
    (path := tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match="checksum"):
        read_parameters(path)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (None, "does not exist"),
        (b"", "not an HTK parameter file"),
        (b"some words in a text file", "not an HTK parameter file"),
        (PLAIN[:-1], "has 35 bytes, but its HTK header promises 36"),
        (struct.pack(">iihhh", 1, 625, 2, 0, 0), "holds WAVEFORM data"),
    ],
)
def test_bad_files_are_explained(tmp_path, data, cause):
    if data is not None:
        (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        read_parameters(tmp_path / "a")


COMPRESSED = struct.pack(">iihh2fh", 5, 100000, 2, 6 | 0o2000, 2, 1, 7)


def test_a_scale_of_zero_is_refused(tmp_path):
    (path := tmp_path / "a").write_bytes(COMPRESSED[:12] + bytes(4) + COMPRESSED[16:])
    with pytest.raises(InputError, match="scale of compression"):
        read_parameters(path)


@given(st.sampled_from([PLAIN, COMPRESSED]).flatmap(lambda d: damaged(d, [b"\x7f\xff\xff\xff"])))
def test_any_file_is_refused_or_round_trips(tmp_path_factory, data):
    (path := tmp_path_factory.getbasetemp() / "parameters").write_bytes(data)
    try:
        features = read_parameters(path)
    except InputError as error:
        assert error.path == path
    else:
        path.write_bytes(format_parameters(features, "USER", 10))
        np.testing.assert_array_equal(read_parameters(path), features)
