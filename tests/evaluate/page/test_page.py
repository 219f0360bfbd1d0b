import numpy as np
import pytest
import soundfile

from htkseg.core.errors import InputError, OutputError
from htkseg.evaluate.analysis import Analysis
from htkseg.evaluate.comparison import compare
from htkseg.evaluate.page import charts, write_page
from htkseg.evaluate.page.recordings import Recordings
from htkseg.evaluate.page.worst import worst_points
from htkseg.evaluate.points import ScoredPoint
from htkseg.evaluate.scores import summarise

LABELS = ["<script>", "$x$", "t͡ʃʰ"]
NAME = "a&amp;$b$"


def write_labels(path, times):
    path.parent.mkdir(exist_ok=True)
    rows = [f"phones,{a},{b},{c}\n" for a, b, c in zip(times, times[1:], LABELS, strict=False)]
    path.write_text("tier,start,end,label\n" + "".join(rows), encoding="utf-8")


@pytest.fixture
def analysis(tmp_path):
    """Of eight points, four are in a missing file, and the rest are 0, 10, 60 and 0 ms off."""
    reference, system = tmp_path / "reference", tmp_path / "system&lt;"
    for name in (NAME, "absent"):
        write_labels(reference / f"{name}.csv", [0.1, 0.3, 0.4, 0.6])
    write_labels(system / f"{NAME}.csv", [0.1, 0.31, 0.34, 0.6])
    (tmp_path / "audio").mkdir()
    noise = np.random.default_rng(0).normal(0, 0.1, 6000)
    soundfile.write(tmp_path / "audio" / f"{NAME}.wav", noise, 8000)
    (found,) = compare(reference, [system], "phones")
    return Analysis(
        systems=(found.system,),
        scores=(summarise(found, [10, 20]),),
        points=(tuple(found.points),),
        classes={"": "silence", **{label: label for label in LABELS}},
        reference=reference,
        folders=(system,),
        tier="phones",
    )


def point(error, time=0.0, file="a"):
    return ScoredPoint(file, "a", "", "", "start", time, error, None)


def test_the_page_stands_alone_and_shows_labels_as_text(analysis, page, tmp_path):
    path, requests, complaints = tmp_path / "page.html", [], []
    write_page(analysis, path, tmp_path / "audio")
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.goto(path.as_uri())
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
    assert complaints == []
    assert page.locator("script").count() == 0
    for section, number in {"curves": 2, "histograms": 1, "classes": 1, "worst": 1}.items():
        plots = page.locator(f"#{section} figure > svg").all()
        assert [plot.bounding_box()["height"] > 150 for plot in plots] == [True] * number
    assert page.locator("#worst image").count() == 1
    for section in ("classes", "worst"):
        assert set(LABELS) <= set(page.locator(f"#{section} text").all_text_contents())
    caption = page.locator("figcaption").inner_text()
    assert f"$x$ | t͡ʃʰ at 0.400 s in {NAME}" in caption
    assert "system&lt;: 60 ms early" in caption
    cells = page.locator("tbody td").all_inner_texts()
    assert cells == ["37.5", "37.5", "-12.5", "17.5", "30.4", "27.7", "4", "1", "0"]
    assert page.locator("details li").all_text_contents() == ["absent"]


def test_it_says_where_audio_is_absent_or_unreadable(analysis, tmp_path):
    path = tmp_path / "page.html"
    write_page(analysis, path)
    assert "Audio was not found for 1 recording." in path.read_text("utf-8")
    (analysis.reference / f"{NAME}.wav").write_bytes(b"")
    write_page(analysis, path)
    assert f"No spectrogram: {analysis.reference}" in path.read_text("utf-8")
    with pytest.raises(InputError, match="mistyped: no such"):
        write_page(analysis, path, tmp_path / "mistyped")


def test_another_file_is_replaced_only_on_request(analysis, tmp_path):
    path = tmp_path / "notes.html"
    path.write_text("mine")
    with pytest.raises(OutputError, match=r"notes\.html.*--overwrite"):
        write_page(analysis, path)
    assert path.read_text() == "mine"
    write_page(analysis, path, overwrite=True)
    assert path.read_bytes().startswith(b"<!DOCTYPE html>")


def test_curves_and_histograms_count_missed_points():
    points = [point(10.000000001), point(-2.0), point(900.0), point(None)]
    assert list(charts.share_within(points, np.array([1.0, 10.0, 1e6]))) == [0, 50, 75]
    shares = zip(range(-100, 101, 5), charts.bin_shares(points), strict=True)
    assert {centre: share for centre, share in shares if share} == {0: 25, 10: 25, 100: 25}


def test_one_slip_does_not_fill_the_worst_boundaries():
    points = [point(80, 1.0), point(-90, 1.1), point(5, 3.0), point(70, 1.1, "b"), point(None, 9)]
    assert worst_points(points) == [1, 3, 2]


def test_a_recording_is_never_guessed(tmp_path):
    for name in ("one/SA1.WAV", "two/sa1.wav", "two/v1.2.flac"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    recordings = Recordings([tmp_path])
    assert recordings.find("one/sa1") == tmp_path / "one/SA1.WAV"
    assert recordings.find("v1.2") == tmp_path / "two/v1.2.flac"
    assert recordings.find("sa1") is None
    assert recordings.find("three/sa1") is None
