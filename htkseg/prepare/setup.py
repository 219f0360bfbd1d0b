"""Settles what a run works with, before any recording is read: recipe, model and pronouncer."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from htkseg.core.progress import Progress
from htkseg.models.model_file import find_model
from htkseg.models.trained import TrainedModel
from htkseg.prepare.options import TextOptions
from htkseg.prepare.text import open_pronouncer
from htkseg.recipe.loading import load_recipe
from htkseg.recipe.schema import Recipe
from htkseg.text.mismatches import MismatchSettings
from htkseg.text.pronouncer import Pronouncer

Location = str | PathLike[str]


@dataclass(frozen=True)
class Setup:
    """With a `model` the run aligns. Without one it trains, from the `initial` model if any."""

    recipe: Recipe
    text: TextOptions
    pronouncer: Pronouncer
    model: TrainedModel | None = None
    initial: TrainedModel | None = None
    initial_named_by_user: bool = False
    note: str = ""  # for the user, once the run has begun

    def for_phones(self, phones: Collection[str]) -> "Setup":
        """Return it with HMMs for these phones, where its model or initial model is a network."""
        model, initial = (
            m and m.for_phones(phones, self.recipe) for m in (self.model, self.initial)
        )
        return replace(self, model=model, initial=initial)

    def for_run(
        self, *, labelled: bool = False, refine: bool = True, strict: bool = False
    ) -> "Setup":
        """Return it with the recipe's lists for `--labels`, with no refiners, or no mismatches."""
        recipe, model, initial = self.recipe, self.model, self.initial
        if labelled:
            recipe = recipe.run_with_labels(has_model=bool(model or initial))
        if strict:
            recipe = _strict(recipe)
            initial = initial and replace(initial, recipe=_strict(initial.recipe))
        if not refine:
            recipe = recipe.model_copy(update={"refine": ()})
            model = model and replace(model, refiners=())
        model = model and replace(model, recipe=recipe)
        return replace(self, recipe=recipe, model=model, initial=initial)


def _strict(recipe: Recipe) -> Recipe:
    return recipe.model_copy(update={"mismatches": MismatchSettings()})


def choose_setup(
    model: TrainedModel | None,
    recipe: Location | None,
    text: TextOptions,
    progress: Progress,
    from_model: TrainedModel | Location | None = None,
) -> Setup:
    """Combine the user's `--model`, `--recipe`, `--from` and text options."""
    if model is not None:
        changed = model if recipe is None else model.with_recipe(recipe)
        chosen, pronouncer = open_pronouncer(changed.recipe, text, model, progress)
        return Setup(chosen, text, pronouncer, replace(changed, recipe=chosen))
    chosen = load_recipe("default" if recipe is None else recipe)
    chosen, initial = _with_initial_model(chosen, from_model or chosen.seed, progress)
    chosen, pronouncer = open_pronouncer(chosen, text, None, progress)
    return Setup(chosen, text, pronouncer, None, initial, from_model is not None)


def _with_initial_model(
    recipe: Recipe, source: TrainedModel | Location | None, progress: Progress
) -> tuple[Recipe, TrainedModel | None]:
    """Load the initial model, and give the recipe its features, which its Gaussians need."""
    if source is None:
        return recipe, None
    if isinstance(source, TrainedModel):
        initial, name = source, source.recipe.name
    else:
        initial, name = find_model(source), Path(source).name
    if initial.network:  # it gives boundaries, which suit any features
        return recipe.model_copy(update={"seed": name}), initial
    if initial.recipe.features != recipe.features:
        progress.note(f"Using the features of {name}, in place of the recipe's")
    return recipe.model_copy(update={"seed": name, "features": initial.recipe.features}), initial
