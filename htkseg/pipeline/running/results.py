"""The stream of utterances' results, on its way from the workers to the result folder."""

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import TypeVar

from htkseg.core.errors import AlignmentError
from htkseg.core.segmentation import Segmentation
from htkseg.core.workspace import Workspace

_Result = TypeVar("_Result")

Results = Iterable[tuple[str, Segmentation | AlignmentError]]


def each_result(
    stage: str,
    names: Collection[str],
    work: Callable[[list[str]], Iterable[tuple[str, _Result | AlignmentError]]],
    workspace: Workspace,
) -> Iterator[tuple[str, _Result | AlignmentError]]:
    """As `workspace.once_each`, with an error for each that crashed its worker."""
    answered = set()
    for name, result in workspace.once_each(stage, names, work):
        answered.add(name)
        yield name, result
    for name in names:
        if name not in answered:
            yield name, AlignmentError(workspace.lost[name])
