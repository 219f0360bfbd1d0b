"""A worker that crashes costs the recording that made it crash, and no other."""

import os
import shutil
import subprocess
import sys
from functools import partial
from itertools import count
from pathlib import Path

import pytest

import htkseg
from htkseg.alignment import refinement
from htkseg.core.corpus_audio import Shard
from htkseg.features.store import Task
from htkseg.prepare import load_audio
from htkseg.training import training_set
from tests.disturbances import Watcher, contents

BAD = "bass/bass_02.flac"

# What is called at each stage, and the recordings that it is called for.
PLACES = {
    "headers": (load_audio, "_measure_group", lambda group: group.names),
    "decoding": (load_audio, "_decode_group", lambda *arguments: arguments[-1].names),
    "features": (Shard, "samples", lambda shard: shard.names),
    "the engine": (Task, "load", lambda task: task.names),
    "refining": (refinement, "_refine_shard", lambda _, task: task.names),
}

FITTING = {"fitting": (training_set, "_call", lambda _, task: task.names)}


def crash_in(monkeypatch, place, is_bad):
    owner, name, names_of = (PLACES | FITTING)[place]
    real = getattr(owner, name)

    def crashing(*arguments):
        if is_bad(names_of(*arguments)):
            raise MemoryError("too much")
        return real(*arguments)

    monkeypatch.setattr(owner, name, crashing)


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("model", [None, "english"])
def test_one_recording_is_lost(place, model, eight, recipe, tmp_path, monkeypatch):
    crash_in(monkeypatch, place, lambda names: BAD in names)
    report = htkseg.align_corpus(eight, tmp_path, model=model, recipe=None if model else recipe)
    reason = "it crashed a worker (MemoryError: too much)"
    assert report.failed == (htkseg.Outcome(BAD, "failed", reason),)
    assert len(list(tmp_path.rglob("*.TextGrid"))) == 7


@pytest.mark.parametrize("command", ["train", "spot", "refine"])
def test_every_command_names_it(command, eight, recipe, undisturbed, monkeypatch):
    crash_in(monkeypatch, "refining", lambda names: any(BAD in name for name in names))
    report = {
        "train": lambda: htkseg.train_model(eight, recipe=recipe).report,
        "spot": lambda: htkseg.spot_keywords(eight, model="english"),
        "refine": lambda: htkseg.refine_labels(eight, undisturbed),
    }[command]()
    assert [outcome.file for outcome in report.failed] == [BAD]
    assert len(report.outcomes) == 8


@pytest.mark.parametrize("labelled", [["bass_02", "bass_01", "alto_01"], ["bass_02"]])
def test_a_crash_on_a_labelled_recording(labelled, eight, example_corpus, tmp_path, monkeypatch):
    for stem in labelled:
        name = f"{stem[:4]}/{stem}.TextGrid"
        (tmp_path / "labels" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(example_corpus.parent / "reference" / name, tmp_path / "labels" / name)
    (tmp_path / "mix.yaml").write_text(
        "train: [flat_start, reestimate: 2]\nrefine: [gaussian: mix]"
    )
    crash_in(monkeypatch, "fitting", lambda names: BAD in names)
    train = partial(htkseg.train_model, eight, recipe=tmp_path / "mix.yaml")
    if labelled[1:]:
        assert [each.file for each in train(labels=tmp_path / "labels").report.failed] == [BAD]
    else:
        with pytest.raises(htkseg.HtksegError, match=f"{BAD}: it crashed .* no other labelled"):
            train(labels=tmp_path / "labels")


@pytest.mark.parametrize("place", PLACES)
def test_losing_every_recording_is_a_sentence(place, corpus, recipe, monkeypatch):
    crash_in(monkeypatch, place, lambda _: True)
    with pytest.raises(htkseg.HtksegError, match="it crashed a worker"):
        htkseg.train_model(corpus, recipe=recipe)


def test_a_crash_that_does_not_recur_costs_nothing(
    eight, recipe, undisturbed, tmp_path, monkeypatch
):
    calls = count()
    crash_in(monkeypatch, "the engine", lambda _: next(calls) == 5)
    htkseg.align_corpus(eight, tmp_path / "out", recipe=recipe)
    assert contents(tmp_path / "out") == contents(undisturbed)


def test_a_fault_in_every_task_blames_no_recording(example_corpus, example_model, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(htkseg.HtksegError, match="not for any one"):
        crash_in(patch, "the engine", lambda _: True)
        htkseg.align_corpus(example_corpus, model=example_model)
    report = htkseg.align_corpus(example_corpus, model=example_model, progress=(last := Watcher()))
    assert last.resumed
    assert not report.failed


@pytest.mark.skipif(os.name == "nt", reason="needs signals")
def test_after_a_segmentation_fault_the_next_run_gets_past_it(eight, example_model, tmp_path):
    # Python imports this as it starts, in the command and in each of its workers.
    (tmp_path / "sitecustomize.py").write_text(
        "from tests.disturbances import poison, segfault\npoison('bass_02.flac', segfault)\n"
    )
    paths = os.pathsep.join([str(tmp_path), str(Path(__file__).parents[2])])
    command = ["-m", "htkseg", "align", eight, "--model", example_model, "-o", tmp_path / "out"]
    first, second = (
        subprocess.run(
            [sys.executable, *command, "-j", "1"],
            env=os.environ | {"PYTHONPATH": paths},
            capture_output=True,
            text=True,
        )
        for _ in range(2)
    )
    assert (first.returncode, second.returncode) == (-11, 1)
    assert f"{BAD}: it crashed a worker (Segmentation fault" in second.stderr
    assert "Aligned 7 of 8" in second.stdout
