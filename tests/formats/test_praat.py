"""Praat itself opens every kind of TextGrid that htkseg writes, and loses nothing."""

import shutil
import subprocess
from dataclasses import replace

import pytest

import htkseg
from htkseg.core.annotation import Annotation, IntervalTier, Point, PointTier, Segment
from htkseg.core.segmentation import WordSpan
from htkseg.core.timeline import together
from htkseg.core.utterance import Outcome
from htkseg.formats.textgrid import read_textgrid
from htkseg.output.results import ResultFolder
from tests.builders import segmentation_of, spoken_words

pytestmark = pytest.mark.skipif(not shutil.which("praat"), reason="needs Praat")

RESAVE = """
files = Create Strings as file list: "files", "*.TextGrid"
count = Get number of strings
for i to count
    selectObject: files
    name$ = Get string: i
    Read from file: name$
    Save as short text file: name$ + ".praat"
endfor
"""
PLAIN = spoken_words(["_", "cat/K AE1 T", "sat/S AE1 T", "_"])
KINDS = {
    "plain": PLAIN,
    "phones": segmentation_of(["a", "", "b"], [0, 1 / 48000, 1 / 3, 90000.123456789]),
    "labels": spoken_words(['"a"/"a r\\ ʃ @', "item [1]:/! 𝑥", "two\nlines/{ e\u0301", "猫"]),
    "all tiers": replace(
        PLAIN,
        syllable_spans=(WordSpan("K AE1 T", 1, 4),),
        marks=(Point(1.1, "burst"), Point(1.1, "voice")),
        skipped=((4, "the"), (4, "mat")),
    ),
    "speakers": together(
        {"Zoë": PLAIN, "B - 2": spoken_words(["so", "_", "_"], 1), "mute": spoken_words(["_"] * 4)}
    ),
    "cropped": PLAIN.crop(1.2, 2.5),
}
USERS_TIERS = (
    IntervalTier("words", (Segment(-1, 1, "a"), Segment(1, 1, "sp"), Segment(1, 2, "b"))),
    IntervalTier("overlap", (Segment(0, 2, "a"), Segment(0, 3, "b"), Segment(2.5, 9, "c"))),
    IntervalTier("blank", ()),
    PointTier("no points", ()),
)
HVITE = "0 1000000 sil\n1000000 3000000 TH A\n3000000 3000000 sp\n3000000 5000000 IY B\n"


def test_praat_reads_back_all_that_was_written(tmp_path, small_corpus):
    out = tmp_path / "out"
    (tmp_path / "alto_01.rec").write_text(HVITE)
    recording = small_corpus / "alto/alto_01.flac"
    htkseg.refine_labels(recording, tmp_path / "alto_01.rec", out, method="brandt", jobs=1)
    with ResultFolder(out) as folder:
        for name, segmentation in KINDS.items():
            folder.add(Outcome(f"{name}.wav", "ok", "", segmentation))
        folder.add(Outcome("users.wav", "ok", "", PLAIN), Annotation(-1, 9, USERS_TIERS))
    (out / "resave.praat").write_text(RESAVE)
    subprocess.run(["praat", "--no-pref-files", "--run", out / "resave.praat"], check=True)

    grids = {path.stem: read_textgrid(path) for path in out.glob("*.TextGrid")}
    assert set(grids) == {*KINDS, "users", "alto_01"}
    for name, ours in grids.items():
        assert read_textgrid(out / f"{name}.TextGrid.praat") == ours, name
    assert [s.label for s in grids["alto_01"].tiers[1].segments if s.label] == ["TH", "IY"]
