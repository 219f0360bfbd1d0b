import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
import soundfile

from htkseg.formats.table import read_table


def test_one_of_each_broken_file_is_named_and_the_others_are_written(
    run_cli, corpus, speech, example_model, tmp_path
):
    samples, rate = speech
    said, causes = (corpus / "bass/bass_01.txt").read_bytes(), {}

    def add(name, cause, sound=samples, text=said, suffix=".txt"):
        path, causes[f"{name}.wav"] = corpus / f"{name}.wav", cause
        if isinstance(sound, bytes):
            path.write_bytes(sound)
        else:
            soundfile.write(path, sound, rate, "FLOAT")
        path.with_suffix(suffix).write_bytes(text)
        return path.read_bytes()

    whole = add("untranscribed", "no transcript", suffix=".bak")
    add("empty", "is empty", b"")
    add("truncated", "is truncated", whole[: len(whole) // 2])
    add("not audio", "is not audio", b"<html>" * 99)
    add("nan", "NaN", np.append(samples, np.nan))
    add("short", "too short for its transcript", samples[4000:4800])
    add("silent", "silent throughout", 0 * samples)
    add("blank", "blank.txt: is empty", text=b"\r\n")
    add("no words", "has no words", text=b"...")
    add("damaged", "damaged.txt, line 2: is not valid utf-8", text="ʃə\nʒ".encode()[:-1])
    add("word", "word.doc is not read", suffix=".doc")
    add("zipped", "zipped.docx: is not a Word document", suffix=".docx")
    add("renamed", "renamed.txt: is a Word", text=b"PK\3\4\0\0")
    add("cut", "line 1: is truncated", text=b'"ooTextFile" "TextGrid" 0', suffix=".TextGrid")
    add("binary", "is a binary TextGrid", text=b"ooBinaryFile\x08TextGrid\0", suffix=".TextGrid")
    add("foreign", "the model has no phone QQ, which 'zorb' needs", text=b"the zorb")
    add("dangling", "is a link to a missing file")
    (corpus / "dangling.wav").unlink()
    (corpus / "dangling.wav").symlink_to("nowhere")
    (corpus / "orphan.txt").write_bytes(said)
    (tmp_path / "my.dict").write_text("zorb Z QQ R B\n")

    out, options = tmp_path / "out", ["--model", example_model, "--lexicon", tmp_path / "my.dict"]
    run = run_cli("align", corpus, "-o", out, *options)

    assert run.status == 1
    rows = list(read_table(out / "report.tsv"))
    failed = {row["file"]: row["reason"] for row in rows if row["status"] == "failed"}
    assert failed.keys() == causes.keys()
    for name, cause in causes.items():
        assert cause in failed[name]
        assert f"{name}: {failed[name]}" in run.stderr
    before_the_work = run.stderr.partition("Reading audio")[0]
    assert "Transcripts without a recording: orphan.txt" in before_the_work
    assert "The model lacks these phones: QQ" in before_the_work
    written = sorted(path.stem for path in out.rglob("*.TextGrid"))
    assert written == ["alto_01", "alto_02", "bass_01", "bass_02"]


def test_a_bad_lexicon_line_stops_the_run_before_it_starts(run_cli, small_corpus, tmp_path):
    (tmp_path / "my.dict").write_text("boy B OY\nshell\n")
    run = run_cli("align", small_corpus, "-o", tmp_path / "out", "--lexicon", tmp_path / "my.dict")
    assert run.status == 2
    assert "my.dict, line 2: 'shell' has no phones" in run.stderr
    assert not (tmp_path / "out").exists()


def test_a_read_only_output_folder_stops_the_run_before_it_starts(small_corpus, tmp_path):
    command = [sys.executable, "-m", "htkseg", "align", small_corpus, "-o", tmp_path / "out"]
    if os.geteuid() == 0:  # root may write anywhere, unless it gives that right up
        without_the_right = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-all"]
        if not shutil.which("setpriv") or subprocess.run([*without_the_right, "true"]).returncode:
            pytest.skip("needs a user other than root, or setpriv")
        command = without_the_right + command
    (tmp_path / "out").mkdir(0o555)
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 2
    assert "out: cannot be written" in run.stderr
    assert "Reading audio" not in run.stderr
    assert not list((tmp_path / "out").iterdir())
