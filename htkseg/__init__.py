"""Cut speech into words and phones.

The names in `__all__` are the public API, and `help` describes each. Everything inside the
subpackages is private. Names load on first use, so that importing htkseg is instant.

The examples use ``import htkseg`` and ``from pathlib import Path``, a `model` from `load_model`
and a `segmentation` from `Model.align`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from htkseg.core.annotation import Segment
    from htkseg.core.errors import (
        AlignmentError,
        HtksegError,
        InputError,
        OutputError,
        SuspectWarning,
    )
    from htkseg.core.progress import Progress
    from htkseg.core.segmentation import Segmentation
    from htkseg.core.utterance import Outcome
    from htkseg.evaluate import Score, evaluate_labels
    from htkseg.output.report import Keyword, Report
    from htkseg.pipeline.align import align_corpus
    from htkseg.pipeline.check import check_corpus
    from htkseg.pipeline.demo import run_demo
    from htkseg.pipeline.evaluation import analyse_labels
    from htkseg.pipeline.exchange.export import export_model
    from htkseg.pipeline.exchange.import_htk import import_model
    from htkseg.pipeline.extending import register_refiner, register_step
    from htkseg.pipeline.findings import Checkup, Finding
    from htkseg.pipeline.keywords.spot import spot_keywords
    from htkseg.pipeline.model import Model, load_model
    from htkseg.pipeline.read_labels import read_segmentation
    from htkseg.pipeline.relabel.fuse_labels import fuse_labels
    from htkseg.pipeline.relabel.refine_labels import refine_labels
    from htkseg.pipeline.review.write import write_review
    from htkseg.pipeline.train import train_model
    from htkseg.refine.protocol import Refiner
    from htkseg.text.languages import Language, list_languages
    from htkseg.training.step import Step

    __version__: str

_MODULES = {
    "core.annotation": ["Segment"],
    "core.errors": ["AlignmentError", "HtksegError", "InputError", "OutputError", "SuspectWarning"],
    "core.progress": ["Progress"],
    "core.segmentation": ["Segmentation"],
    "core.utterance": ["Outcome"],
    "evaluate": ["Score", "evaluate_labels"],
    "pipeline.align": ["align_corpus"],
    "pipeline.check": ["check_corpus"],
    "pipeline.demo": ["run_demo"],
    "pipeline.evaluation": ["analyse_labels"],
    "pipeline.exchange.export": ["export_model"],
    "pipeline.findings": ["Checkup", "Finding"],
    "pipeline.relabel.fuse_labels": ["fuse_labels"],
    "pipeline.exchange.import_htk": ["import_model"],
    "pipeline.model": ["Model", "load_model"],
    "pipeline.relabel.refine_labels": ["refine_labels"],
    "output.report": ["Keyword", "Report"],
    "pipeline.review.write": ["write_review"],
    "pipeline.keywords.spot": ["spot_keywords"],
    "pipeline.read_labels": ["read_segmentation"],
    "pipeline.train": ["train_model"],
    "pipeline.extending": ["register_refiner", "register_step"],
    "refine.protocol": ["Refiner"],
    "text.languages": ["Language", "list_languages"],
    "training.step": ["Step"],
}

__all__ = [
    "AlignmentError",
    "Checkup",
    "Finding",
    "HtksegError",
    "InputError",
    "Keyword",
    "Language",
    "Model",
    "Outcome",
    "OutputError",
    "Progress",
    "Refiner",
    "Report",
    "Score",
    "Segment",
    "Segmentation",
    "Step",
    "SuspectWarning",
    "align_corpus",
    "analyse_labels",
    "check_corpus",
    "evaluate_labels",
    "export_model",
    "fuse_labels",
    "import_model",
    "list_languages",
    "load_model",
    "read_segmentation",
    "refine_labels",
    "register_refiner",
    "register_step",
    "run_demo",
    "spot_keywords",
    "train_model",
    "write_review",
]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module 'htkseg' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
