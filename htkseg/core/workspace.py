"""What a stage needs from the run around it: workers, room on disk, and someone to tell."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Protocol, Self, TypeVar

from htkseg.core.progress import Progress

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


class Divisible(ABC):
    """A task of several recordings, which can do without one that crashes its worker."""

    @property
    @abstractmethod
    def names(self) -> Collection[str]:
        """Its recordings."""

    @abstractmethod
    def only(self, names: Collection[str]) -> Self:
        """The task for one or more of them."""


class Workspace(Protocol):
    progress: Progress

    @property
    def jobs(self) -> int:
        """How many tasks run at once."""

    @property
    def lost(self) -> Mapping[str, str]:
        """The recordings that crashed a worker, and how. No later task is given them."""

    def map(
        self, function: Callable[[_Task], _Result], tasks: Iterable[_Task], units: float = 1
    ) -> Iterator[_Result]:
        """The results in the order of the tasks, of which only a few are taken ahead.

        The function and the tasks may be pickled. A task whose recordings are all lost has no
        result. Tasks that have a length are together `units` of progress.
        """

    def new_folder(self, name: str) -> Path | None:
        """A folder for one step's files, or None where all is kept in memory."""

    def release(self, folder: Path) -> None:
        """No later step needs this one of those folders."""

    def once(self, name: str, work: Callable[[], _Result]) -> _Result:
        """What `work` returns, or returned under this name before the run was interrupted."""

    def once_each(
        self,
        name: str,
        keys: Collection[str],
        work: Callable[[list[str]], Iterable[tuple[str, _Result]]],
        lasting: Callable[[_Result], bool] | None = None,
    ) -> Iterator[tuple[str, _Result]]:
        """As `once`, for a result a key. `work` is given the keys that have none yet.

        A result that is not `lasting`, such as a failure to read, is worked out again.
        """
