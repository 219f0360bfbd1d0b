"""Trials of what tolerance, words outside the lexicon and long recordings cost in accuracy."""

import random
from pathlib import Path

import numpy as np

import htkseg
from htkseg.formats.audio import read_audio
from htkseg.text.lexicon import load_lexicon
from tools.robustness.material import (
    RATE,
    Bench,
    errors,
    join,
    percent,
    share_within,
    shifted,
    spoken_words,
)
from tools.robustness.wrong_transcripts import Rows

_INTRUSION = 30.125  # seconds; not a whole number of frames
_BESIDE_IT = 2


def trusting(bench: Bench) -> Rows:
    strict = bench.align((s.text for s in bench.sentences), strict=True)
    return {
        f"Right transcripts, {name}: within 20 / 50 ms (%)": " / ".join(
            f"{share_within(ms, bench.sentences, found):.1f}" for ms in (20, 50)
        )
        for name, found in (("with `--strict`", strict), ("allowing for mistakes", bench.correct))
    }


def missing_words(bench: Bench) -> Rows:
    """The G2P learned from most of CMUdict, so this is kinder than truly new words are."""
    sentences, scratch = bench.sentences, bench.scratch
    cmudict, words = load_lexicon("cmudict"), sorted({w.label for s in sentences for w in s.words})
    kept = sorted(random.Random(0).sample(words, len(words) - len(words) // 10))
    entries = (
        f"{word} {' '.join(variant.phones)}\n" for word in kept for variant in cmudict.lookup(word)
    )
    (scratch / "most.dict").write_text("".join(entries))
    (scratch / "most.yaml").write_text("lexicon: most.dict\n")
    found = bench.align((s.text for s in sentences), recipe=scratch / "most.yaml")
    before, after = (share_within(20, sentences, each) for each in (bench.correct, found))
    what = "A tenth of the words not in the lexicon: within 20 ms (%)"
    return {what: f"{after:.1f}, from {before:.1f}"}


def joined(bench: Bench) -> Rows:
    """As one recording; then with the last sentences also in its middle, untranscribed."""
    sentences, scratch = bench.sentences, bench.scratch
    text, pieces = " ".join(s.text for s in sentences), [s.audio for s in sentences]
    starts = join(pieces, text, scratch / "joined.wav")
    whole = _aligned(scratch / "joined.wav", bench.model)
    truth = [
        w for s, start in zip(sentences, starts, strict=False) for w in shifted(s.words, start)
    ]
    scored = np.repeat([s.is_scored for s in sentences], [len(s.words) for s in sentences])
    within = percent(errors(truth, whole, np.flatnonzero(scored).tolist()), 20)

    middle = len(pieces) // 2 + 3
    talk = np.concatenate([read_audio(piece, RATE).samples for piece in pieces[:-16:-1]])
    join(
        [*pieces[:middle], talk[: round(_INTRUSION * RATE)], *pieces[middle:]],
        text,
        scratch / "intruded.wav",
    )
    at, intruded = starts[middle], _aligned(scratch / "intruded.wav", bench.model)
    expected = [w if w.start < at else shifted([w], _INTRUSION)[0] for w in whole]
    far = [i for i, w in enumerate(whole) if w.end < at - _BESIDE_IT or w.start > at + _BESIDE_IT]
    moves = np.array(errors(expected, intruded, far))
    apart = share_within(20, sentences, bench.correct)
    return {
        "All joined into one recording: within 20 ms (%)": f"{within:.1f}, from {apart:.1f}",
        "The same: words lost": str(len(truth) - len(whole)),
        f"{_INTRUSION:.0f} s of other speech in it: boundaries over {_BESIDE_IT} s away that moved "
        "over 1 / 20 / 100 ms": " / ".join(str(np.sum(~(moves <= ms))) for ms in (1, 20, 100)),
    }


def _aligned(recording: Path, model: str) -> list[htkseg.Segment]:
    return spoken_words(htkseg.align_corpus(recording, model=model).outcomes[0])


TRIALS = (trusting, missing_words, joined)
