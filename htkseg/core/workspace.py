"""What a stage needs from the run around it: workers, room on disk, and someone to tell."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from htkseg.core.errors import OutputError
from htkseg.core.progress import Progress

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


class Workspace(Protocol):
    progress: Progress

    def map(
        self, function: Callable[[_Task], _Result], tasks: Sequence[_Task], units: float = 1
    ) -> Iterator[_Result]:
        """The results in the order of the tasks. Together they are `units` of progress."""

    def new_folder(self, name: str) -> Path | None:
        """An empty folder for one step's files, or None where all is kept in memory."""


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
        try:
            np.save(path, joined)
        except OSError as error:
            cause = error.strerror or "the disk is full"
            raise OutputError(f"{path.parent}: cannot keep working files here: {cause}") from error
        return cls(path, ends)

    def load(self) -> list[NDArray[Any]]:
        """Copies, which the caller may change."""
        joined = np.load(self.store) if isinstance(self.store, Path) else self.store.copy()
        return np.split(joined, self.ends[:-1])

    def load_one(self, index: int) -> NDArray[Any]:
        """One of the arrays, which must not be changed."""
        joined = np.load(self.store, mmap_mode="r") if isinstance(self.store, Path) else self.store
        return np.asarray(joined[(0, *self.ends)[index] : self.ends[index]])
