"""The table of whole recipes."""

import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import htkseg
from htkseg.engines.htk.locate import find_htk
from htkseg.recipe.loading import load_recipe
from tools.timit.protocol import Protocol
from tools.timit.runs import align, score, train_each_split


class System(NamedTuple):
    recipe: str
    labels: bool = False
    published: str = ""

    @property
    def name(self) -> str:
        """The name of its folders."""
        return Path(self.recipe).stem + "-with-labels" * self.labels


SYSTEMS = (
    System("htk-baseline"),
    System("bansal", published="9.4% within 4 ms"),
    System("hybrid", published="none given"),
    System("bonafonte", published="79.9% within 20 ms, with EUC"),
    System("bonafonte", labels=True, published="81.3% within 20 ms, with MIX"),
    System("jarifi", labels=True, published="93.9% within 20 ms, on one voice"),
    System("default"),
    System("default", labels=True),
)


def chosen_systems(recipes: Sequence[str]) -> list[System]:
    """Return the systems of these recipes, or all. Any other recipe runs once, without labels."""
    systems: list[System] = []
    for recipe in dict.fromkeys(recipes):
        load_recipe(recipe)  # so that a mistake shows before any training
        systems += [system for system in SYSTEMS if system.recipe == recipe] or [System(recipe)]
    if len({system.name for system in systems}) < len(systems):
        raise htkseg.HtksegError("two of the recipes have the same name; rename one")
    return systems or list(SYSTEMS)


def recipe_table(
    protocol: Protocol, systems: Sequence[System], output: Path
) -> tuple[list[list[str]], dict[str, list[htkseg.Model]]]:
    """Run each system. Return the rows, and the models that were trained with labels, by recipe.

    `output` gets each system's TextGrids in `aligned`, and in `work` the files of any HTK run.
    """
    heading = ["Recipe", "Labels", "Engine", "10 ms (%)", "20 ms (%)", "MAE (ms)", "Seconds"]
    rows, labelled = [[*heading, "The paper's figure, on other data"]], {}
    for system in systems:
        print(f"Running {system.recipe}{' with labels' * system.labels}", file=sys.stderr)
        recipe, engine, work = (
            system.recipe,
            _engine_of(system.recipe),
            output / "work" / system.name,
        )
        folds = [work / f"fold{number}" for number, _ in enumerate(protocol.splits, 1)]
        work_dirs = [
            path if engine == "htk" else None for path in (folds if system.labels else [work])
        ]
        began = time.perf_counter()
        if system.labels:
            models = labelled[recipe] = train_each_split(protocol, recipe, work_dirs)
        else:
            models = [
                htkseg.train_model(
                    protocol.corpus, recipe=recipe, phones=True, work_dir=work_dirs[0]
                )
            ]
        results = [
            align(protocol, model, work_dir=work_dir)
            for model, work_dir in zip(models, work_dirs, strict=True)
        ]
        seconds = (time.perf_counter() - began) / len(models)
        by_split = results * (len(protocol.splits) // len(results))
        found = score(protocol, by_split, output / "aligned" / system.name)
        figures = (found.within[10], found.within[20], found.mae_ms, seconds)
        setting = [recipe, "yes" if system.labels else "no", engine]
        rows.append([*setting, *(f"{figure:.1f}" for figure in figures), system.published])
    return rows, labelled


def _engine_of(recipe: str) -> str:
    if load_recipe(recipe).engine == "builtin":
        return "builtin"
    return "htk" if find_htk() else "builtin (no HTK here)"
