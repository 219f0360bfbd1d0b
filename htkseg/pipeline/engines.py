"""Chooses the engine for a run."""

from htkseg.core.errors import HtksegError
from htkseg.core.workspace import Workspace
from htkseg.engines.builtin.engine import BuiltinEngine
from htkseg.engines.protocol import Engine
from htkseg.pipeline.recipe import Recipe


def open_engine(wanted: str, recipe: Recipe, workspace: Workspace) -> Engine:
    if wanted not in ("auto", "builtin"):
        raise HtksegError(f"there is no engine '{wanted}'; choose auto or builtin")
    workspace.progress.note(f"Recipe {recipe.name}, engine builtin")
    return BuiltinEngine(workspace)
