import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from htkseg.core.annotation import Annotation, IntervalTier, Point, PointTier, Segment
from htkseg.core.errors import OutputError
from htkseg.core.segmentation import Segmentation, WordSpan
from htkseg.core.utterance import Outcome
from htkseg.formats.table import read_table
from htkseg.formats.textgrid import format_textgrid, read_textgrid
from htkseg.output.manifest import MANIFEST
from htkseg.output.results import ResultFolder

USERS = Annotation(
    0, 1, (IntervalTier("phones", (Segment(0, 1, "mine"),)), PointTier("tones", (Point(0.5, "H"),)))
)


def aligned(name="a/b.wav", time=0.5):
    times, confidence = np.array([0, 0.25, time, 1]), np.array([np.nan, 0.9, np.nan, np.nan])
    words = (WordSpan("Ash", 1, 3),)
    return Outcome(name, "ok", "", Segmentation(("", '"a', "ʃ"), times, confidence, words))


def run(folder, *outcomes, original=None, overwrite=False):
    with ResultFolder(folder, overwrite=overwrite) as results:
        return [results.add(outcome, original) for outcome in outcomes]


def rows(path):
    return [tuple(row.values()) for row in read_table(path)]


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def tier_names(path):
    return [tier.name for tier in read_textgrid(path).tiers]


@pytest.fixture
def grid(tmp_path):
    """The user's TextGrid, beside its recording."""
    (tmp_path / "b.wav").touch()
    (tmp_path / "b.TextGrid").write_text(format_textgrid(USERS))
    return tmp_path / "b.TextGrid"


def test_writes_textgrids_and_sorted_tables(tmp_path):
    failure = Outcome("z.wav", "failed", "not audio")
    assert run(tmp_path, failure, aligned()) == [failure, Outcome("a/b.wav", "ok")]
    assert tier_names(tmp_path / "a/b.TextGrid") == ["words", "phones"]
    assert rows(tmp_path / "report.tsv") == [
        ("a/b.wav", "ok", ""),
        ("z.wav", "failed", "not audio"),
    ]
    assert rows(tmp_path / "boundaries.tsv") == [
        ("a/b.wav", "0.250000", "", '"a', "0.900", "", "", ""),
        ("a/b.wav", "0.500000", '"a', "ʃ", "", "", "", ""),
    ]


def test_neither_order_nor_earlier_runs_show_in_the_folder(tmp_path):
    run(tmp_path / "once", aligned("x.wav"), aligned("y.wav"))
    run(tmp_path / "often", aligned("y.wav", 0.7))
    run(tmp_path / "often", aligned("y.wav"))
    run(tmp_path / "often", aligned("x.wav"))
    assert contents(tmp_path / "once") == contents(tmp_path / "often")


def test_an_edited_result_needs_overwrite_even_when_the_recording_fails(tmp_path):
    run(tmp_path, aligned())
    (tmp_path / "a/b.TextGrid").write_text("edited")
    run(tmp_path, Outcome("a/b.wav", "failed", "not audio"), overwrite=True)
    (outcome,) = run(tmp_path, aligned())
    assert outcome.status == "failed"
    assert "edited" in outcome.reason and "--overwrite" in outcome.reason
    assert (tmp_path / "a/b.TextGrid").read_text() == "edited"
    assert run(tmp_path, aligned(), overwrite=True)[0].status == "ok"


def test_a_foreign_textgrid_is_blocked(tmp_path, grid):
    with ResultFolder(tmp_path) as results:
        assert "did not write it; use --overwrite" in results.blocked("b.wav")
        assert "outside" in results.blocked("../b.wav")
        assert results.blocked("c.wav") is None


@pytest.mark.parametrize("table", ["report.tsv", "boundaries.tsv"])
def test_a_foreign_table_stops_the_run_at_once(tmp_path, table):
    (tmp_path / table).write_text("mine")
    with pytest.raises(OutputError, match=f"{table}.*--overwrite"):
        ResultFolder(tmp_path)
    assert run(tmp_path, aligned(), overwrite=True)[0].status == "ok"


def test_a_folder_that_cannot_be_made(grid):
    with pytest.raises(OutputError, match="need a folder"):
        ResultFolder(grid)
    with pytest.raises(OutputError, match="cannot be written"):
        ResultFolder(grid / "out")


