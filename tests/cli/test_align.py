import csv
import shutil

import pytest
import soundfile

from htkseg.formats.textgrid import read_textgrid


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def align(run_cli, corpus, out, example_model):
    return lambda *more, to=out: run_cli("align", corpus, "-o", to, "--model", example_model, *more)


def rows(table):
    with table.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def contents(folder):
    files = (p for p in folder.rglob("*") if p.is_file() and p.name != "htkseg.log")
    return {p.relative_to(folder): p.read_bytes() for p in files}


def tiers(path):
    return {tier.name: tier.segments for tier in read_textgrid(path).tiers}


def test_writes_every_result_and_leaves_the_corpus_alone(align, corpus, small_corpus, out):
    status, stdout, stderr = align()
    assert (status, stdout) == (0, f"Aligned 4 of 4 recordings into {out}\n")
    assert "\nAligning\n" in stderr
    assert "\x1b" not in stderr
    written = tiers(out / "bass/bass_01.TextGrid")
    assert list(written) == ["words", "phones"]
    duration = soundfile.info(corpus / "bass/bass_01.flac").duration
    for segments in written.values():
        assert (segments[0].start, segments[-1].end) == pytest.approx((0, duration))
    assert [row["status"] for row in rows(out / "report.tsv")] == ["ok"] * 4
    assert all(0 <= float(row["confidence"]) <= 1 for row in rows(out / "boundaries.tsv"))
    assert contents(corpus) == contents(small_corpus)


def test_jobs_change_nothing(run_cli, example_corpus, example_model, tmp_path):
    for jobs in 1, 3:
        model, folder = tmp_path / f"{jobs}.model", tmp_path / str(jobs)
        assert run_cli("train", example_corpus, "-o", model, "-j", jobs).status == 0
        assert model.read_bytes() == example_model.read_bytes()
        run_cli("align", example_corpus, "-o", folder, "--model", model, "-j", jobs)
    assert len(rows(tmp_path / "1/report.tsv")) == 48
    assert contents(tmp_path / "1") == contents(tmp_path / "3")


def test_without_a_model_is_train_then_align(run_cli, example_corpus, example_model, tmp_path):
    run_cli("align", example_corpus, "-o", tmp_path / "two", "--model", example_model)
    assert run_cli("align", example_corpus, "-o", tmp_path / "one").status == 0
    assert contents(tmp_path / "one") == contents(tmp_path / "two")


@pytest.mark.parametrize("trains", [True, False])
def test_bad_recordings_are_named_and_the_rest_written(align, run_cli, corpus, out, trains):
    samples, rate = soundfile.read(corpus / "bass/bass_01.flac")
    sounds = {"short": samples[4000:4800], "tiny": samples[4000:4010], "mute": 0 * samples}
    for name, sound in (sounds | {"untranscribed": samples}).items():
        soundfile.write(corpus / f"{name}.wav", sound, rate)
    (corpus / "broken.wav").write_text("junk")
    for name in [*sounds, "broken"]:
        shutil.copy(corpus / "bass/bass_01.txt", corpus / f"{name}.txt")
    run = run_cli("align", corpus, "-o", out) if trains else align()
    assert run.status == 1
    failed = {r["file"]: r["reason"] for r in rows(out / "report.tsv") if r["status"] == "failed"}
    causes = {"short": "too short", "tiny": "too short", "mute": "silent", "broken": "not audio"}
    for name, cause in (causes | {"untranscribed": "no transcript"}).items():
        assert cause in failed.pop(f"{name}.wav")
        assert f"{name}.wav: " in run.stderr
    assert not failed
    assert len(list(out.rglob("*.TextGrid"))) == 4


def test_an_unknown_word_is_noise_and_is_listed(align, corpus, out):
    (corpus / "bass/bass_01.txt").write_text("The boy found a 小 shell.", "utf-8")
    run = align()
    assert run.status == 0
    assert "小" in run.stderr
    assert rows(out / "report.tsv")[2]["reason"] == "unknown words: 小"
    assert "spn" in [phone.label for phone in tiers(out / "bass/bass_01.TextGrid")["phones"]]


