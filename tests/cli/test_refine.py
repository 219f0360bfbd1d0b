import runpy
import shutil
from dataclasses import replace

import pytest

import htkseg
from htkseg.core.annotation import IntervalTier, Point, PointTier, Segment
from htkseg.formats.table import read_table
from htkseg.formats.textgrid import format_textgrid, read_textgrid
from htkseg.refine.registry import REFINERS

GRID = "alto/alto_01.TextGrid"


@pytest.fixture(scope="module")
def audio(small_corpus, tmp_path_factory):
    folder = tmp_path_factory.mktemp("audio") / "corpus"
    return shutil.copytree(small_corpus, folder, ignore=shutil.ignore_patterns("*.lab", "*.txt"))


@pytest.fixture
def reference(example_corpus):
    return example_corpus.parent / "reference"


@pytest.fixture
def aligned(audio, reference, tmp_path):
    """The reference 15 ms late, in another aligner's spelling and with a tier of notes."""
    for recording in audio.rglob("*.flac"):
        file = recording.relative_to(audio).with_suffix(".TextGrid")
        grid = read_textgrid(reference / file)

        def late(time, end=grid.end):
            return time + 0.015 if 0 < time < end else time

        tiers = [
            IntervalTier(
                tier.name,
                tuple(Segment(late(s.start), late(s.end), spelt(s.label)) for s in tier.segments),
            )
            for tier in grid.tiers
        ]
        write(tmp_path / "aligned" / file, grid, *tiers, PointTier("notes", (Point(0.5, "hm"),)))
    return tmp_path / "aligned"


def spelt(label):
    return f"{label}1" if label in ("IY", "OW", "EY", "UW", "AH", "IH") else label or "sil"


def write(path, grid, *tiers):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(format_textgrid(replace(grid, tiers=tiers)))


def labels_of(tiers):
    return [(tier.name, [segment.label for segment in tier.segments]) for tier in tiers]


def error(reference, folder):
    return htkseg.evaluate_labels(reference, folder)[0].mae_ms


def test_boundaries_improve_and_all_else_stays(run_cli, audio, aligned, reference, tmp_path):
    out = tmp_path / "out"
    for _ in range(2):
        assert run_cli("refine", audio, aligned, "-o", out).status == 0
    assert error(reference, out) < 10
    before, after = read_textgrid(aligned / GRID).tiers, read_textgrid(out / GRID).tiers
    assert labels_of(after[:2]) == labels_of(before[:2])
    assert after[2:] == before[2:]
    assert {word.end for word in after[0].segments} <= {phone.end for phone in after[1].segments}


@pytest.mark.parametrize("method", [None, "mix", *REFINERS])
def test_every_method_keeps_the_corrected(run_cli, audio, aligned, reference, tmp_path, method):
    out, labels = tmp_path / "out", tmp_path / "labels"
    for file in GRID, "bass/bass_01.TextGrid":
        grid = read_textgrid(reference / file)
        phones = tuple(replace(s, label=spelt(s.label)) for s in grid.tiers[1].segments)
        write(labels / file, grid, IntervalTier("phones", phones))
    options = ["--method", method] if method else []
    assert run_cli("refine", audio, aligned, "-o", out, "--labels", labels, *options).status == 0
    words, phones, notes = read_textgrid(out / GRID).tiers
    assert phones == read_textgrid(labels / GRID).tiers[0]
    assert {word.end for word in words.segments} <= {phone.end for phone in phones.segments}
    assert notes.name == "notes"


def test_a_model_knows_phones_with_stress(
    run_cli, audio, aligned, reference, example_model, tmp_path
):
    run = run_cli("refine", audio, aligned, "-o", tmp_path / "out", "--model", example_model)
    assert run.status == 0
    assert "lacks" not in run.stderr
    assert "Fitting" not in run.stderr
    assert error(reference, tmp_path / "out") < 6


def test_each_speakers_tiers_are_refined(run_cli, audio, aligned, tmp_path):
    grid, out = read_textgrid(aligned / GRID), tmp_path / "out"
    tiers = [replace(t, name=f"{who} - {t.name}") for who in "AB" for t in grid.tiers[:2]]
    write(aligned / GRID, grid, *tiers)
    assert run_cli("refine", audio, aligned, "-o", out).status == 0
    after = read_textgrid(out / GRID).tiers
    assert labels_of(after) == labels_of(tiers)
    assert all(new != old for new, old in zip(after, tiers, strict=True))
    assert "overlap" in run_cli("refine", audio, aligned, "-o", out, "--format", "mlf").stderr


