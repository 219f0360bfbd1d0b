"""The table of whole recipes."""

import sys
import time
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


def recipe_table(protocol: Protocol) -> tuple[list[list[str]], dict[str, list[htkseg.Model]]]:
    """The rows, and the models that were trained with labels, by recipe."""
    heading = ["Recipe", "Labels", "Engine", "10 ms (%)", "20 ms (%)", "MAE (ms)", "Seconds"]
    rows, labelled = [[*heading, "The paper's figure, on other data"]], {}
    for system in SYSTEMS:
        print(f"Running {system.recipe}{' with labels' * system.labels}", file=sys.stderr)
        began = time.perf_counter()
        if system.labels:
            models = labelled[system.recipe] = train_each_split(protocol, system.recipe)
        else:
            models = [htkseg.train_model(protocol.corpus, recipe=system.recipe, phones=True)]
        results = [align(protocol, model) for model in models]
        seconds = (time.perf_counter() - began) / len(models)
        found = score(protocol, results * (len(protocol.splits) // len(results)))
        figures = (found.within[10], found.within[20], found.mae_ms, seconds)
        setting = [system.recipe, "yes" if system.labels else "no", _engine_of(system.recipe)]
        rows.append([*setting, *(f"{figure:.1f}" for figure in figures), system.published])
    return rows, labelled


def _engine_of(recipe: str) -> str:
    if load_recipe(recipe).engine == "builtin":
        return "builtin"
    return "htk" if find_htk() else "builtin (no HTK here)"
