"""Prints how the shipped models cope with long recordings and imperfect transcripts."""

import argparse
import tempfile
from pathlib import Path

import numpy as np

import htkseg
from benchmarks.measure import print_table
from htkseg.core.annotation import SILENCE_SYMBOLS
from htkseg.core.labels import labelled_times, segmentation_of
from htkseg.core.segmentation import CONFIDENCE_REACH
from htkseg.corpus import find_corpus
from htkseg.formats.labels import read_labels
from tools.robustness import trials, wrong_transcripts
from tools.robustness.material import Bench, in_noise, sentences_of

MODELS = ("universal", "english")


def least_confident(timit: Path) -> list[str]:
    """With the phones given, and the default recipe trained on them."""
    truths = {u.name: u.transcript for u in find_corpus(timit, phones=True).utterances}
    confidence, misses = [], []
    for outcome in htkseg.align_corpus(timit, phones=True).outcomes:
        if (found := outcome.segmentation) and (path := truths[outcome.file]):
            labels = segmentation_of(
                read_labels(path, "phones"), (), found.duration, SILENCE_SYMBOLS
            )
            distances = abs(found.times - labelled_times(found, labels))
            confidence.append(found.confidence[np.isfinite(distances)])
            misses.append(distances[np.isfinite(distances)] > CONFIDENCE_REACH)
    ranked = np.concatenate(misses)[np.argsort(np.concatenate(confidence))]
    share = 100 * ranked[: len(ranked) // 5].sum() / ranked.sum()
    return ["Phones given: errors over 20 ms in the least confident fifth (%)", f"{share:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.robustness", description=__doc__)
    parser.add_argument("timit", type=Path)
    timit = parser.parse_args().timit
    if not timit.is_dir():
        parser.error(f"no folder {timit}; give one with TIMIT=path")
    clean = sentences_of(timit)
    with tempfile.TemporaryDirectory(prefix="htkseg-robustness-") as folder:
        scratch = Path(folder)
        conditions = (
            ("TIMIT's words", clean, (*wrong_transcripts.TRIALS, *trials.TRIALS)),
            ("The same in noise", in_noise(clean, scratch / "noisy"), wrong_transcripts.TRIALS),
        )
        for title, sentences, chosen in conditions:
            rows = [["Trial", *MODELS]]
            benches = [Bench(m, sentences, Path(tempfile.mkdtemp(dir=scratch))) for m in MODELS]
            for trial in chosen:
                results = [trial(bench) for bench in benches]
                rows += [[what, *(each[what] for each in results)] for what in results[0]]
            print_table(title, rows)
    print_table(
        "The recipe default on TIMIT's phones", [["Trial", "Result"], least_confident(timit)]
    )


if __name__ == "__main__":
    main()