def test_an_mlf_comes_back_with_its_silences(audio, tmp_path):
    rows = "0 2000000 sil\n2000000 3000000 th\n3000000 3000000 sp\n3000000 4000000 r\n"
    (tmp_path / "in.mlf").write_text(f'#!MLF!#\n"*/alto_01.rec"\n{rows}.\n')
    htkseg.refine_labels(audio / "alto/alto_01.flac", tmp_path / "in.mlf", tmp_path, formats="mlf")
    lines = (tmp_path / "aligned.mlf").read_text().splitlines()[2:6]
    assert [line.split()[2] for line in lines] == ["sil", "th", "sp", "r"]


def test_a_few_phones_are_not_learned_from(run_cli, audio, tmp_path):
    (tmp_path / "alto_01.lab").write_text("0 2000000 sil\n2000000 3000000 th\n")
    recording = audio / "alto/alto_01.flac"
    run = run_cli("refine", recording, tmp_path / "alto_01.lab", "-o", tmp_path / "out")
    assert run.status == 0
    assert "gaussian" in run.stderr


def test_bad_and_missing_labels_fail_alone(run_cli, audio, aligned, tmp_path):
    (aligned / GRID).write_text("nonsense")
    (aligned / "bass/bass_01.TextGrid").unlink()
    assert run_cli("refine", audio, aligned, "-o", tmp_path / "out").status == 1
    rows = read_table(tmp_path / "out/report.tsv", ["status"])
    assert [row["status"] for row in rows] == ["failed", "ok", "failed", "ok"]


def test_inputs_are_replaced_only_on_request_and_never_removed(run_cli, corpus, aligned):
    before = (aligned / GRID).read_bytes()
    assert run_cli("refine", corpus, aligned, "-o", aligned).status == 2
    assert (aligned / GRID).read_bytes() == before
    assert run_cli("refine", corpus, aligned, "-o", aligned, "--overwrite").status == 0
    refined = (aligned / GRID).read_bytes()
    (corpus / "alto/alto_01.flac").write_bytes(b"")
    assert run_cli("refine", corpus, aligned, "-o", aligned).status == 1
    assert before != refined == (aligned / GRID).read_bytes()


@pytest.mark.parametrize(("method", "cause"), [("best", "segmental"), ("mix", "--labels")])
def test_a_method_that_cannot_run(run_cli, audio, aligned, tmp_path, method, cause):
    run = run_cli("refine", audio, aligned, "-o", tmp_path / "out", "--method", method)
    assert run.status == 2
    assert cause in run.stderr


def test_htks_timit_boundaries_from_audio_alone(shared, run_cli, tmp_path):
    timit, out = shared / "data/timit", tmp_path / "out"
    texts = shutil.ignore_patterns("*.phn", "*.wrd", "*.txt")
    audio = shutil.copytree(timit, tmp_path / "audio", ignore=texts)
    assert run_cli("refine", audio, shared / "baselines/htk-timit", "-o", out).status == 0
    score = runpy.run_path(str(shared / "tools/score.py"))["score"](timit, out)
    assert score["within_10ms"] >= 77
    assert score["within_20ms"] >= 90
    assert score["mae_ms"] <= 8.4


@pytest.mark.parametrize("command", ["refine", "fuse", "align"])
def test_a_guessed_encoding_of_labels_is_told_and_can_be_set(
    command, run_cli, small_corpus, reference, example_model, tmp_path
):
    (labels := tmp_path / "labels/alto").mkdir(parents=True)
    text = (reference / GRID).read_text().replace('"goats"', '"козы"')
    (labels.parent / GRID).write_bytes(text.encode("cp1251"))
    inputs = {
        "refine": [small_corpus, labels.parent, "--method", "euc"],
        "fuse": [labels.parent, labels.parent],
        "align": [small_corpus, "--model", example_model, "--no-refine", "--labels", labels.parent],
    }[command]
    guessed = run_cli(command, *inputs, "-o", tmp_path / "out")
    assert "Guessed the encoding" in guessed.stderr and "alto_01.TextGrid" in guessed.stderr
    told = run_cli(command, *inputs, "-o", tmp_path / "out", "--encoding", "cp1251")
    assert "Guessed the encoding" not in told.stderr
    assert '"козы"' in (tmp_path / "out" / GRID).read_text("utf-8")
