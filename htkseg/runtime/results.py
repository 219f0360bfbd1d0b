"""The stream of utterances' results, on its way from the workers to the result folder."""

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import TypeVar

from htkseg.core.errors import AlignmentError, HtksegError
from htkseg.core.segmentation import Segmentation
from htkseg.core.workspace import Workspace

_Result = TypeVar("_Result")

Results = Iterable[tuple[str, Segmentation | AlignmentError]]


def each_result(
    stage: str,
    names: Collection[str],
    work: Callable[[list[str]], Iterable[tuple[str, _Result | AlignmentError]]],
    workspace: Workspace,
    lasting: Callable[[_Result | AlignmentError], bool] | None = None,
) -> Iterator[tuple[str, _Result | AlignmentError]]:
    """Yield each name's checkpointed result, or an error for one that crashed its worker."""
    answered = set()
    for name, result in workspace.once_each(stage, names, work, lasting):
        answered.add(name)
        yield name, result
    for name in names:
        if name not in answered:
            yield name, AlignmentError(workspace.lost[name])


def require_survivors(names: Collection[str], workspace: Workspace, what: str) -> None:
    """Raise if crashes have taken every one of these recordings, which are the only `what`."""
    if names and all(name in workspace.lost for name in names):
        first = min(names)
        raise HtksegError(f"{first}: {workspace.lost[first]}, and there is no other {what}")
