"""Transcripts in which speakers take turns at times that are not known."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from htkseg.core.errors import AlignmentError
from htkseg.core.transcript import Transcript, Word
from htkseg.core.utterance import Utterance


def transcribe_turns(utterance: Utterance, transcribe: Callable[[str], Transcript]) -> Transcript:
    """Return the transcript of an utterance. If it has turns, each word has its speaker."""
    whole = transcribe(utterance.text)
    words: list[Word] = []
    for turn in utterance.turns:
        with suppress(AlignmentError):  # the whole was read, so this turn merely has no words
            words += [word._replace(speaker=turn.speaker) for word in transcribe(turn.text).words]
    return replace(whole, words=tuple(words)) if words else whole
