import pytest

import htkseg
from htkseg.pipeline.review.clips import choose_stretches
from htkseg.pipeline.review.ranking import Rating, Verdict, doubt_threshold


def order(*arguments, **options):
    return [each.file[5:-5] for each in htkseg.write_review(*arguments, **options).outcomes]


def test_suspect_recordings_come_first_and_then_the_least_confident(corpus, aligned, tmp_path):
    (aligned / "report.tsv").write_text("file\tstatus\treason\nbass/bass_01.flac\tsuspect\todd\n")
    assert order(corpus, aligned, tmp_path / "r") == ["bass_01", "bass_02", "alto_02", "alto_01"]


def test_without_confidence_the_order_is_by_name_and_it_says_so(run_cli, corpus, aligned, tmp_path):
    (aligned / "boundaries.tsv").unlink()
    assert order(corpus, aligned, tmp_path / "r") == ["alto_01", "alto_02", "bass_01", "bass_02"]
    assert "in order of name" in run_cli("review", corpus, aligned, "-o", tmp_path / "r").stderr


@pytest.mark.parametrize(("option", "value"), [("--limit", 2), ("--megabytes", 0.2)])
def test_what_is_left_out_is_said(run_cli, small_corpus, doubted, tmp_path, option, value):
    run = run_cli("review", small_corpus, doubted, "-o", tmp_path / "r", option, value)
    said = f"of 4 recordings, to keep within {option} {value}"
    assert run.status == 0
    assert said in run.stderr
    assert said.encode() in (tmp_path / "r").read_bytes()
    assert (tmp_path / "r").stat().st_size < 200_000 or option == "--limit"


def test_only_a_review_page_is_replaced(run_cli, small_corpus, doubted, tmp_path):
    path = tmp_path / "mine.html"
    path.write_text("mine")
    command = "review", small_corpus, doubted, "-o", path
    assert (run_cli(*command).status, path.read_text()) == (2, "mine")
    assert run_cli(*command, "--overwrite").status == 0
    assert run_cli(*command).status == 0


def test_unreadable_files_cost_only_their_recordings(run_cli, corpus, aligned, tmp_path):
    (aligned / "bass/bass_02.TextGrid").write_text("nonsense")
    (corpus / "alto/alto_01.flac").write_bytes(b"nonsense")
    run = run_cli("review", corpus, aligned, "-o", tmp_path / "r")
    assert (run.status, "review 2 recordings" in run.stdout) == (1, True)
    assert "is not a TextGrid" in run.stderr


def test_no_room_is_an_error(small_corpus, doubted, tmp_path):
    with pytest.raises(htkseg.HtksegError, match="no room"):
        htkseg.write_review(small_corpus, doubted, tmp_path / "r", megabytes=0.01)


def test_stretches_surround_the_worst_boundaries():
    ratings = [Rating(10, 0.9, ""), Rating(1000.5, 0.1, ""), Rating(3002, 0.2, "")]
    assert choose_stretches(3600, ratings, 12) == [(996, 1004), (3000, 3004)]
    assert choose_stretches(30.5, [], 60) == [(0, 20), (20, 30.5)]


def test_a_tenth_of_the_boundaries_are_doubtful():
    assert doubt_threshold([Verdict([Rating(0, 0.6 + i / 100, "") for i in range(40)])]) == 0.64
