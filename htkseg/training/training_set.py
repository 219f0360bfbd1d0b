"""A refiner's training set on the run's workers, any of which may crash on an example."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, final

from htkseg.core.workspace import Divisible, Workspace
from htkseg.refine.protocol import Example, TrainingSet


class ExampleLostError(Exception):
    """A refiner counts on a result for each example, so it must start again without this one."""


@final
@dataclass(frozen=True)
class _Named(Divisible):
    recordings: tuple[str, ...]  # one, or none if the task is no single example's
    task: Any

    @property
    def names(self) -> tuple[str, ...]:
        return self.recordings

    def only(self, names: Collection[str]) -> "_Named":
        return self


def training_set_of(
    examples: Mapping[str, Example], classes: Mapping[str, str], workspace: Workspace
) -> TrainingSet:
    """Make a training set of the examples whose recordings have not crashed a worker."""
    names = {example.waveform: name for name, example in examples.items()}

    def named(task: Any) -> _Named:
        first = task[0] if isinstance(task, tuple) else task
        return _Named((names[first.waveform],) if isinstance(first, Example) else (), task)

    def map_tasks(function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[Any]:
        results = list(workspace.map(partial(_call, function), list(map(named, tasks)), 0))
        if len(results) < len(tasks):
            raise ExampleLostError
        return results

    left = [example for name, example in examples.items() if name not in workspace.lost]
    return TrainingSet(left, classes, map_tasks)


def _call(function: Callable[[Any], Any], named: _Named) -> Any:
    return function(named.task)
