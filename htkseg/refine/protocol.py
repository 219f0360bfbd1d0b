"""What the pipeline asks of a refiner."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from numpy.typing import NDArray

from htkseg.core.arrays import Floats
from htkseg.core.segmentation import Segmentation
from htkseg.core.settings import Method
from htkseg.features.settings import FeatureSettings
from htkseg.features.speakers import Norm

# What a refiner has learned. Arrays of numbers or text, which a model stores without pickle.
Knowledge: TypeAlias = dict[str, NDArray[Any]]


@dataclass(frozen=True, eq=False)
class Sound:
    """A recording's float32 samples, and its speaker's norms for the front ends that want them."""

    samples: Floats
    rate: int
    norms: Mapping[FeatureSettings, Norm] = field(default_factory=dict)


class Example(NamedTuple):
    """A recording, and the best boundaries known for it."""

    sound: Sound
    segmentation: Segmentation


class Refiner(Method):
    """A refiner is its settings. It keeps labels and their order, and leaves no interval empty."""

    def normalised_front_ends(self, rate: int) -> tuple[FeatureSettings, ...]:
        """The front ends that `Sound.norms` must cover."""
        return ()

    @property
    def learns(self) -> bool:
        return type(self).learn is not Refiner.learn

    def learn(self, examples: Iterable[Example], classes: Mapping[str, str]) -> Knowledge:
        """`classes` gives the class of each phone that has one."""
        return {}

    def refine(
        self, sound: Sound, segmentation: Segmentation, knowledge: Knowledge
    ) -> Segmentation:
        raise NotImplementedError
