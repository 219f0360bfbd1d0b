import shutil
from dataclasses import replace

import pytest

import htkseg
from htkseg.core.annotation import IntervalTier, Point, PointTier, Segment
from htkseg.formats.table import format_rows, read_table
from htkseg.formats.textgrid import format_textgrid, read_textgrid

DOUBTS = {"bass/bass_02.flac": {3: "0.1", 7: "0.2"}, "alto/alto_02.flac": {5: "0.3"}}


@pytest.fixture(scope="session")
def doubted(small_corpus, example_model, tmp_path_factory):
    """The small corpus aligned, with known doubts, and tiers of the user's in bass_02."""
    folder = tmp_path_factory.mktemp("doubted")
    htkseg.align_corpus(small_corpus, folder, model=example_model, refine=False)
    rows = list(read_table(folder / "boundaries.tsv"))
    for file in {row["file"] for row in rows}:
        for number, row in enumerate(row for row in rows if row["file"] == file):
            row["confidence"] = DOUBTS.get(file, {}).get(number, "0.99")
    cells = [list(rows[0]), *(list(row.values()) for row in rows)]
    (folder / "boundaries.tsv").write_bytes(format_rows(cells))
    path = folder / "bass/bass_02.TextGrid"
    grid = read_textgrid(path)
    notes = IntervalTier("notes", (Segment(0.2, grid.tiers[0].segments[2].start, 'ʃ "a"\nb'),))
    tones = PointTier("tones", (Point(0.00000025, "%L"), Point(0.5, "H*")))
    path.write_text(format_textgrid(replace(grid, tiers=(*grid.tiers, notes, tones))), "utf-8")
    return folder


@pytest.fixture
def aligned(doubted, tmp_path):
    return shutil.copytree(doubted, tmp_path / "aligned")


@pytest.fixture
def review(page, tmp_path):
    """Writes and opens a page, and fails the test on any script error or request."""
    path, problems = tmp_path / "review.html", []
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("request", lambda request: request.url == path.as_uri() or problems.append(request.url))

    def show(corpus, aligned, **options):
        htkseg.write_review(corpus, aligned, path, **options)
        page.goto(path.as_uri())
        page.wait_for_selector("#canvas[aria-busy=false]")
        return path

    yield show
    assert problems == []
