"""What `--labels` teaches the default recipe."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

import htkseg
from htkseg.core.annotation import Annotation, IntervalTier
from htkseg.formats.labels import read_labels
from htkseg.formats.textgrid import format_textgrid
from htkseg.refine.grid import in_order
from htkseg.refine.learned.fitting import is_better

LATE = 0.012
QUICK = """
extends: default
fallback: null
train: [flat_start, reestimate: 3, sharpen: {rounds: 1}, isolated]
"""


class Notes(htkseg.Progress):
    text = ""

    def note(self, message):
        self.text += f"{message}\n"


@pytest.fixture(scope="module")
def habit(example_corpus, tmp_path_factory):
    """The labels of someone who puts every boundary 12 ms late: all, and those of three voices."""
    folder = tmp_path_factory.mktemp("habit")
    for path in (example_corpus.parent / "reference").rglob("*.TextGrid"):
        phones = read_labels(path, "phones")[1:-1]
        late = tuple(replace(p, start=p.start + LATE, end=p.end + LATE) for p in phones)
        text = format_textgrid(Annotation(0, late[-1].end, (IntervalTier("phones", late),)))
        (folder / "all" / path.parent.name).mkdir(parents=True, exist_ok=True)
        (folder / "all" / path.parent.name / path.name).write_text(text)
    shutil.copytree(folder / "all", folder / "given", ignore=shutil.ignore_patterns("tenor"))
    return folder


def unlabelled_score(habit, output):
    return htkseg.evaluate_labels(habit / "all" / "tenor", output / "tenor")[0]


def test_a_trained_model_keeps_the_labellers_habit(example_corpus, habit, tmp_path):
    notes = Notes()
    htkseg.train_model(example_corpus, tmp_path / "m", labels=habit / "given", progress=notes)
    assert "Cross-validated on" in notes.text and "so it is used" in notes.text
    htkseg.align_corpus(example_corpus, tmp_path / "out", model=tmp_path / "m")
    score = unlabelled_score(habit, tmp_path / "out")
    assert abs(score.bias_ms) < 3 and score.within[10] > 90
    report = htkseg.align_corpus(example_corpus / "tenor", model=tmp_path / "m")
    confidence = np.concatenate([o.segmentation.confidence[1:-1] for o in report.outcomes])
    assert 100 * confidence.mean() == pytest.approx(score.within[20], abs=4)


def test_labels_beside_a_finished_model_are_learned_from(
    example_corpus, example_model, habit, tmp_path
):
    htkseg.align_corpus(example_corpus, tmp_path / "before", model=example_model)
    htkseg.align_corpus(
        example_corpus, tmp_path / "after", model=example_model, labels=habit / "given"
    )
    before, after = (unlabelled_score(habit, tmp_path / name) for name in ("before", "after"))
    assert after.mae_ms < before.mae_ms / 2


@pytest.mark.parametrize(
    ("route", "count", "told"),
    [
        ("english", 1, "not enough"),
        ("english", 6, "not clearly better"),
        ("quick", 1, "not enough"),
    ],
)
def test_labels_that_do_not_help_leave_the_others_exactly_as_without(
    example_corpus, tmp_path, route, count, told
):
    """The labels are a run's own results, with every boundary moved at random."""
    options = {"model": "english"} if route == "english" else {"recipe": tmp_path / "quick.yaml"}
    (tmp_path / "quick.yaml").write_text(QUICK)
    without = htkseg.align_corpus(example_corpus / "alto", **options).outcomes
    random, notes = np.random.default_rng(0), Notes()
    for outcome in without[:count]:
        result = outcome.segmentation
        moved = in_order(result, result.times + random.normal(0, 0.006, len(result.times)))
        moved.save((tmp_path / "labels" / outcome.file).with_suffix(".TextGrid"))
    options |= {"labels": tmp_path / "labels", "progress": notes}
    labelled = htkseg.align_corpus(example_corpus / "alto", **options).outcomes
    assert told in notes.text
    for a, b in zip(labelled[count:], without[count:], strict=True):
        assert a.segmentation.times == pytest.approx(b.segmentation.times, abs=1e-6)


def test_chance_moves_are_not_taken_for_a_gain():
    trials = np.random.default_rng(0).normal(0, 0.01, (300, 2, 150))
    assert sum(is_better(before - noise / 20, before) for before, noise in trials) <= 9
    assert all(is_better(0.9 * before - noise / 20, before) for before, noise in trials)
    assert not any(is_better(-2 * before, before) for before, _ in trials)  # too far the right way


def test_a_refiner_that_needs_labels_says_so(small_corpus, tmp_path):
    (tmp_path / "mix.yaml").write_text("extends: default\nrefine: [gaussian: mix]\n")
    with pytest.raises(htkseg.HtksegError, match="learns from --labels"):
        htkseg.train_model(small_corpus, recipe=tmp_path / "mix.yaml")
