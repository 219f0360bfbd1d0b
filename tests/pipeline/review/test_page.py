import zipfile

import numpy as np
import pytest
import soundfile

from htkseg.core.annotation import Annotation, IntervalTier, Segment
from htkseg.formats.textgrid import format_textgrid, read_textgrid
from tests.pipeline.review.browsing import click, drag, label, press, saved

FIRST = "bass/bass_02.TextGrid"


def test_corrections_are_saved_and_train(page, review, run_cli, small_corpus, doubted, tmp_path):
    before = read_textgrid(doubted / FIRST)
    start = before.tiers[0].segments[2].start
    index = [phone.start for phone in before.tiers[1].segments].index(start)
    long = max(before.tiers[1].segments[index + 1 : -1], key=lambda p: p.end - p.start)
    review(small_corpus, doubted)
    drag(page, start, start + 0.02)
    click(page, (long.start + long.end) / 2)
    press(page, "Enter")
    label(page, "ʔ")
    press(page, "ArrowDown", "c")
    labels = tmp_path / "labels"
    with zipfile.ZipFile(saved(page, "Shift+S")) as archive:
        assert archive.namelist() == [FIRST, "alto/alto_02.TextGrid"]
        assert (
            archive.read("alto/alto_02.TextGrid")
            == (doubted / "alto/alto_02.TextGrid").read_bytes()
        )
        archive.extractall(labels)
    words, phones, *others = read_textgrid(labels / FIRST).tiers
    assert phones.segments[index].start == pytest.approx(start + 0.02, abs=0.003)
    assert words.segments[1].end == words.segments[2].start == phones.segments[index].start
    assert tuple(others) == before.tiers[2:]
    run = run_cli("align", small_corpus, "--labels", labels, "-o", tmp_path / "out", "--no-refine")
    assert (run.status, "Using the labels of 2 of 4" in run.stderr) == (0, True)
    kept = read_textgrid(tmp_path / "out" / FIRST).tiers[1].segments
    assert kept[index].start == pytest.approx(phones.segments[index].start, abs=1e-6)
    assert "ʔ" in [phone.label for phone in kept]


def test_one_recording_is_saved_under_its_folders(page, review, small_corpus, doubted):
    review(small_corpus / "bass/bass_02.flac", doubted)
    press(page, "c")
    with zipfile.ZipFile(saved(page, "Shift+S")) as archive:
        assert archive.namelist() == [FIRST]


def test_no_boundary_crosses_and_undo_restores(page, review, small_corpus, doubted):
    before = read_textgrid(doubted / FIRST)
    phone = before.tiers[1].segments[3]
    review(small_corpus, doubted)
    drag(page, phone.start, phone.end + 0.3)
    moved = read_textgrid(saved(page))
    assert moved.tiers[1].segments[3].start == pytest.approx(phone.end - 0.001)
    press(page, "Control+z")
    assert read_textgrid(saved(page)) == before
    press(page, "y")
    assert read_textgrid(saved(page)) == moved


def test_keys_step_through_doubts_and_play(page, review, small_corpus, doubted):
    review(small_corpus, doubted)
    assert "confidence 0.10" in press(page, "n")
    assert "Doubt 2 of 2" in press(page, "n")
    assert "confidence 0.30" in press(page, "n")
    assert page.text_content("#name") == "alto/alto_02.flac"
    assert "No more doubts" in press(page, "n")
    assert "confidence 0.20" in press(page, "p")
    assert "moved 9.0 ms later" in press(page, "Shift+ArrowRight", "ArrowLeft")
    press(page, "0", "v")
    assert page.evaluate("editor.player.playing.start") == 0


def test_edits_survive_a_reload_but_not_a_new_alignment(page, review, small_corpus, aligned):
    review(small_corpus, aligned)
    press(page, "n", "ArrowLeft", "ArrowDown", "c")
    page.reload()
    assert "moved 1.0 ms earlier" in press(page, "n")
    assert page.text_content("#tally") == "1 of 4 checked, 1 edited"
    path = aligned / FIRST
    time = repr(read_textgrid(path).tiers[1].segments[2].start)
    path.write_bytes(path.read_bytes().replace(time.encode(), b"%r" % (float(time) + 0.002)))
    review(small_corpus, aligned)
    assert page.text_content("#tally") == "1 of 4 checked, 0 edited"


def test_full_storage_brings_a_warning(page, review, small_corpus, doubted):
    review(small_corpus, doubted)
    assert page.is_hidden("#storage")
    page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('full'); }; }")
    assert "moved 1.0 ms" in press(page, "n", "ArrowLeft")
    assert page.is_visible("#storage")


def test_labels_and_names_stay_text(page, review, corpus, aligned):
    text, name = "</script><script>ran=1</script><!--$scripts", "<img src=x onerror=ran=1>"
    grid = Annotation(0, 1, (IntervalTier("phones", (Segment(0, 0.5, text),)),))
    (corpus / "alto/alto_01.flac").rename(corpus / f"{name}.flac")
    (aligned / f"{name}.TextGrid").write_text(format_textgrid(grid))
    (aligned / "report.tsv").write_text(f"file\tstatus\treason\n{name}.flac\tsuspect\t{text}\n")
    review(corpus, aligned)
    assert text in press(page, ".")
    assert text in page.text_content("#remark")
    assert page.text_content("#name") == f"{name}.flac"
    assert page.evaluate("[window.ran ?? 0, document.images.length]") == [0, 0]
    assert read_textgrid(saved(page)).tiers[0].segments[0].label == text


def test_a_long_recording_keeps_its_doubts_audible_and_saves_whole(page, review, tmp_path):
    samples = np.random.default_rng(0).normal(0, 0.01, 300 * 16000)
    samples[250 * 16000] = 0.9
    soundfile.write(tmp_path / "long.wav", samples, 16000)
    phones = tuple(Segment(i / 10, (i + 1) / 10, "ab"[i % 2]) for i in range(3000))
    grid = Annotation(0, 300, (IntervalTier("phones", phones),))
    (tmp_path / "long.TextGrid").write_text(format_textgrid(grid))
    (tmp_path / "boundaries.tsv").write_text("file\ttime\tconfidence\nlong.wav\t250\t0.1\n")
    assert review(tmp_path, tmp_path, megabytes=1).stat().st_size <= 1e6
    assert "Left out part of the audio" in page.text_content("#notes")
    assert "at 250.000 s" in press(page, "n")
    heard = page.evaluate("editor.sound.read(249.99, 250.01).then(Array.from.bind(Array))")
    assert np.argmax(heard) == 160
    assert read_textgrid(saved(page)) == grid
