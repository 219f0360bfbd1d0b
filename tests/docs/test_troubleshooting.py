"""Provokes every message that the troubleshooting page quotes."""

import re
import shutil
import sys
from pathlib import Path

import soundfile

from htkseg.text import espeak
from tests.docs.pages import rows_in, spans_in, text_of

SENTENCE = "Three thin goats chewed hay."
MISTAKES = """
    align nothing -o out
    align talk.wav --model spanish -o out
    align talk.wav --model talk.txt -o out
    align talk.wav --recipe spansh -o out
    align talk.wav --recipe misspelt.yaml -o out
    align talk.wav --lexicon bare.dict -o out
    align talk.wav --engine htk -o out
    check talk.wav --recipe espeak.yaml
    check talk.wav --language spanihs
    align talk.wav --language zh.yaml -o foreign
    align talk.wav --labels reference -o out
    align ipa.wav --phones --model english -o out
    align talk.wav --recipe htk-baseline -o out
    evaluate reference out
    align untidy --model english -o untidy-out
"""


def write_untidy_files(example):
    samples, rate = soundfile.read(example / "corpus/alto/alto_01.flac")
    Path("nothing").mkdir()
    Path("untidy").mkdir()
    shutil.copytree(example / "reference/bass", "reference/bass")
    for name, audio, text in [
        ("talk.wav", samples, SENTENCE),
        ("ipa.wav", samples, "θ ɹ i"),
        ("untidy/zeros.wav", samples * 0, SENTENCE),
        ("untidy/short.wav", samples[8000:10000], SENTENCE),
        ("untidy/twin.wav", samples, SENTENCE),
        ("untidy/twin.flac", samples, SENTENCE),
        ("untidy/unknown.wav", samples, "Three thin goatz chewed 草."),
        ("untidy/swapped.wav", samples, "The quick brown fox jumps over the very lazy dog again"),
        *((f"untidy/{name}.wav", samples, SENTENCE) for name in ("bare", "junk", "cut", "latin")),
    ]:
        soundfile.write(name, audio, rate)
        Path(name).with_suffix(".txt").write_text(text, encoding="utf-8")
    Path("untidy/bare.txt").unlink()
    Path("untidy/junk.wav").write_text("not audio " * 50)
    Path("untidy/cut.wav").write_bytes(Path("talk.wav").read_bytes()[:20000])
    Path("untidy/latin.txt").write_text("Three thin goats chewed café", encoding="cp1252")
    Path("misspelt.yaml").write_text("extends: default\nfeatures: {shift: 5}\n")
    Path("espeak.yaml").write_text("extends: default\nlexicon: none\nguess: [{espeak: id}]\n")
    Path("zh.yaml").write_text("scripts: Han\nguess: [graphemes]\n")
    Path("bare.dict").write_text("goats\n")


def test_every_message_is_real(example_corpus, run_cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_untidy_files(example_corpus.parent)
    monkeypatch.delenv("HTKSEG_HTK_DIR", raising=False)
    for variable in "PATH", "XDG_DATA_HOME":
        monkeypatch.setenv(variable, str(tmp_path / "nothing"))
    monkeypatch.setitem(sys.modules, "espeakng_loader", None)
    monkeypatch.setattr(espeak, "_library", espeak._library.__wrapped__)  # if already loaded

    runs = [run_cli(*line.split()) for line in MISTAKES.strip().splitlines()]
    Path("out/talk.TextGrid").write_text(Path("out/talk.TextGrid").read_text() + "\n")
    runs.append(run_cli("align", "talk.wav", "-o", "out"))
    monkeypatch.setenv("HTKSEG_HTK_DIR", "nothing")
    runs.append(run_cli("align", "talk.wav", "--engine", "htk", "-o", "out"))

    said = "".join(run.stderr for run in runs)
    said += Path("untidy-out/report.tsv").read_text(encoding="utf-8")
    quoted = [spans_in(row[0])[0] for row in rows_in(text_of("docs/troubleshooting.md"), "Message")]
    assert quoted
    assert [
        text for text in quoted if not re.search(re.escape(text).replace("…", ".+"), said)
    ] == []
