"""Chooses the engine for a run, and has it compute the features."""

from htkseg.core.corpus_audio import CorpusAudio
from htkseg.core.errors import HtksegError
from htkseg.core.workspace import Workspace
from htkseg.engines.builtin.engine import BuiltinEngine
from htkseg.engines.htk.locate import HOW_TO_GET_HTK, find_htk
from htkseg.engines.protocol import Engine, once_on
from htkseg.features.settings import FeatureSettings
from htkseg.features.store import FeatureSet


def open_engine(wanted: str, recipe_name: str, preferred: str, workspace: Workspace) -> Engine:
    """Return the engine for a run, and log the choice.

    `auto` follows the recipe as far as what is installed allows.
    """
    if wanted not in ("auto", "builtin", "htk"):
        raise HtksegError(f"there is no engine '{wanted}'; choose auto, builtin or htk")
    asks_for_htk = (preferred if wanted == "auto" else wanted) == "htk"
    if asks_for_htk and (binaries := find_htk()):
        from htkseg.engines.htk.engine import HtkEngine

        workspace.progress.note(f"Recipe {recipe_name}, engine htk ({binaries})")
        return HtkEngine(workspace, binaries)
    if wanted == "htk":
        raise HtksegError(
            f"the htk engine needs HTK, which was not found. {HOW_TO_GET_HTK} "
            "The builtin engine runs the same recipes without it."
        )
    reason = " (the recipe asks for HTK, which is not installed)" if asks_for_htk else ""
    workspace.progress.note(f"Recipe {recipe_name}, engine builtin{reason}")
    return BuiltinEngine(workspace)


def extract_features(
    engine: Engine, speech: CorpusAudio, settings: FeatureSettings, workspace: Workspace
) -> FeatureSet:
    """Compute the features of the whole corpus, or find those that an interrupted run kept."""

    def extract() -> FeatureSet:
        workspace.progress.start("Computing features", 1)
        return engine.extract(speech, settings)

    return once_on(engine, workspace, "features", extract)
