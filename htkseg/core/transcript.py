"""What may have been said: the words in order, each with its possible pronunciations."""

from dataclasses import dataclass
from typing import NamedTuple

SPOKEN_NOISE = "spn"


class Turn(NamedTuple):
    """What one speaker says before the next begins, at a time that is not known."""

    text: str
    speaker: str | None = None


class Pronunciation(NamedTuple):
    """One pronunciation variant of a word, and its probability."""

    phones: tuple[str, ...]
    probability: float = 1.0


class Word(NamedTuple):
    """One word of a transcript, with its pronunciation variants.

    `label` is the user's spelling, or None in a transcript of phones, where each phone stands as a
    word. `pause_after` says that the transcript marks a silence after it.

    `speaker` is given where speakers take turns within one transcript. Words in brackets have
    the whole bracket as their `tag`: either they are spoken, or the tag stands for a noise.
    `stressed` has its pronunciations with stress on their vowels, where results are to show it.
    In a long recording, `located` says whether the search through all of it found the word.
    """

    label: str | None
    pronunciations: tuple[Pronunciation, ...]
    pause_after: bool = False
    speaker: str | None = None
    tag: str | None = None
    stressed: tuple[tuple[str, ...], ...] = ()
    located: bool | None = None

    @property
    def spelling(self) -> str:
        return self.label or " ".join(self.pronunciations[0].phones)


@dataclass(frozen=True)
class Transcript:
    """The words of a recording: at least one. A pause may fall at either end and between any two.

    `unknown` lists the words that became spoken noise. `warning` is a sentence for the user, if
    so much of the text could not be read that the result cannot be trusted.
    """

    words: tuple[Word, ...]
    unknown: tuple[str, ...] = ()
    warning: str = ""

    @property
    def phones(self) -> set[str]:
        """The phones of every pronunciation, and spoken noise if a bracket may be one."""
        return {SPOKEN_NOISE for word in self.words if word.tag} | {
            phone
            for word in self.words
            for variant in word.pronunciations
            for phone in variant.phones
        }
