"""Making your own refiners and training steps known to recipes."""

from typing import Any, TypeVar

from htkseg.core.errors import HtksegError
from htkseg.core.settings import Method
from htkseg.refine.protocol import Refiner
from htkseg.refine.registry import REFINERS
from htkseg.training.step import Step
from htkseg.training.steps.registry import STEPS

_Refiner = TypeVar("_Refiner", bound=Refiner)
_Step = TypeVar("_Step", bound=Step)


def register_refiner(refiner: type[_Refiner]) -> type[_Refiner]:
    """Let recipes and `refine_labels` name a refiner of your own. Use it as a decorator.

    A model that holds the refiner can be loaded only after it is registered.

    Parameters
    ----------
    refiner : type
        A subclass of `Refiner`. It may replace one of yours of the same `name`, as when a cell
        of a notebook runs again, but none of htkseg's.

    Examples
    --------
    >>> @htkseg.register_refiner
    ... class Later(htkseg.Refiner):
    ...     name = "later"
    ...     seconds: float = 0.002
    ...
    ...     def refine(self, waveform, segmentation, parameters):
    ...         times = segmentation.times.copy()
    ...         times[1:-1] += self.seconds
    ...         return segmentation.moved_to(times)
    >>> report = htkseg.refine_labels("corpus", "aligned", "later", method="later")
    >>> (score,) = htkseg.evaluate_labels("aligned", "later")
    >>> round(score.bias_ms)
    2
    """
    _register(refiner, Refiner, REFINERS)
    return refiner


def register_step(step: type[_Step]) -> type[_Step]:
    """Let a recipe's ``train`` list name a step of your own. Use it as a decorator.

    A model that was trained with the step can be loaded only after it is registered.

    Parameters
    ----------
    step : type
        A subclass of `Step`. It may replace one of yours of the same `name`, but none of htkseg's.

    Examples
    --------
    >>> @htkseg.register_step
    ... class Count(htkseg.Step):
    ...     name = "count"
    ...
    ...     def run(self, trainer, state):
    ...         print(len(trainer.transcripts), "recordings")
    ...         return state
    >>> _ = Path("count.yaml").write_text("extends: htk-baseline\\ntrain: [flat_start, count]")
    >>> model = htkseg.train_model("corpus", recipe="count.yaml", engine="builtin")
    4 recordings
    """
    _register(step, Step, STEPS)
    return step


def _register(method: object, base: type[Method], known: dict[str, Any]) -> None:
    if not (isinstance(method, type) and issubclass(method, base)):
        raise HtksegError(f"{method!r} is not a subclass of htkseg.{base.__name__}.")
    name = getattr(method, "name", None)
    if not isinstance(name, str) or not name:
        raise HtksegError(f'{method.__name__} needs a name for recipes, such as: name = "mine"')
    if name in known and known[name].__module__.startswith("htkseg."):
        raise HtksegError(
            f"htkseg has a {base.__name__.lower()} named '{name}'; choose another name."
        )
    if "<locals>" in method.__qualname__:  # checkpoints could not name it
        raise HtksegError(f"Define {method.__name__} at the top level, not inside a function.")
    known[name] = method
