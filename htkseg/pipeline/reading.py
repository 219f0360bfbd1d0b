"""How a run reads its corpus: where the files are, and how their text becomes phones."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path

from htkseg.core.errors import AlignmentError
from htkseg.core.progress import Progress
from htkseg.core.transcript import Transcript
from htkseg.corpus import Corpus, find_corpus
from htkseg.pipeline.recipe import Recipe
from htkseg.text.lexicon import Lexicon, load_lexicon
from htkseg.text.transcribe import transcribe_phones, transcribe_words


def open_corpus(
    path: str | PathLike[str],
    phones: bool,
    speakers: str,
    encoding: str | None,
    channel: int | None,
) -> Corpus:
    corpus = find_corpus(path, phones=phones, speakers=speakers, encoding=encoding)
    utterances = tuple(replace(u, encoding=encoding, channel=channel) for u in corpus.utterances)
    return replace(corpus, utterances=utterances)


def open_lexicon(
    source: str | PathLike[str], encoding: str | None, progress: Progress | None
) -> Lexicon:
    lexicon = load_lexicon(source if isinstance(source, str) else Path(source), encoding=encoding)
    if progress and lexicon.guessed_encoding:
        progress.note(f"{source} is not Unicode, and was read as {lexicon.guessed_encoding}")
    return lexicon


def transcriber(recipe: Recipe, lexicon: Lexicon | None) -> Callable[[str], Transcript]:
    """Reads words through the lexicon or, without one, phones."""
    if lexicon is None:
        return partial(transcribe_phones, silence=frozenset(recipe.silence))
    return partial(transcribe_words, lexicon=lexicon)


def within(transcript: Transcript, phones: Collection[str]) -> Transcript:
    """Without the pronunciations that need other phones. Raises if a word has none left."""
    lacking = {phone for phone in transcript.phones if phone not in phones}
    if not lacking:
        return transcript
    words = []
    for word in transcript.words:
        ways = tuple(way for way in word.pronunciations if lacking.isdisjoint(way.phones))
        if not ways:
            needed = " ".join(sorted(lacking.intersection(word.pronunciations[0].phones)))
            use = f", which '{word.label}' needs" if word.label else ""
            raise AlignmentError(f"the model has no phone {needed}{use}")
        words.append(word._replace(pronunciations=ways))
    return replace(transcript, words=tuple(words))
