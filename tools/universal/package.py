"""Puts a network and its recipe into a model file."""

from collections.abc import Sequence
from pathlib import Path

from htkseg.alignment.refinement import FittedRefiner
from htkseg.hmm.neural_model import NeuralModel
from htkseg.models.model_file import write_model
from htkseg.models.trained import TrainedModel
from htkseg.recipe.loading import load_recipe

_RECIPE = Path(__file__).with_name("recipe.yaml")


def write_network(
    network: NeuralModel, path: Path, notes: Sequence[str], licence: str, data: Sequence[str]
) -> None:
    """Write a model that aligns with this network, by the settings in recipe.yaml."""
    recipe = load_recipe(_RECIPE)
    unfitted = TrainedModel(
        recipe,
        "builtin",
        network.hmms_for({}),
        tuple(FittedRefiner(refiner, {}) for refiner in recipe.refine),
        None,
        tuple(notes),
        network=network,
        licence=licence,
        training_data=tuple(data),
    )
    write_model(unfitted.for_phones(network.units), path)
