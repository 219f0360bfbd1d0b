"""Trials of whether right words are kept, and wrong ones caught."""

import random
from collections import Counter

import numpy as np

import htkseg
from htkseg.core.annotation import Segment
from htkseg.core.hmm import GARBAGE
from tools.robustness.material import Bench, share_within, spoken_words

Rows = dict[str, str]  # what was measured, and the figure

_SHARE_WRONG = 0.05
_DRAWS = 3  # since one changes too few to count on


def correct_words(bench: Bench) -> Rows:
    outcomes = bench.correct
    total = sum(len(sentence.words) for sentence in bench.sentences)
    kept = sum(len(spoken_words(outcome)) for outcome in outcomes.values())
    marked = sum(bool(_garbage(outcome)) for outcome in outcomes.values())
    return {
        f"Right transcripts: of {total} words, those lost": str(total - kept),
        f"The same: of {len(outcomes)} recordings, those with `<garbage>`": str(marked),
    }


def wrong_words(bench: Bench) -> Rows:
    rng, texts, untouched = random.Random(0), [], {}
    vocabulary = _vocabulary(bench)
    for sentence in bench.sentences:
        kept = [i for i in range(len(sentence.words)) if rng.random() >= _SHARE_WRONG]
        words = []
        for i in kept:
            words += [rng.choice(vocabulary)] * (rng.random() < _SHARE_WRONG)
            words.append(sentence.words[i].label)
        untouched[sentence.name] = kept
        texts.append(" ".join(words))
    results = bench.correct, bench.align(texts)
    before, after = (share_within(50, bench.sentences, each, untouched) for each in results)
    what = "5% of words dropped and 5% inserted: the others within 50 ms (%)"
    return {what: f"{after:.1f}, from {before:.1f}"}


def inserted(bench: Bench) -> Rows:
    caught, vocabulary = [], _vocabulary(bench)
    for seed in range(_DRAWS):
        rng, texts, extras = random.Random(seed), [], []
        for sentence in bench.sentences:
            words = sentence.text.split()
            extras.append(rng.choice(vocabulary))
            words.insert(rng.randrange(len(words) + 1), extras[-1])
            texts.append(" ".join(words))
        found = bench.align(texts)
        for sentence, text, extra in zip(bench.sentences, texts, extras, strict=True):
            placed = Counter(word.label for word in spoken_words(found[sentence.name]))
            caught.append(placed[extra] < text.split().count(extra))
    return {"A word inserted in each transcript: skipped (%)": f"{100 * np.mean(caught):.1f}"}


def dropped(bench: Bench) -> Rows:
    caught = []
    for seed in range(_DRAWS):
        rng = random.Random(seed)
        missing = [rng.choice(sentence.words) for sentence in bench.sentences]
        pairs = list(zip(bench.sentences, missing, strict=True))
        found = bench.align(" ".join(w.label for w in s.words if w is not m) for s, m in pairs)
        caught += [
            any(g.start < word.end and g.end > word.start for g in _garbage(found[sentence.name]))
            for sentence, word in pairs
        ]
    what = "A word dropped from each transcript: marked `<garbage>` (%)"
    return {what: f"{100 * np.mean(caught):.1f}"}


def swapped(bench: Bench) -> Rows:
    caught: list[bool] = []
    alarms: list[bool] = []
    sentences = bench.sentences
    for seed in range(_DRAWS):
        rng = random.Random(seed)
        wrong = set(rng.sample(sentences, len(sentences) // 10))
        found = bench.align(
            rng.choice([o.text for o in sentences if o.text != s.text]) if s in wrong else s.text
            for s in sentences
        )
        for sentence in sentences:
            (caught if sentence in wrong else alarms).append(found[sentence.name].status != "ok")
    what = "A tenth of the transcripts swapped: of those, suspect or failed"
    return {
        what: f"{sum(caught)} of {len(caught)}",
        "The same: of the others": f"{sum(alarms)} of {len(alarms)}",
    }


def _vocabulary(bench: Bench) -> list[str]:
    return [word.label for sentence in bench.sentences for word in sentence.words]


def _garbage(outcome: htkseg.Outcome) -> list[Segment]:
    words = outcome.segmentation.words if outcome.segmentation else ()
    return [word for word in words if word.label == GARBAGE]


TRIALS = (correct_words, wrong_words, inserted, dropped, swapped)
