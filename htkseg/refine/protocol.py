"""What the pipeline asks of a refiner."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import Annotated, Any, TypeAlias

from numpy.typing import NDArray
from pydantic import AfterValidator, PlainSerializer, PlainValidator

from htkseg.core.arrays import Floats
from htkseg.core.labels import labelled_times
from htkseg.core.segmentation import Segmentation
from htkseg.core.settings import Method, parse_method
from htkseg.features.settings import FeatureSettings
from htkseg.features.speakers import Norm

# What a refiner has learned. Arrays of numbers or text, which a model stores without pickle.
Parameters: TypeAlias = dict[str, NDArray[Any]]

MAX_REFINERS = 100  # in one list, with all that they hold
DEEPEST_REFINER = 5  # each level learns again for every fold of the level above


class Needs(IntEnum):
    """What a refiner must be shown before it can work."""

    NOTHING = 0
    SPEECH = 1  # with automatic boundaries
    LABELS = 2


@dataclass(frozen=True, eq=False)
class Waveform:
    """A recording, and its speaker's norms for the front ends that want them.

    `source` is the samples or, so that many can be held at once, a function that reads them.
    """

    source: Floats | Callable[[], Floats]
    rate: int
    norms: Mapping[FeatureSettings, Norm] = field(default_factory=dict)

    @property
    def samples(self) -> Floats:
        """The samples as float32, with full scale at 1."""
        return self.source() if callable(self.source) else self.source


@dataclass(frozen=True, eq=False)
class Example:
    """A recording to learn from. `automatic` is the best that was done without its labels.

    One that the user corrected also has those `labels`, in which some phones may be DISPUTED,
    and a `proposal`: what the refiner would be given, by systems that saw no labels of its `fold`.
    """

    waveform: Waveform
    automatic: Segmentation
    labels: Segmentation | None = None
    proposal: Segmentation | None = None
    fold: int = 0

    @property
    def best(self) -> Segmentation:
        return self.labels or self.automatic

    @property
    def given(self) -> Segmentation:
        return self.proposal or self.automatic

    @cached_property
    def truth(self) -> Floats:
        """The labelled time of each boundary of `given`; NaN at its ends and where they differ."""
        assert self.labels is not None
        return labelled_times(self.given, self.labels)


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """The recordings that a refiner is fitted on.

    `classes` has the class of each phone. `map` is like the built-in, on all workers.

    A task about one example is that example, or a tuple that begins with it.
    `is_refined` says that the proposals have been through other refiners.
    `ipa` has the phones as the recipe reads them. If it is empty, their symbols must tell.
    """

    examples: Sequence[Example]
    classes: Mapping[str, str]
    map: Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]] = map
    is_refined: bool = False
    ipa: Mapping[str, str] = field(default_factory=dict)

    @property
    def labelled(self) -> list[Example]:
        return [example for example in self.examples if example.labels is not None]


class Refiner(Method):
    """The base of everything that moves boundaries after the search.

    A subclass sets `name`, has a field for each of its keys in a recipe, and overrides `refine`.
    `register_refiner` makes it known. It must keep no state, since it runs on several threads.

    Attributes
    ----------
    name : str
        What recipes call it.

    Examples
    --------
    >>> class Still(htkseg.Refiner):
    ...     name = "still"
    ...     sweeps: int = 1
    ...
    ...     def refine(self, waveform, segmentation, parameters):
    ...         return segmentation
    >>> Still(sweeps=3).as_written()
    {'still': {'sweeps': 3}}
    """

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        # The first release called this hook `validate_knowledge`. Either name overrides both.
        names = "validate_parameters", "validate_knowledge"
        if hook := next((vars(cls)[name] for name in names if name in vars(cls)), None):
            for name in names:
                setattr(cls, name, hook)

    @property
    def needs(self) -> Needs:
        """What `learn` must be given: nothing, aligned speech, or corrected labels."""
        return Needs.NOTHING

    @property
    def inner(self) -> tuple["Refiner", ...]:
        """The refiners that it was given to run."""
        return ()

    def normalised_front_ends(self, rate: int) -> tuple[FeatureSettings, ...]:
        """Return the front ends that `Waveform.norms` must cover."""
        return ()

    def learn(self, training_set: TrainingSet) -> Parameters:
        """Fit the refiner, and return its parameters.

        It is always called, but with no examples if the refiner needs nothing.
        """
        return {}

    def validate_parameters(self, parameters: Parameters) -> None:
        """Raise ValueError unless `refine` can safely use this, which was read from a file."""

    validate_knowledge = validate_parameters

    def learns_like(self, other: "Refiner") -> bool:
        """Return whether what `other` learned serves this one too."""
        return self == other

    def summary(self, parameters: Parameters) -> str:
        """Return a note for the user on what was learned, or an empty string."""
        return ""

    def refine(
        self, waveform: Waveform, segmentation: Segmentation, parameters: Parameters
    ) -> Segmentation:
        """Return the same labels in the same order, with better times and no empty interval.

        Parameters
        ----------
        waveform
            The recording, with its float32 `samples` and their `rate`.
        segmentation : Segmentation
            The boundaries so far. Use its `moved_to` for the result.
        parameters : dict
            The arrays that `learn` returned.
        """
        raise NotImplementedError


# The names of the first release, which refiners written for it import.
Knowledge, Lesson, Sound = Parameters, TrainingSet, Waveform


# By name. registry.py fills it, since some refiners hold others and so import this module.
REFINERS: dict[str, type[Refiner]] = {}


def _parse(written: Any) -> Method:
    return parse_method(written, REFINERS, "refiner")


AnyRefiner = Annotated[Refiner, PlainValidator(_parse), PlainSerializer(Refiner.as_written)]


def _within_limits(refiners: tuple[Refiner, ...]) -> tuple[Refiner, ...]:
    level, count = refiners, 0
    for _ in range(DEEPEST_REFINER):
        count += len(level)
        level = tuple(inner for refiner in level for inner in refiner.inner)
    if level:
        raise ValueError(f"refiners are nested more than {DEEPEST_REFINER} deep")
    if count > MAX_REFINERS:
        raise ValueError(f"there are more than {MAX_REFINERS} refiners")
    return refiners


Refiners = Annotated[tuple[AnyRefiner, ...], AfterValidator(_within_limits)]
