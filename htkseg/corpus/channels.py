"""Which channel of a recording each speaker is heard on."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from htkseg.core.errors import HtksegError
from htkseg.core.labels import composed

# A channel, "tiers", "NAME=N", several of those, or the channel of each speaker by name.
ChannelChoice = int | str | Sequence[int | str] | Mapping[str, int] | None


@dataclass(frozen=True)
class Channels:
    """A speaker's name decides first, then the order of tiers, then the `default`."""

    default: int | None = None
    by_order: bool = False
    by_name: Mapping[str, int] = field(default_factory=dict)

    def of(self, tier: str | None, position: int) -> int | None:
        """`position` counts the speakers' tiers from 1."""
        if tier is None:
            return self.default
        return self.by_name.get(composed(tier), position if self.by_order else self.default)

    def unused(self, tiers: Iterable[str]) -> list[str]:
        """The names that were given a channel, but are none of these."""
        return sorted(self.by_name.keys() - set(map(composed, tiers)))


def parse_channels(choice: ChannelChoice) -> Channels:
    if choice is None:
        return Channels()
    if isinstance(choice, Mapping):
        items = [f"{name}={number}" for name, number in choice.items()]
    elif isinstance(choice, Sequence) and not isinstance(choice, str):
        items = [str(item) for item in choice]
    else:
        items = [str(choice)]
    numbers: dict[str, int] = {}
    for item in items:
        if item == "tiers":
            continue
        name, equals, number = (each.strip() for each in item.rpartition("="))
        if not number.isdecimal() or int(number) < 1 or (equals and not name):
            raise HtksegError(
                f"There is no channel {item!r}: give a number from 1, NAME=N for a speaker, "
                "or 'tiers' for a channel to each speaker in turn."
            )
        if numbers.setdefault(composed(name), int(number)) != int(number):
            raise HtksegError(f"Two channels are given for {name or 'all speakers'}; keep one.")
    return Channels(numbers.pop("", None), "tiers" in items, numbers)
