import json
import shutil

import numpy as np
import pytest
import soundfile

import htkseg
from htkseg.core.errors import OutputError
from htkseg.core.segmentation import Segmentation, WordSpan
from htkseg.core.timeline import together
from htkseg.core.utterance import Outcome
from htkseg.evaluate import evaluate_labels
from htkseg.formats.labels import find_label_files, read_labels
from htkseg.formats.registry import FORMATS
from htkseg.formats.table import read_table
from htkseg.output.results import ResultFolder


def aligned(name="b.wav", words=(WordSpan("Ash", 1, 3),)):  # noqa: B008
    times = np.array([0, 0.25, 0.5, 1])
    return Outcome(name, "ok", "", Segmentation(("", "a", "ʃ"), times, times, words))


def run(folder, formats, *outcomes, audio=None, **options):
    with ResultFolder(folder, formats=formats, **options) as results:
        return [results.add(outcome, audio=audio) for outcome in outcomes]


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.mark.parametrize("name", FORMATS)
def test_earlier_runs_and_failures_do_not_show(tmp_path, name):
    failure = Outcome("z.wav", "failed", "not audio")
    run(tmp_path / "once", name, aligned("x.wav", ()), aligned("y.wav"), failure)
    run(tmp_path / "often", name, aligned("z.wav"), aligned("y.wav"), aligned("x.wav"))
    run(tmp_path / "often", name, failure, aligned("x.wav", ()))
    assert contents(tmp_path / "once") == contents(tmp_path / "often")


@pytest.mark.parametrize("suffix", [".lab", ".phn", ".wrd", ".words.ctm", ".csv", ".json"])
def test_an_edited_result_needs_overwrite(tmp_path, suffix):
    run(tmp_path, FORMATS, aligned())
    (tmp_path / f"b{suffix}").write_text("edited")
    assert f"b{suffix} was edited" in run(tmp_path, FORMATS, aligned())[0].reason
    assert (tmp_path / f"b{suffix}").read_text() == "edited"
    assert run(tmp_path, FORMATS, aligned(), overwrite=True)[0].status == "ok"


def test_a_foreign_mlf_stops_the_run_at_once(tmp_path):
    (tmp_path / "aligned.mlf").write_text("mine")
    with pytest.raises(OutputError, match=r"aligned\.mlf.*--overwrite"):
        ResultFolder(tmp_path, formats="mlf")


@pytest.mark.parametrize(
    ("name", "theirs", "phones", "reason"),
    [
        ("htk", ["b.lab"], False, "never replaced"),
        ("htk", ["b.txt"], False, "taken for the transcript"),
        ("timit", ["b.lab", "B.PHN"], False, "never replaced"),
        ("timit", ["b.txt"], True, "taken for the transcript"),
    ],
)
def test_transcripts_are_neither_replaced_nor_hidden(tmp_path, name, theirs, phones, reason):
    for file in ["b.wav", *theirs]:
        (tmp_path / file).write_text("mine")
    assert reason in run(tmp_path, name, aligned(), overwrite=True, phones=phones)[0].reason
    files = {file.name: file.read_text() for file in tmp_path.glob("[bB].*")}
    assert files == dict.fromkeys(["b.wav", *theirs], "mine")


def test_timit_counts_the_samples_of_the_original(tmp_path):
    soundfile.write(tmp_path / "b.wav", np.zeros(44100), 44100)
    run(tmp_path / "out", "timit", aligned(), audio=tmp_path / "b.wav")
    assert (tmp_path / "out/b.wrd").read_text() == "11025 44100 Ash\n"
    assert read_labels(tmp_path / "out/b.phn", "phones")[-1].end == 1


@pytest.fixture(scope="module")
def results(small_corpus, example_model, run_cli, tmp_path_factory):
    out = tmp_path_factory.mktemp("formats")
    formats = "--format", "textgrid,mlf,htk", "--format", "timit,ctm,csv,json,eaf,table"
    assert run_cli("align", small_corpus, "--model", example_model, "-o", out, *formats).status == 0
    return out


