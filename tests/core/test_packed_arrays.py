import numpy as np
import pytest

from htkseg.core.errors import OutputError
from htkseg.core.packed_arrays import PackedArrays


@pytest.mark.parametrize("lengths", [(3, 0, 2), (0,)])
@pytest.mark.parametrize("row", [(), (4,)])
def test_arrays_come_back_from_disk_together_or_alone(lengths, row, tmp_path):
    rng = np.random.default_rng(0)
    arrays = [rng.normal(size=(length, *row)).astype(np.float32) for length in lengths]
    packed = PackedArrays.of(arrays, tmp_path / "0.npy")
    np.testing.assert_equal(packed.load(), arrays)
    np.testing.assert_equal([packed.load_one(i) for i in range(len(arrays))], arrays)
    np.testing.assert_equal(np.load(tmp_path / "0.npy"), np.concatenate(arrays))


def test_a_file_that_was_cut_short_is_an_error(tmp_path):
    packed = PackedArrays.of([np.ones(100)], path := tmp_path / "0.npy")
    path.write_bytes(path.read_bytes()[:-8])
    with pytest.raises(OutputError, match="cut short"):
        packed.load()
