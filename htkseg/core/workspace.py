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
        """The names of the task's recordings."""

    @abstractmethod
    def only(self, names: Collection[str]) -> Self:
        """Return the same task for only these recordings."""


class Workspace(Protocol):
    """The workers, the folders and the checkpoints of one run."""

    progress: Progress

    @property
    def jobs(self) -> int:
        """How many tasks run at once."""

    @property
    def stage(self) -> str:
        """The stage that is under way, as the log names it."""

    @property
    def lost(self) -> Mapping[str, str]:
        """The recordings that crashed a worker, and how. No later task is given them."""

    def map(
        self, function: Callable[[_Task], _Result], tasks: Iterable[_Task], units: float = 1
    ) -> Iterator[_Result]:
        """Run `function` on the workers, a few tasks ahead, and yield the results in order.

        The function and the tasks may be pickled. A task whose recordings are all lost has no
        result. Tasks that have a length are together `units` of progress.
        """

    def new_folder(self, name: str) -> Path | None:
        """Make a folder for one step's files, or return None where all is kept in memory."""

    def release(self, folder: Path) -> None:
        """Delete a folder from `new_folder` that no later step needs, unless the user keeps
        them."""

    def once(self, name: str, work: Callable[[], _Result]) -> _Result:
        """Run `work` and checkpoint its result, or return the result that an interrupted run
        kept."""

    def once_each(
        self,
        name: str,
        keys: Collection[str],
        work: Callable[[list[str]], Iterable[tuple[str, _Result]]],
        lasting: Callable[[_Result], bool] | None = None,
    ) -> Iterator[tuple[str, _Result]]:
        """Yield and checkpoint a result for each key. `work` is given the keys that have none yet.

        A result that is not `lasting`, such as a failure to read, is worked out again.
        """
