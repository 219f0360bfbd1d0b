"""Each trial returns rows of a table: what was measured, and the figure."""

import random
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

import htkseg
from htkseg.formats.audio import read_audio
from htkseg.text.lexicon import load_lexicon
from tools.robustness.material import (
    RATE,
    Sentence,
    align_texts,
    errors,
    join,
    percent,
    share_within,
    shifted,
    spoken_words,
)

Rows = list[list[str]]
Clean = Mapping[str, htkseg.Outcome]

_SHARE_WRONG = 0.05
_INTRUSION = 30.125  # seconds; not a whole number of frames
_BESIDE_IT = 2


def trusting(sentences: Sequence[Sentence], clean: Clean, scratch: Path) -> Rows:
    recipe = scratch / "trusting.yaml"
    recipe.write_text("extends: english\nmismatches: {garbage: 0, skip: 0}\n")
    strict = align_texts(sentences, (s.text for s in sentences), scratch / "strict", recipe=recipe)
    return [
        [
            f"Clean transcripts, {name}: within 20 / 50 ms (%)",
            " / ".join(f"{share_within(ms, sentences, found):.1f}" for ms in (20, 50)),
        ]
        for name, found in (("trusted", strict), ("allowing for mistakes", clean))
    ]


def wrong_words(sentences: Sequence[Sentence], clean: Clean, scratch: Path) -> Rows:
    rng, texts, untouched = random.Random(0), [], {}
    vocabulary = [word.label for sentence in sentences for word in sentence.words]
    for sentence in sentences:
        kept = [i for i in range(len(sentence.words)) if rng.random() >= _SHARE_WRONG]
        words = []
        for i in kept:
            words += [rng.choice(vocabulary)] * (rng.random() < _SHARE_WRONG)
            words.append(sentence.words[i].label)
        untouched[sentence.name] = kept
        texts.append(" ".join(words))
    found = align_texts(sentences, texts, scratch / "wrong")
    before, after = (share_within(50, sentences, each, untouched) for each in (clean, found))
    what = "5% of words dropped and 5% inserted: the others within 50 ms (%)"
    return [[what, f"{after:.1f}, from {before:.1f}"]]


def swapped(sentences: Sequence[Sentence], clean: Clean, scratch: Path) -> Rows:
    """Three draws, since one swaps too few to count on."""
    caught: list[bool] = []
    alarms: list[bool] = []
    for seed in range(3):
        rng = random.Random(seed)
        wrong = set(rng.sample(sentences, len(sentences) // 10))
        texts = [
            rng.choice([o.text for o in sentences if o.text != s.text]) if s in wrong else s.text
            for s in sentences
        ]
        found = align_texts(sentences, texts, scratch / f"swapped-{seed}")
        for sentence in sentences:
            (caught if sentence in wrong else alarms).append(found[sentence.name].status != "ok")
    return [
        [
            "A tenth of the transcripts swapped: of those, suspect or failed",
            f"{sum(caught)} of {len(caught)}",
        ],
        ["The same: of the others", f"{sum(alarms)} of {len(alarms)}"],
    ]


def missing_words(sentences: Sequence[Sentence], clean: Clean, scratch: Path) -> Rows:
    """The guesser learned from most of CMUdict, so this is kinder than truly new words are."""
    cmudict, words = load_lexicon("cmudict"), sorted({w.label for s in sentences for w in s.words})
    kept = sorted(random.Random(0).sample(words, len(words) - len(words) // 10))
    entries = (
        f"{word} {' '.join(variant.phones)}\n" for word in kept for variant in cmudict.lookup(word)
    )
    (scratch / "most.dict").write_text("".join(entries))
    (scratch / "most.yaml").write_text("extends: english\nlexicon: most.dict\n")
    found = align_texts(
        sentences, (s.text for s in sentences), scratch / "most", recipe=scratch / "most.yaml"
    )
    before, after = (share_within(20, sentences, each) for each in (clean, found))
    return [
        [
            "A tenth of the words not in the lexicon: within 20 ms (%)",
            f"{after:.1f}, from {before:.1f}",
        ]
    ]


def joined(sentences: Sequence[Sentence], clean: Clean, scratch: Path) -> Rows:
    """As one recording; then with the last sentences also in its middle, untranscribed."""
    text, pieces = " ".join(s.text for s in sentences), [s.audio for s in sentences]
    starts = join(pieces, text, scratch / "joined.wav")
    whole = _aligned(scratch / "joined.wav")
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
    at, intruded = starts[middle], _aligned(scratch / "intruded.wav")
    expected = [w if w.start < at else shifted([w], _INTRUSION)[0] for w in whole]
    far = [i for i, w in enumerate(whole) if w.end < at - _BESIDE_IT or w.start > at + _BESIDE_IT]
    moves = np.array(errors(expected, intruded, far))
    return [
        [
            "All joined into one recording: within 20 ms (%)",
            f"{within:.1f}, from {share_within(20, sentences, clean):.1f}",
        ],
        [
            f"{_INTRUSION:.0f} s of other speech in it: of {len(moves)} points over "
            f"{_BESIDE_IT} s away, those moved over 1 / 20 / 100 ms",
            " / ".join(str(np.sum(~(moves <= ms))) for ms in (1, 20, 100)),
        ],
    ]


def _aligned(recording: Path) -> list[htkseg.Segment]:
    return spoken_words(htkseg.align_corpus(recording, model="english").outcomes[0])


TRIALS = (trusting, missing_words, wrong_words, swapped, joined)
