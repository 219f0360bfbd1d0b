from pathlib import Path

import numpy as np
import pytest
import soundfile

from htkseg.corpus import find_corpus


@pytest.fixture
def tree(tmp_path):
    """Builds a corpus of empty files, and of files with the given text or bytes."""

    def build(blank, filled=None):
        for name, content in (dict.fromkeys(blank, "") | (filled or {})).items():
            path = tmp_path / "corpus" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / "corpus"

    return build


@pytest.fixture
def read(tree):
    """Finds the corpus of these transcripts, beside ten seconds of audio named like the first."""

    def find(files, **options):
        root = tree([], files)
        stem = Path(next(iter(files))).name.partition(".")[0]
        soundfile.write(root / f"{stem}.wav", np.zeros(10_000), 1000)
        return find_corpus(root, **options)

    return find


@pytest.fixture
def said(read):
    """Lists the speaker and the text of each turn and, where it is timed, its middle."""

    def list_turns(files, **options):
        corpus = read(files, **options)
        assert (corpus.failures, corpus.faults, corpus.orphans) == ((), {}, ())
        turns = []
        for each in sorted(corpus.utterances, key=lambda each: each.part and each.part.start):
            if each.part:
                middle = round((each.part.start + each.part.end) / 2, 1)
                turns.append((each.part.tier, each.text, middle))
            else:
                turns += [(t.speaker, t.text) for t in each.turns] or [(None, each.text)]
        return turns

    return list_turns
