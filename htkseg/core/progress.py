"""How long work reports on itself without printing."""

from collections.abc import Iterable

_NAMED_IN_A_NOTE = 10


class Progress:
    """Ignores all news. Subclass it to show some; calls come from the calling thread."""

    def start(self, stage: str, total: float) -> None:
        """A stage of `total` units of work begins, and the one before it is over."""

    def advance(self, amount: float) -> None:
        """`amount` more units of the current stage are done."""

    def note(self, message: str) -> None:
        """Something that the user should know."""


def some_of(names: Iterable[str]) -> str:
    """Join the first few names for a note, and count the rest."""
    names = list(names)
    more = len(names) - _NAMED_IN_A_NOTE
    return ", ".join(names[:_NAMED_IN_A_NOTE]) + (f" and {more} more" if more > 0 else "")
