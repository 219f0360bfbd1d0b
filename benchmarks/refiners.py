"""Each refiner on one core, against the length of the audio that it refines."""

import time
from pathlib import Path

import htkseg
from benchmarks.measure import print_table
from benchmarks.session import open_corpus_for
from htkseg.alignment.refinement import refine
from htkseg.recipe.loading import load_recipe
from htkseg.refine.gaussian import Gaussian
from htkseg.refine.protocol import Refiner
from htkseg.refine.registry import REFINERS
from htkseg.training.fitting import Labelled, fit_refiners, folds_of

_SECONDS = 300


def run(librispeech: Path, scratch: Path) -> None:
    """LibriSpeech has no boundaries, so those that learn get model-labelled ones."""
    model = htkseg.train_model(librispeech)
    recipe = model._trained.recipe
    plain, labels = (
        {o.file: o.segmentation for o in report.outcomes if o.segmentation}
        for report in (
            htkseg.align_corpus(librispeech, model=model, refine=r) for r in (False, True)
        )
    )
    rows = [["Refiner", "Seconds", "Times real time"]]
    with open_corpus_for(model, librispeech, "builtin", jobs=1) as session:
        speech, workspace = session.speech.sample(_SECONDS), session.run
        folds = folds_of(speech.recordings, speech.recordings)
        labelled = {name: Labelled(labels[name], plain[name], fold) for name, fold in folds.items()}
        classes = recipe.classes_of(model.phones)
        for name, refiner in _refiners().items():
            fitted = fit_refiners([refiner], speech, plain, classes, workspace, labelled)
            list(refine(fitted, speech.sample(1), plain, workspace))  # compiles
            began = time.perf_counter()
            list(refine(fitted, speech, plain, workspace))
            seconds = time.perf_counter() - began
            rows.append([name, f"{seconds:.2f}", f"{speech.duration / seconds:.0f}"])
    print_table(f"Refining {speech.duration:.0f} s of speech on one core", rows)


def _refiners() -> dict[str, Refiner]:
    """Every refiner, as a shipped recipe sets it up where it needs that."""
    shipped = (*load_recipe("hybrid").refine, *load_recipe("default").given_labels().refine)
    set_up = {refiner.name: refiner for refiner in shipped}
    criteria = {
        f"gaussian: {c}": Gaussian(criterion=c) for c in ("euc", "mah", "lig", "gau", "mix")
    }
    others = {
        name: set_up.get(name) or kind() for name, kind in REFINERS.items() if kind is not Gaussian
    }
    return {**criteria, **others}
