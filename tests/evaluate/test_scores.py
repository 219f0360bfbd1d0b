import json
import math
import subprocess
import sys

import pytest

from htkseg.core.annotation import Annotation, IntervalTier, Segment
from htkseg.core.errors import HtksegError
from htkseg.evaluate import evaluate_labels
from htkseg.formats.textgrid import format_textgrid


def write(path, times=(0.1, 0.2, 0.3), labels="ab"):
    segments = tuple(map(Segment, times, times[1:], labels))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(format_textgrid(Annotation(0, 1, (IntervalTier("phones", segments),))))
    return path


@pytest.fixture
def corpus(tmp_path):
    for name in ("x/SA1", "x/sa2", "x/sx3", "y/sx3"):
        write(tmp_path / "ref" / f"{name}.TextGrid")
        write(tmp_path / "out" / f"{name}.TextGrid", (0.1, 0.2, 0.33 if "y" in name else 0.3))
    return tmp_path / "ref", tmp_path / "out"


def test_a_case_worked_by_hand(tmp_path):
    reference = write(tmp_path / "ref.TextGrid", (0.1, 0.2, 0.3, 0.4), "abc")
    system = write(tmp_path / "out.TextGrid", (0.11, 0.28, 0.44), "ac")  # +10, missed, -20, +40
    (score,) = evaluate_labels(reference, system)
    assert (score.system, score.points, score.missed) == ("out.TextGrid", 4, 1)
    assert score.within == {5: 0, 10: 25, 20: 50, 30: 50, 50: 75}
    assert (score.bias_ms, score.mae_ms, score.rms_ms, score.sd_ms) == pytest.approx(
        (10, 70 / 3, math.sqrt(700), math.sqrt(600))
    )


@pytest.mark.parametrize(
    ("glob", "files"),
    [("sa1", 3), ("sa*", 2), ("*/sa[12].*", 2), ("X/*", 1), ("y/sx3", 3), ("sx3.textgrid", 2)],
)
def test_exclude(corpus, glob, files):
    assert evaluate_labels(*corpus, exclude=[glob])[0].points == 3 * files


def test_missing_and_broken_files_are_named_and_the_rest_scored(corpus):
    reference, system = corpus
    (system / "x/SA1.TextGrid").unlink()
    (system / "x/sa2.TextGrid").write_text("broken")
    (reference / "y/sx3.TextGrid").write_text("broken")
    (score,) = evaluate_labels(reference, system)
    assert (score.points, score.missed, score.missing_files) == (9, 6, ("x/SA1", "x/sa2"))
    assert "sx3.TextGrid" in score.problems[0] and "sa2.TextGrid" in score.problems[1]


def test_a_file_finds_its_counterpart_in_a_folder(corpus, tmp_path):
    reference, system = corpus
    for pair in (reference / "y/sx3.TextGrid", system), (reference, system / "y/sx3.TextGrid"):
        (score,) = evaluate_labels(*pair)
        assert (score.points, score.mae_ms) == (3, pytest.approx(10))
    with pytest.raises(HtksegError, match="both x/sx3 and y/sx3"):
        evaluate_labels(reference, write(tmp_path / "sx3.TextGrid"))


def test_names_may_differ_in_case(corpus):
    (corpus[1] / "x/SA1.TextGrid").rename(corpus[1] / "x/sa1.TextGrid")
    assert evaluate_labels(*corpus)[0].missed == 0


def test_a_corpus_aligned_in_place_is_not_scored_against_itself(tmp_path):
    for name in ("a.phn", "failed.phn"):
        (tmp_path / name).write_text("0 1600 h#\n1600 3200 a\n3200 4800 b\n")
    write(tmp_path / "a.TextGrid", (0.11, 0.21, 0.31))
    (score,) = evaluate_labels(tmp_path, tmp_path)
    assert (score.bias_ms, score.missing_files) == (pytest.approx(10), ("failed",))


def test_systems_of_one_name_are_told_apart(tmp_path):
    files = [write(tmp_path / folder / "a.TextGrid") for folder in ("ref", "old/out", "new/out")]
    scores = evaluate_labels(*(file.parent for file in files))
    assert [score.system for score in scores] == ["old/out", "new/out"]


def test_mistakes_get_a_message(corpus):
    reference, system = corpus
    for arguments, options, message in [
        ((reference,), {}, "at least one"),
        ((reference, system / "nowhere"), {}, "no such file"),
        ((reference, system / "x"), {}, "same relative path"),
        (corpus, {"exclude": "*"}, "leaves no reference"),
        (corpus, {"tolerances": [-1]}, "0 or more"),
        (corpus, {"tier": "words"}, "word"),
        (corpus, {"tier": "syllables"}, "phones or words"),
    ]:
        with pytest.raises(HtksegError, match=message):
            evaluate_labels(*arguments, **options)


def test_agrees_with_the_independent_scorer(shared):
    pytest.importorskip("praatio")
    folders = shared / "data/timit", shared / "baselines/htk-timit"
    command = [sys.executable, shared / "tools/score.py", *folders, "--json"]
    expected = json.loads(subprocess.check_output(command))
    ours = evaluate_labels(*folders, exclude=["sa1", "sa2"], tolerances=(5, 10, 20, 30, 50, 100))[
        0
    ].as_dict()
    assert {key: round(ours[key], 1) for key in expected} == expected