def test_one_recording_of_one_phone(run_cli, corpus, out):
    samples, rate = soundfile.read(corpus / "bass/bass_01.flac")
    soundfile.write(corpus / "a.wav", samples[5000:7000], rate)
    (corpus / "a.lab").write_text("a")
    assert run_cli("align", corpus / "a.wav", "-o", out, "--phones").status == 0
    (phones,) = tiers(out / "a.TextGrid").values()
    assert [phone.label for phone in phones if phone.label] == ["a"]


def test_one_bad_recording_is_named_itself(run_cli, corpus, out):
    path = corpus / "bass/bass_01.flac"
    path.write_text("junk")
    run = run_cli("align", path, "-o", out)
    assert run.status == 2
    assert f"Error: {path}: is not audio" in run.stderr
    assert [row["status"] for row in rows(out / "report.tsv")] == ["failed"]


def test_an_edited_result_needs_overwrite(align, out):
    align()
    path = out / "bass/bass_01.TextGrid"
    ours = path.read_text()
    path.write_text(edited := ours.replace("boy", "buoy"))
    run = align()
    assert (run.status, path.read_text()) == (1, edited)
    assert "--overwrite" in run.stderr
    assert (align("--overwrite").status, path.read_text()) == (0, ours)


@pytest.mark.parametrize("slip", ["--phones", "--encoding=utf-9", "--channel=2"])
def test_a_run_that_cannot_start_keeps_earlier_results(align, out, slip):
    align()
    before = contents(out)
    assert align(slip).status == 2
    assert contents(out) == before


def test_aligning_into_the_corpus_twice_gives_the_same(align, corpus):
    assert align(to=corpus).status == 0
    first = contents(corpus)
    assert align(to=corpus).status == 0
    assert contents(corpus) == first


def test_the_users_tiers_are_kept(align, corpus, example_corpus, out):
    for text in list(corpus.rglob("*.txt")):
        name = text.relative_to(corpus).with_suffix(".TextGrid")
        shutil.copyfile(example_corpus.parent / "reference" / name, corpus / name)
        text.unlink()
    before, users = contents(corpus), tiers(corpus / name)
    refused = align(to=corpus)
    assert (refused.status, contents(corpus)) == (2, before)
    assert "--overwrite" in refused.stderr
    assert "Aligning" not in refused.stderr
    for folder, options in (out, []), (corpus, ["--overwrite"]), (corpus, []):
        assert align(*options, to=folder).status == 0
        written = tiers(folder / name)
        assert list(written) == ["words", "phones", "words (original)", "phones (original)"]
        assert written["phones (original)"] == users["phones"]


def test_no_refine_moves_boundaries_only(align, out, tmp_path):
    align()
    align("--no-refine", to=tmp_path / "plain")
    refined, plain = (rows(folder / "boundaries.tsv") for folder in (out, tmp_path / "plain"))
    assert [row["left"] for row in refined] == [row["left"] for row in plain]
    assert [row["time"] for row in refined] != [row["time"] for row in plain]


def test_a_recipe_beside_a_model_may_name_the_lexicon(align, out, tmp_path):
    (tmp_path / "words.dict").write_text("boy B AY\n")
    (tmp_path / "mine.yaml").write_text("extends: default\nlexicon: words.dict\nguess: none")
    assert align("--recipe", tmp_path / "mine.yaml").status == 0
    phones = {phone.label for phone in tiers(out / "bass/bass_01.TextGrid")["phones"]}
    assert phones == {"", "spn", "B", "AY"}


def test_options_that_do_not_fit_get_advice(align):
    stderr = align("--phones", "--lexicon", "words.dict").stderr
    assert "words.dict is not used" in stderr
    assert "Leave out --phones" in stderr
