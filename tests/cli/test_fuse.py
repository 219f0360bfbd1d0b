from itertools import pairwise

import numpy as np
import pytest

import htkseg
from htkseg.core.annotation import Annotation, IntervalTier, Segment
from htkseg.formats.table import read_table
from htkseg.formats.textgrid import format_textgrid, read_textgrid
from htkseg.pipeline.relabel.agreement import Calibration

PHONES = "sil DH AH0 K AE1 T sil"


@pytest.fixture
def system(tmp_path):
    def write(name, late, phones=PHONES, files="xy"):
        times = [0, *(n / 10 + late for n in range(1, 7)), 0.7]
        spans = zip(pairwise(times), phones.split(), strict=True)
        tier = IntervalTier("phones", tuple(Segment(*span, label) for span, label in spans))
        (tmp_path / name).mkdir()
        for file in files:
            text = format_textgrid(Annotation(0, 0.7, (tier,)))
            (tmp_path / name / f"{file}.TextGrid").write_text(text)
        return tmp_path / name

    return write


def lateness(segments):
    return [round(1000 * segment.start - 100 * n) for n, segment in enumerate(segments)][1:]


@pytest.mark.parametrize(("method", "late"), [(None, 6), ("isobarycentre", 12)])
def test_methods_without_labels(system, method, late):
    inputs = system("a", 0), system("b", 0.006, "h# dh ah k ae t h#"), system("c", 0.03)
    outcome = htkseg.fuse_labels(inputs, method=method).outcomes[0]
    assert (outcome.file, outcome.status, outcome.reason) == ("x.wav", "ok", "")
    assert list(outcome.segmentation.labels) == PHONES.split()
    assert lateness(outcome.segmentation.phones) == [late] * 6
    assert 0.4 < outcome.segmentation.confidence[1] < 0.6


@pytest.mark.parametrize("method", [None, "hard"])
def test_labels_show_whom_to_trust(system, method):
    inputs, labels = (system("a", 0.04), system("b", 0.005)), system("true", 0, files="x")
    kept, fused = htkseg.fuse_labels(inputs, method=method, labels=labels).outcomes
    assert lateness(kept.segmentation.phones) == [0] * 6
    assert lateness(fused.segmentation.phones) == [5] * 6


def test_inputs_are_fused_where_they_agree(run_cli, system, tmp_path):
    out, other = tmp_path / "out", system("b", 0.02, PHONES.replace("K", "B"), files="x")
    assert run_cli("fuse", system("a", 0), other, "-o", out).status == 0
    assert lateness(read_textgrid(out / "x.TextGrid").tiers[0].segments) == [10, 10, 0, 0, 10, 10]
    x, y = read_table(out / "report.tsv", ["reason"])
    assert x["reason"] == f"its phones differ in {other}; 4 of 6 boundaries were fused"
    assert y["status"] == "suspect"
    assert f"missing from {other}" in y["reason"]
    rows = list(read_table(out / "boundaries.tsv", ["confidence"]))
    assert [row["confidence"] for row in rows[1:3]] == ["0.500", ""]


def test_what_cannot_start(run_cli, system, tmp_path):
    a, b, out = system("a", 0), system("b", 0.01), tmp_path / "out"
    for arguments, cause in [
        ((a, "-o", out), "at least two"),
        ((a, b, "-o", out, "--method", "soft"), "--labels"),
        ((a, tmp_path / "nowhere", "-o", out), "nowhere"),
        ((a, system("c", 0, files="z"), "-o", out), "shares no recording"),
        ((a, b, "-o", a), "--overwrite"),
    ]:
        run = run_cli("fuse", *arguments)
        assert run.status == 2
        assert cause in run.stderr


def test_calibration_gives_the_share_that_was_right():
    agreements = np.repeat([0.2, 0.9], 200)
    errors = np.where(np.arange(400) < 100, 0.05, 0)
    probabilities = Calibration.learn(agreements, errors).probability(np.array([0.2, 0.9, np.nan]))
    assert probabilities == pytest.approx([0.5, 1, np.nan], abs=0.01, nan_ok=True)
