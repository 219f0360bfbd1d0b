"""Values by recording that are made only where and when they are used."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeVar

_Value = TypeVar("_Value")


class Derived(Mapping[str, _Value]):
    """A mapping that computes `make(sources[name])` on each lookup, and keeps no value.

    A graph is a hundred times the size of its transcript, so a corpus's are never all held.
    """

    def __init__(self, make: Callable[[Any], _Value], sources: Mapping[str, Any]) -> None:
        self.make, self.sources = make, sources

    def __getitem__(self, name: str) -> _Value:
        return self.make(self.sources[name])

    def __contains__(self, name: object) -> bool:
        return name in self.sources

    def __iter__(self) -> Iterator[str]:
        return iter(self.sources)

    def __len__(self) -> int:
        return len(self.sources)


def part_of(values: Mapping[str, _Value], names: Iterable[str]) -> Mapping[str, _Value]:
    """Return the entries with these names, in this order, without making any derived value."""
    if isinstance(values, Derived):
        return Derived(values.make, part_of(values.sources, names))
    return {name: values[name] for name in names if name in values}
