"""A recipe that is given together with a model, and changes only the keys that its user set."""

from os import PathLike
from pathlib import Path

from htkseg.core.resources import RECIPES
from htkseg.recipe.loading import Layers, merged_layers, read_layers, validated
from htkseg.recipe.schema import Recipe
from htkseg.training.state import LearnedPauses

# These made the model what it is, so no later recipe changes them.
_FIXED = {
    "features",
    "topology",
    "smoothing",
    "train",
    "seed",
    "fallback",
    "phones",
    "noises",
    "description",
}
_ANY_TRAINING = {"train": ["flat_start"]}


def recipe_over(stored: Recipe, given: str | PathLike[str]) -> Recipe:
    """Return a model's `stored` recipe with the keys set by `given`, or by what that extends.

    The shipped `default` sets none, nor does the recipe that the model was trained with.
    """
    layers = read_layers(given)
    ignored = (RECIPES / "default.yaml", RECIPES / f"{stored.name}.yaml")
    users: Layers = {}
    for path, layer in layers.items():
        if path in ignored:
            break
        users[path] = layer
    users = _without_unedited_keys(users, layers, stored)
    base = stored.model_dump(mode="json", exclude=_FIXED)
    if any("classes" in layer.data for layer in users.values()):
        del base["classes"]  # merged with the model's, a phone could be in two
    data = merged_layers(users, base)
    # The fixed keys are not used, but a mistake in one is still reported.
    data |= {key: value for key, value in merged_layers(layers, {}).items() if key in _FIXED}
    asked = validated(_ANY_TRAINING | data, layers)
    return stored.model_copy(update={key: value for key, value in asked if key not in _FIXED})


def _without_unedited_keys(users: Layers, layers: Layers, stored: Recipe) -> Layers:
    """If a user's file is the model's own recipe, keep only what was edited since training."""
    paths = list(layers)
    names = [layer.data.get("name", path.stem) for path, layer in users.items()]
    if stored.name not in names:
        return users
    own = {path: layers[path] for path in paths[names.index(stored.name) :]}
    recipe = validated(_ANY_TRAINING | merged_layers(own, {}), own)
    forms = recipe, recipe.given_labels(), recipe.run_with_labels()
    same = {key for key, value in stored if any(value == getattr(form, key) for form in forms)}
    # A model keeps its lexicons' names alone, and its learned pauses in place of the recipe's.
    if {Path(name).name for name in recipe.lexicon} <= {Path(name).name for name in stored.lexicon}:
        same.add("lexicon")
    learned = LearnedPauses(stored.pauses.between_words, stored.pauses.after_words)
    if stored.learns_pauses and learned.applied_to(recipe.pauses) == stored.pauses:
        same.add("pauses")
    return {
        path: layer._replace(data={k: v for k, v in layer.data.items() if k not in same})
        if path in own
        else layer
        for path, layer in users.items()
    }
