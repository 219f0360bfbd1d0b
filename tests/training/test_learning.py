"""What `--labels` teaches the default recipe."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

import htkseg
from htkseg.core.annotation import Annotation, IntervalTier
from htkseg.formats.labels import read_labels
from htkseg.formats.textgrid import format_textgrid

LATE = 0.012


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
    assert "Cross-validated on" in notes.text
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


def test_one_labelled_sentence_falls_back_to_the_segmental_refiner(
    example_corpus, example_model, habit, tmp_path
):
    shutil.copytree(
        habit / "all/alto", tmp_path / "alto", ignore=shutil.ignore_patterns("*_0[2-9]*", "*_1*")
    )
    notes = Notes()
    with_one = htkseg.align_corpus(
        example_corpus, model=example_model, labels=tmp_path, progress=notes
    )
    assert "not enough" in notes.text
    without = htkseg.align_corpus(example_corpus, model=example_model)
    moves = [
        a.segmentation.times - b.segmentation.times
        for a, b in zip(with_one.outcomes[1:], without.outcomes[1:], strict=True)
    ]
    assert abs(np.concatenate(moves)).mean() < 0.002


def test_a_refiner_that_needs_labels_says_so(small_corpus, tmp_path):
    (tmp_path / "mix.yaml").write_text("extends: default\nrefine: [gaussian: mix]\n")
    with pytest.raises(htkseg.HtksegError, match="learns from --labels"):
        htkseg.train_model(small_corpus, recipe=tmp_path / "mix.yaml")