@pytest.mark.parametrize("tier", ["phones", "words"])
@pytest.mark.parametrize(
    "files", ["*.mlf", "*.lab", "*.[pw][hr][nd]", "*.ctm", "*.csv", "*.json", "*.eaf", "*s.tsv"]
)
def test_every_format_scores_like_the_textgrids(results, tmp_path, files, tier):
    for folder, pattern in ("grids", "*.TextGrid"), ("other", files):
        for file in [*results.rglob(pattern), *results.rglob("*.rate")]:
            copy = tmp_path / folder / file.relative_to(results)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(file, copy)
    other = tmp_path / ("other/aligned.mlf" if files == "*.mlf" else "other")
    assert len(find_label_files(other, tier)) == 4
    limit = 0.51 if files == "*.eaf" else 0.1  # ELAN counts whole milliseconds
    for pair in (tmp_path / "grids", other), (other, tmp_path / "grids"):
        assert evaluate_labels(*pair, tier=tier, tolerances=[limit])[0].within == {limit: 100}


def test_labels_may_mix_formats_and_the_edited_file_wins(
    results, small_corpus, example_model, run_cli, tmp_path
):
    labels = shutil.copytree(results, tmp_path / "labels")
    for key, kept in ("alto/alto_01", ".TextGrid"), ("alto/alto_02", ".phn"), ("bass/bass_01", ""):
        for file in labels.glob(f"{key}.*"):
            if file.suffix != kept:
                file.unlink()
    edited = json.loads((labels / "bass/bass_02.json").read_text())
    edited["phones"][1]["end"] = edited["phones"][2]["start"] = edited["phones"][1]["end"] + 0.003
    (labels / "bass/bass_02.json").write_text(json.dumps(edited))
    out = tmp_path / "out"
    run_cli("align", small_corpus, "--model", example_model, "--labels", labels, "-o", out)
    assert [row["reason"] for row in read_table(out / "report.tsv")] == ["kept as labelled"] * 4
    kept = read_labels(out / "bass/bass_02.TextGrid", "phones")
    assert kept[1].end == pytest.approx(edited["phones"][1]["end"])


def test_tables_are_for_the_whole_corpus_and_name_its_speakers(results):
    words = list(read_table(results / "words.tsv"))
    assert [(row["file"], row["speaker"], row["word"], row["status"]) for row in words[:2]] == [
        ("alto/alto_01.flac", "alto", "Three", "ok"),
        ("alto/alto_01.flac", "alto", "thin", "ok"),
    ]
    phones = list(read_table(results / "phones.tsv"))
    assert [row["phone"] for row in phones] == " ".join(row["phones"] for row in words).split()
    assert len({row["file"] for row in phones}) == 4


def test_overlapping_speakers_go_to_the_formats_that_hold_them(tmp_path):
    voice = aligned().segmentation
    both = Outcome("b.wav", "ok", "", together({"A": voice, "B": voice}))
    (outcome,) = run(tmp_path, "table,ctm,vtt", both)
    assert outcome.reason.startswith("written as table and vtt alone: its speakers overlap")
    assert [row["speaker"] for row in read_table(tmp_path / "words.tsv")] == ["A", "B"]
    assert not list(tmp_path.glob("*.ctm"))


def test_results_beside_the_recordings_spare_the_users_files(corpus, example_model):
    (corpus / "alto/alto_01.txt").unlink()
    mine = "1\n00:00:00,000 --> 00:00:09,000\nThree thin goats chewed hay.\n"
    (corpus / "alto/alto_01.srt").write_text(mine)
    for _ in range(2):
        options = {"model": example_model, "formats": "srt,eaf,table", "overwrite": True, "jobs": 1}
        (failure,) = htkseg.align_corpus(corpus, corpus, **options).failed
        assert "alto_01.srt is a transcript or reference, which is never replaced" in failure.reason
    assert (corpus / "alto/alto_01.srt").read_text() == mine
    assert (corpus / "bass/bass_01.srt").read_text().endswith("The boy found a yellow shell.\n\n")
