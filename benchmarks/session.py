"""A corpus made ready, so that single stages can be timed on it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import htkseg
from htkseg.prepare.corpus import open_corpus
from htkseg.prepare.opening import OutputOptions, open_session
from htkseg.prepare.options import CorpusOptions, TextOptions
from htkseg.prepare.session import Session
from htkseg.prepare.setup import choose_setup
from htkseg.runtime.opening import RunOptions


@contextmanager
def open_corpus_for(
    model: htkseg.Model, corpus: Path, engine: str, jobs: int | None = None
) -> Iterator[Session]:
    """Yield a session whose transcripts are read and whose audio is decoded."""
    text, progress = TextOptions(), htkseg.Progress()
    found = open_corpus(corpus, CorpusOptions(), text)
    setup = choose_setup(model._trained, None, text, progress)
    run = RunOptions("bench", corpus, jobs=jobs)
    with open_session(found, setup, engine, run, OutputOptions(), progress) as session:
        session.load_audio()
        yield session