def test_a_result_that_cannot_be_written_fails_alone(tmp_path):
    (tmp_path / "a").touch()
    first, second = run(tmp_path, aligned(), aligned("c.wav"))
    assert (first.status, second.status) == ("failed", "ok")
    assert {row[0] for row in rows(tmp_path / "boundaries.tsv")} == {"c.wav"}


def test_a_stale_result_is_removed(tmp_path):
    run(tmp_path, aligned(), original=USERS)
    run(tmp_path, Outcome("a/b.wav", "failed", "not audio"))
    assert not (tmp_path / "a/b.TextGrid").exists()
    assert rows(tmp_path / "boundaries.tsv") == []


def test_two_recordings_do_not_share_a_result(tmp_path):
    _, second = run(tmp_path, aligned("b.flac"), aligned("b.wav"))
    assert "already the result for b.flac" in second.reason
    assert (tmp_path / "b.TextGrid").exists()


@pytest.mark.parametrize("end", [1, 1.5])
def test_aligning_in_place_keeps_one_copy_of_each_tier(tmp_path, grid, end):
    run(tmp_path, aligned("b.wav", 1 / 3), original=replace(USERS, end=end), overwrite=True)
    run(tmp_path, aligned("b.wav", 0.6000625), original=read_textgrid(grid))
    run(tmp_path, aligned("b.wav", 0.7))
    assert tier_names(grid) == ["words", "phones", "phones (original)", "tones"]
    assert read_textgrid(grid).tiers[1].segments[2].start == 0.7


def test_a_tier_of_ours_that_the_user_corrected_is_kept(tmp_path, grid):
    run(tmp_path, aligned("b.wav"), original=USERS, overwrite=True)
    words, _, *others = read_textgrid(grid).tiers
    corrected = aligned(time=0.501).segmentation.to_annotation().tiers[1]
    grid.write_bytes(format_textgrid(replace(USERS, tiers=(words, corrected, *others))).encode())
    for _ in range(2):
        run(tmp_path, aligned("b.wav"), original=read_textgrid(grid), overwrite=True)
        assert len(set(tier_names(grid))) == len(tier_names(grid)) == 5
        assert read_textgrid(grid).tiers[2].segments[-1].start == 0.501


def test_failing_in_place_gives_the_user_their_tiers_back(tmp_path, grid):
    run(tmp_path, aligned("b.wav"), original=USERS, overwrite=True)
    run(tmp_path, Outcome("b.wav", "failed", "not audio"))
    assert read_textgrid(grid) == USERS


def test_failing_in_place_never_removes_the_only_transcript(tmp_path, grid):
    run(tmp_path, aligned("b.wav"), overwrite=True)
    run(tmp_path, Outcome("b.wav", "failed", "not audio"))
    assert grid.exists()
    (tmp_path / "b.lab").touch()
    run(tmp_path, Outcome("b.wav", "failed", "not audio"))
    assert not grid.exists()


def test_ctrl_c_still_writes_the_tables(tmp_path):
    with pytest.raises(KeyboardInterrupt), ResultFolder(tmp_path) as results:
        results.add(aligned())
        raise KeyboardInterrupt
    assert rows(tmp_path / "report.tsv") == [("a/b.wav", "ok", "")]


def test_a_run_killed_at_any_rename_knows_its_files(tmp_path, monkeypatch):
    folder, snapshots = tmp_path / "out", []
    run(folder, aligned())
    rename = type(folder).replace

    def snapshot():
        snapshots.append(shutil.copytree(folder, tmp_path / str(len(snapshots))))

    with monkeypatch.context() as patch:
        patch.setattr(type(folder), "replace", lambda *a: (snapshot(), rename(*a), snapshot()))
        run(folder, aligned(time=0.6), aligned("c.wav"))
    assert len(snapshots) == 10
    for killed in snapshots:
        with (killed / MANIFEST).open("a") as journal:
            journal.write('\n["cut sh')
        assert {o.status for o in run(killed, aligned(), aligned("c.wav"))} == {"ok"}


def test_a_write_that_is_cut_off_leaves_nothing_behind(tmp_path):
    pytest.importorskip("resource")
    script = f"""
import resource, runpy
tests = runpy.run_path({__file__!r})
resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))
print(tests["run"]({str(tmp_path)!r}, tests["aligned"]("b.wav"))[0].reason)
"""
    assert b"b.TextGrid: cannot be written" in subprocess.check_output(
        [sys.executable, "-c", script]
    )
    assert {path.name for path in tmp_path.iterdir()} == {MANIFEST, "report.tsv", "boundaries.tsv"}
