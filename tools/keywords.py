"""Prints the ATR report's table of garbage model by grammar, measured on TIMIT.

The keywords are the two longest words of each sentence, and the model is the shipped one.
"""

import argparse
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

import htkseg
from benchmarks.measure import print_table
from htkseg.corpus import find_corpus
from htkseg.formats.timit import read_timit
from htkseg.hmm.fillers import KINDS
from htkseg.text.grammars import GRAMMARS

TOLERANCES_MS = (10, 30, 50)

Reference = Mapping[str, Sequence[htkseg.Segment]]


def longest_two(words: Sequence[htkseg.Segment]) -> list[htkseg.Segment]:
    """By letters, the earlier of equals, in the order of speaking."""
    longest = sorted(words, key=lambda word: -len(word.label))[:2]
    return sorted(longest, key=lambda word: word.start)


def prepare(timit: Path, corpus: Path) -> Reference:
    """Fill `corpus` with audio and keywords, but no times."""
    reference = {}
    for utterance in find_corpus(timit, phones=True).utterances:
        labels = utterance.audio.with_suffix(".WRD" if utterance.audio.suffix.isupper() else ".wrd")
        keywords = reference[utterance.name] = longest_two(read_timit(labels))
        link = corpus / utterance.name
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(utterance.audio.resolve())
        link.with_suffix(".txt").write_text(" ".join(word.label for word in keywords))
    return reference


def shares_within(reference: Reference, report: htkseg.Report) -> list[float]:
    """Percentages of all start and end points. Those of a failed recording are misses."""
    found: dict[str, list[htkseg.Keyword]] = {}
    for keyword in report.keywords:
        found.setdefault(keyword.file, []).append(keyword)
    errors = []
    for name, words in reference.items():
        if len(found.get(name, ())) != len(words):
            errors += [np.inf] * 2 * len(words)
            continue
        for word, keyword in zip(words, found[name], strict=True):
            errors += [abs(keyword.start - word.start), abs(keyword.end - word.end)]
    return [100 * float(np.mean(np.array(errors) <= ms / 1000 + 1e-9)) for ms in TOLERANCES_MS]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.keywords", description=__doc__)
    parser.add_argument("timit", type=Path)
    parser.add_argument("--model", default="english")
    parser.add_argument("--engine", default="builtin")
    asked = parser.parse_args()
    if not asked.timit.is_dir():
        raise SystemExit(f"There is no TIMIT at {asked.timit}. Use: make keywords TIMIT=path")
    rows = [["Garbage model", *(f"Grammar {grammar}" for grammar in GRAMMARS)]]
    with tempfile.TemporaryDirectory(prefix="htkseg-keywords-") as corpus:
        try:
            reference, model = prepare(asked.timit, Path(corpus)), htkseg.load_model(asked.model)
            for kind in KINDS:
                rows.append([kind])
                for grammar in GRAMMARS:
                    if kind == "trained" and not model._trained.fillers:
                        rows[-1].append("not in the model")
                        continue
                    report = htkseg.spot_keywords(
                        corpus, model=model, garbage=kind, grammar=grammar, engine=asked.engine
                    )
                    shares = shares_within(reference, report)
                    rows[-1].append(" / ".join(f"{share:.1f}" for share in shares))
        except htkseg.HtksegError as error:
            raise SystemExit(f"Error: {error}") from None
    points, within = 2 * sum(map(len, reference.values())), " / ".join(map(str, TOLERANCES_MS))
    print_table(f"Percentage of {points} start and end points within {within} ms", rows)


if __name__ == "__main__":
    main()
