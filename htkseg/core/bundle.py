"""The arrays of a shard, which wait on disk so that memory does not grow with the corpus."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from htkseg.core.errors import working_files_in


@dataclass(frozen=True, eq=False)
class Bundle:
    """One array for each recording of a shard, joined, and kept on disk if given a path."""

    store: Path | NDArray[Any]
    ends: tuple[int, ...]

    @classmethod
    def of(cls, arrays: Sequence[NDArray[Any]], path: Path | None) -> "Bundle":
        joined = np.concatenate(arrays)
        ends = tuple(np.cumsum([len(array) for array in arrays]).tolist())
        if path is None:
            return cls(joined, ends)
        # A worker that was given up for dead may still be writing the same file.
        temporary = path.with_name(f"{secrets.token_hex(8)}.npy")
        with working_files_in(path.parent):
            try:
                np.save(temporary, joined)
                temporary.replace(path)
            finally:
                temporary.unlink(missing_ok=True)
        return cls(path, ends)

    def load(self) -> list[NDArray[Any]]:
        """Copies, which the caller may change."""
        joined = _read(self.store) if isinstance(self.store, Path) else self.store.copy()
        return np.split(joined, self.ends[:-1])

    def load_one(self, index: int) -> NDArray[Any]:
        """One of the arrays, which must not be changed."""
        joined = _read(self.store, "r") if isinstance(self.store, Path) else self.store
        return np.asarray(joined[(0, *self.ends)[index] : self.ends[index]])


def _read(path: Path, mapped: Literal["r"] | None = None) -> NDArray[Any]:
    with working_files_in(path.parent):
        return np.load(path, mmap_mode=mapped)
