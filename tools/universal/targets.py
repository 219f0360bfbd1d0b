"""Model-labelled phone boundaries for the network to learn from."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from htkseg import Outcome
from htkseg.phones.alphabets import alphabet_of, to_ipa

_NOT_PHONES = {"<garbage>", "spn"}


class Target(NamedTuple):
    """Phone `i` is `phones[i]`, in the IPA, from `times[i]` to `times[i + 1]` seconds."""

    phones: list[str]
    times: list[float]


def targets_of(outcomes: Iterable[Outcome]) -> dict[str, Target]:
    """The alignments that passed the quality checks and account for every word and sound."""
    usable = {
        outcome.file: found
        for outcome in outcomes
        if outcome.status == "ok"
        and (found := outcome.segmentation)
        and not found.skipped
        and _NOT_PHONES.isdisjoint(found.labels)
    }
    alphabet = alphabet_of({label for found in usable.values() for label in found.labels})
    return {
        name: Target(
            [label and to_ipa(label, alphabet) for label in found.labels],
            found.times.round(4).tolist(),
        )
        for name, found in usable.items()
    }


def write_targets(targets: dict[str, Target], path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_suffix(".part")
    unfinished.write_text(json.dumps(targets, ensure_ascii=False), "utf-8")
    unfinished.replace(path)


def read_targets(path: Path) -> dict[str, Target]:
    return {name: Target(*each) for name, each in json.loads(path.read_text("utf-8")).items()}
