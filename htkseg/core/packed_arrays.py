"""The arrays of a shard, which wait on disk so that memory does not grow with the corpus."""

import errno
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from htkseg.core.errors import working_files_in


class _Saved(NamedTuple):
    """An .npy file, with what its header says, which is slow to parse."""

    path: Path
    offset: int
    dtype: np.dtype[Any]
    row_shape: tuple[int, ...]

    @classmethod
    def of(cls, array: NDArray[Any], path: Path) -> "_Saved":
        # A worker that was given up for dead may still be writing the same file.
        temporary, array = path.with_name(secrets.token_hex(8)), np.ascontiguousarray(array)
        with working_files_in(path.parent):
            try:
                with temporary.open("wb") as file:
                    header = np.lib.format.header_data_from_array_1_0(array)
                    np.lib.format.write_array_header_1_0(file, header)
                    offset = file.tell()
                    file.write(array.data)
                temporary.replace(path)
            finally:
                temporary.unlink(missing_ok=True)
        return cls(path, offset, array.dtype, array.shape[1:])

    def rows(self, first: int, stop: int) -> NDArray[Any]:
        rows = np.empty((stop - first, *self.row_shape), self.dtype)
        with working_files_in(self.path.parent), self.path.open("rb") as file:
            file.seek(self.offset + first * rows[:1].nbytes)
            if rows.size and file.readinto(rows.data) != rows.nbytes:
                raise OSError(errno.EIO, f"{self.path.name} has been cut short")
        return rows


@dataclass(frozen=True, eq=False)
class PackedArrays:
    """One array for each recording of a shard, joined, and kept on disk if given a path."""

    store: Any  # the joined array, or where it is saved
    ends: tuple[int, ...]

    @classmethod
    def of(cls, arrays: Sequence[NDArray[Any]], path: Path | None) -> "PackedArrays":
        joined = np.concatenate(arrays)
        ends = tuple(np.cumsum([len(array) for array in arrays]).tolist())
        return cls(joined if path is None else _Saved.of(joined, path), ends)

    def load(self) -> list[NDArray[Any]]:
        """Return a copy of each recording's array, which the caller may change."""
        return np.split(self._rows(0, self.ends[-1]), self.ends[:-1])

    def load_one(self, index: int) -> NDArray[Any]:
        return self._rows((0, *self.ends)[index], self.ends[index])

    def _rows(self, first: int, stop: int) -> NDArray[Any]:
        if isinstance(self.store, _Saved):
            return self.store.rows(first, stop)
        return self.store[first:stop].copy()
