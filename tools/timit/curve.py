"""Prints how accurate the other speakers' phones are, as more TIMIT sentences are labelled."""

import argparse
import random
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import htkseg
from benchmarks.measure import print_table
from htkseg.core.utterance import Utterance
from tools.timit.corrections import word_corpus, write_corrections
from tools.timit.protocol import Protocol, link_labels, prepare
from tools.timit.runs import Results, score

# The default recipe trains, with TIMIT's phones given. The shipped models get the words.
_SYSTEMS: dict[str, dict[str, Any]] = {
    "default": {"phones": True},
    "english": {"model": "english"},
    "universal": {"language": "en"},
}
_SENTENCES = (0, 1, 2, 5, 10, 30, 60)


def curve_table(
    protocol: Protocol, scratch: Path, system: str, counts: Iterable[int]
) -> list[list[str]]:
    """Return a row for each count of labelled sentences, drawn at random for each split."""
    options, has_phones = _SYSTEMS[system], system == "default"
    corpus = protocol.corpus if has_phones else word_corpus(protocol, scratch / system)
    unlabelled = _align(corpus, None, options)

    def results(count: int) -> Iterator[Results]:
        for number, few in enumerate(_draws(protocol, count)):
            folder = scratch / f"labels-{system}-{count}-{number}"
            if has_phones:
                link_labels(few, folder)
            else:
                write_corrections(few, unlabelled, folder)
            yield _align(corpus, folder, options) if few else unlabelled

    rows = [["Labelled sentences", "10 ms (%)", "20 ms (%)", "MAE (ms)"]]
    for count in counts:
        found = score(protocol, list(results(count)), maps=() if has_phones else ("timit-cmu",))
        figures = (found.within[10], found.within[20], found.mae_ms)
        rows.append([str(count), *(f"{figure:.1f}" for figure in figures)])
    return rows


def _draws(protocol: Protocol, count: int) -> Iterator[Sequence[Utterance]]:
    for number, split in enumerate(protocol.splits):
        yield random.Random(number).sample(split.labelled, min(count, len(split.labelled)))


def _align(corpus: Path, labels: Path | None, options: dict[str, Any]) -> Results:
    outcomes = htkseg.align_corpus(corpus, labels=labels, **options).outcomes
    return {outcome.file: outcome.segmentation for outcome in outcomes if outcome.segmentation}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.timit.curve", description=__doc__)
    parser.add_argument("timit", type=Path)
    parser.add_argument("--systems", nargs="+", choices=_SYSTEMS, default=list(_SYSTEMS))
    parser.add_argument("--sentences", nargs="+", type=int, default=_SENTENCES)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="htkseg-labels-") as folder:
        try:
            protocol = prepare(arguments.timit, Path(folder))
            for system in arguments.systems:
                rows = curve_table(protocol, Path(folder), system, arguments.sentences)
                print_table(system, rows)
        except htkseg.HtksegError as error:
            raise SystemExit(f"Error: {error}") from None


if __name__ == "__main__":
    main()
