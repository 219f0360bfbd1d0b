"""Runs recipes under a protocol, and scores them."""

import shutil
import sys
import time
from pathlib import Path
from typing import NamedTuple

import htkseg
from htkseg.engines.htk.locate import find_htk
from htkseg.pipeline.recipe_file import load_recipe
from tools.timit.protocol import Protocol


class System(NamedTuple):
    recipe: str
    labels: bool = False
    published: str = ""


SYSTEMS = (
    System("htk-baseline"),
    System("bansal", published="9.4% within 4 ms of its own manual labels"),
    System("default"),
)


def recipe_table(protocol: Protocol, scratch: Path) -> list[list[str]]:
    heading = ["Recipe", "Labels", "Engine", "10 ms (%)", "20 ms (%)", "MAE (ms)", "Seconds"]
    rows = [[*heading, "The paper's figure, on other data"]]
    for number, system in enumerate(SYSTEMS):
        print(f"Running {system.recipe}", file=sys.stderr)
        output, began = scratch / f"system-{number}", time.perf_counter()
        runs = _align(system, protocol, output)
        seconds = (time.perf_counter() - began) / runs
        (score,) = htkseg.evaluate_labels(protocol.reference, output)
        figures = (score.within[10], score.within[20], score.mae_ms, seconds)
        setting = [system.recipe, "yes" if system.labels else "no", engine_of(system.recipe)]
        rows.append([*setting, *(f"{figure:.1f}" for figure in figures), system.published])
    return rows


def engine_of(recipe: str) -> str:
    if load_recipe(recipe).engine == "builtin":
        return "builtin"
    return "htk" if find_htk() else "builtin (no HTK here)"


def _align(system: System, protocol: Protocol, output: Path) -> int:
    """Fill `output` with results made without their speakers' labels. Returns the runs made."""
    if not system.labels:
        htkseg.align_corpus(protocol.corpus, output, recipe=system.recipe, phones=True)
        return 1
    for number, split in enumerate(protocol.splits):
        whole = output.with_name(f"{output.name}-{number}")
        htkseg.align_corpus(
            protocol.corpus, whole, recipe=system.recipe, phones=True, labels=split.labels
        )
        for utterance in split.tested:
            result = Path(utterance.name).with_suffix(".TextGrid")
            if (whole / result).exists():
                (output / result).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(whole / result, output / result)
    return len(protocol.splits)
