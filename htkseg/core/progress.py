"""How long work reports on itself without printing."""

from collections.abc import Iterable

_NAMED_IN_A_NOTE = 10


class Progress:
    """Receives the news of long work, and ignores it. Subclass it to show some.

    Give an instance as ``progress=``. Its methods are called on your own thread.

    Examples
    --------
    >>> class Stages(htkseg.Progress):
    ...     def start(self, stage, total):
    ...         self.last = stage
    >>> report = htkseg.align_corpus("talk.wav", model=model, progress=(stages := Stages()))
    >>> stages.last
    'Aligning'
    """

    def start(self, stage: str, total: float) -> None:
        """A stage begins, and the one before it is over.

        Parameters
        ----------
        stage : str
            Its name, for the user to read.
        total : float
            How many units of work it has.
        """

    def advance(self, amount: float) -> None:
        """More of the current stage is done.

        Parameters
        ----------
        amount : float
            How many more units.
        """

    def note(self, message: str) -> None:
        """There is something that the user should know, such as unknown words.

        Parameters
        ----------
        message : str
            One or more whole sentences.
        """


def some_of(names: Iterable[str]) -> str:
    """Join the first few names for a note, and count the rest."""
    names = list(names)
    more = len(names) - _NAMED_IN_A_NOTE
    return ", ".join(names[:_NAMED_IN_A_NOTE]) + (f" and {more} more" if more > 0 else "")
