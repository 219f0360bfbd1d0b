"""Finds a corpus's files, and turns its text into transcripts."""

from dataclasses import replace
from functools import cache
from os import PathLike
from pathlib import Path

from htkseg.core.annotation import Annotation
from htkseg.core.errors import HtksegError
from htkseg.core.progress import Progress, some_of
from htkseg.core.transcript import Word
from htkseg.corpus import Corpus, find_corpus
from htkseg.models.trained import TrainedModel
from htkseg.output.ledger import Ledger
from htkseg.output.manifest import Manifest
from htkseg.output.tiers import users_part
from htkseg.prepare.options import CorpusOptions, TextOptions
from htkseg.text.languages import language_file
from htkseg.text.pronouncer import Pronouncer
from htkseg.text.tokens import caseless_spelling
from htkseg.text.turns import transcribe_turns


def open_corpus(path: str | PathLike[str], options: CorpusOptions, text: TextOptions) -> Corpus:
    """Pair the recordings at `path` with their transcripts, and leave out our earlier results."""

    @cache
    def manifest() -> Manifest:
        return Manifest(Path(path) if Path(path).is_dir() else Path(path).parent)

    # Results may have been written into the corpus, and must not pass for its transcripts.
    def users_tiers(name: str, grid: Annotation) -> Annotation:
        return users_part(grid, manifest().tiers(name)) if manifest().lists(name) else grid

    return find_corpus(
        path,
        phones=text.phones,
        encoding=text.encoding,
        language=language_file(text.language).stem if text.language else None,
        is_result=lambda name: manifest().owns(name),
        users_tiers=users_tiers,
        **vars(options),
    )


def transcribe_corpus(corpus: Corpus, pronouncer: Pronouncer) -> Ledger:
    """Begin a ledger, in which each utterance has its transcript or has failed."""
    transcripts, failures = {}, {}
    shared: dict[Word, Word] = {}  # one copy of each, so that a word costs a pointer
    for utterance in corpus.utterances:
        if utterance.name in corpus.faults:
            continue
        try:
            transcript = transcribe_turns(utterance, pronouncer)
        except HtksegError as error:
            failures[utterance.name] = error
            continue
        words = tuple(shared.setdefault(word, word) for word in transcript.words)
        transcripts[utterance.name] = replace(transcript, words=words)
    ledger = Ledger(corpus, transcripts)
    ledger.fail(failures)
    ledger.suspect({name: transcript.warning for name, transcript in transcripts.items()})
    return ledger


def note_text_problems(ledger: Ledger, pronouncer: Pronouncer, progress: Progress) -> None:
    """Tell the user of spare transcripts and out-of-vocabulary (OOV) words."""
    for note in ledger.corpus.notes:
        progress.note(note)
    if orphans := ledger.corpus.orphans:
        progress.note(f"Transcripts without a recording: {some_of(orphans)}")
    if substituted := pronouncer.substituted:
        pairs = some_of(f"{phone} as {nearest}" for phone, nearest in substituted.items())
        progress.note(f"The model lacks some of the language's phones, so it aligns {pairs}")
    for note in (warnings := unread_notes(ledger)):
        progress.note(note)
    if unknown := ledger.unknown_words:
        listed = some_of(word for word, _ in unknown.most_common())
        progress.note(f"Not in the lexicon, so aligned as spoken noise: {listed}")
        total = sum(len(set(transcript.words)) for transcript in ledger.transcripts.values())
        if unknown.total() > total / 2 and not warnings:
            progress.note(
                "Most words are unknown. Give their --language, or a --lexicon that has them, "
                "or --phones if the transcripts are phones."
            )
    if not pronouncer.unexpected_oovs:
        return
    progress.note(f"Not in the lexicon, so guessed: {some_of(pronouncer.guessed)}")
    if pronouncer.uses_english_g2p:
        labels = {word.label for text in ledger.transcripts.values() for word in text.words}
        words = {caseless_spelling(label) for label in labels if label}
        if len(pronouncer.guessed) > len(words) / 2:
            progress.note(
                "Most words are unknown, and were read as English. Give their --language, "
                "or a --lexicon, or --phones if the transcripts are phones."
            )


def unread_notes(ledger: Ledger) -> list[str]:
    """Return a note if some transcripts could hardly be read, such as those in another script."""
    warned = [(name, text.warning) for name, text in ledger.transcripts.items() if text.warning]
    others = f" (and {len(warned) - 1} more)" if warned[1:] else ""
    return [f"In {name}{others}, {warning}" for name, warning in warned[:1]]


def restrict_to_model(
    ledger: Ledger, model: TrainedModel, text: TextOptions, progress: Progress
) -> None:
    """Keep to the model's phones, and tell the user which ones it lacks."""
    used = ledger.phones
    if lacking := sorted(used - model.hmms.phones.keys()):
        progress.note(f"The model lacks these phones: {some_of(lacking)}")
        if len(lacking) > len(used) / 2:
            advice = (
                "Leave out --phones if the transcripts are words."
                if text.phones
                else "Give --phones if the transcripts are written in those, "
                "or else a --lexicon that uses them."
            )
            progress.note(f"Its phones are {some_of(model.phones)}. {advice}")
        ledger.restrict_to(model.hmms.phones)
