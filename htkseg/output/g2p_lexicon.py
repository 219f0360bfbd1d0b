"""Telling the user which pronunciations were guessed, in a lexicon that they can correct."""

from collections.abc import Mapping
from pathlib import Path

from htkseg.core.errors import OutputError
from htkseg.core.progress import Progress, some_of
from htkseg.output.guard import GuardedFolder
from htkseg.output.ledger import Ledger
from htkseg.prepare.reading import Lexicons, lexicon_sources
from htkseg.text.g2p import Variants
from htkseg.text.pronouncer import Pronouncer
from htkseg.text.tokens import caseless_spelling

GUESSED = "guessed.dict"

_HEADING = (
    ";;; Guessed pronunciations: word, probability, phones.\n"
    ";;; Correct them, and pass this file back with --lexicon.\n"
)


def note_g2p_words(pronouncer: Pronouncer, ledger: Ledger, progress: Progress) -> None:
    if not pronouncer.guessed:
        return
    progress.note(f"Not in the lexicon, so guessed: {some_of(pronouncer.guessed)}")
    if pronouncer.uses_english_g2p:
        labels = {word.label for text in ledger.transcripts.values() for word in text.words}
        words = {caseless_spelling(label) for label in labels if label}
        if len(pronouncer.guessed) > len(words) / 2:
            progress.note(
                "Most words are unknown, and were read as English. Give --recipe or --lexicon "
                "for their language, or --phones if the transcripts are phones."
            )


def write_g2p_lexicon(
    guessed: Mapping[str, Variants],
    folder: Path,
    given: Lexicons,
    overwrite: bool,
    progress: Progress,
) -> None:
    """A list that the user has edited, or that this run read, is kept, and the run goes on."""
    if not guessed:
        return
    path = folder / GUESSED
    lines = (
        f"{word}\t{float(f'{variant.probability:.3g}')}\t{' '.join(variant.phones)}\n"
        for word, variants in sorted(guessed.items())
        for variant in variants
    )
    try:
        if any(Path(source).resolve() == path.resolve() for source in lexicon_sources(given)):
            raise OutputError(f"{path} is in use as a lexicon; move it to get a new one")
        guard = GuardedFolder(folder, overwrite=overwrite, phones=False)
        guard.require_writable(GUESSED)
        guard.write(GUESSED, [(_HEADING + "".join(lines)).encode()])
    except OutputError as error:
        progress.note(f"The guessed pronunciations were not written. {error}")
    else:
        progress.note(f"Check the guessed pronunciations in {path}")
