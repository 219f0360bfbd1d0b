"""How long work reports on itself without printing."""


class Progress:
    """Ignores all news. Subclass it to show some; calls come from the calling thread."""

    def start(self, stage: str, total: float) -> None:
        """A stage of `total` units of work begins, and the one before it is over."""

    def advance(self, amount: float) -> None:
        """`amount` more units of the current stage are done."""

    def note(self, message: str) -> None:
        """Something that the user should know."""


class Quiet(Progress):
    """Passes on only the notes."""

    def __init__(self, shown: Progress) -> None:
        self._shown = shown

    def note(self, message: str) -> None:
        self._shown.note(message)
