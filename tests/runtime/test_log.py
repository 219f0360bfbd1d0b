import logging
import sys

import pytest

import htkseg
from htkseg import cli
from htkseg.alignment import refinement
from htkseg.prepare import session
from htkseg.runtime import remote
from htkseg.runtime.workers import is_bug

BAD = "bass/bass_02.flac"


def mistake(*_):
    return {}["no such key"]


@pytest.fixture
def align(run_cli, small_corpus, tmp_path):
    command = "align", small_corpus, "--model", "english", "-j", 1, "-o", tmp_path / "out"
    return lambda *options: run_cli(*command, *options)


def test_a_bug_in_a_worker_is_called_ours_and_logged(align, tmp_path, monkeypatch):
    real = refinement._refine_shard
    monkeypatch.setattr(
        refinement, "_refine_shard", lambda *a: (mistake if BAD in a[1].names else real)(*a)
    )
    run, log = align(), (tmp_path / "out/htkseg.log").read_text()
    assert (run.status, "Aligned 3 of 4" in run.stdout) == (1, True)
    assert f"{BAD}: a bug in htkseg, and no fault of your files (KeyError" in run.stderr
    assert "Traceback" not in run.stderr
    for line in "INFO Recipe english, engine builtin", "INFO Aligning", "in mistake", "Finished":
        assert line in log
    assert "in mistake" in align("--debug").stderr
    assert (tmp_path / "out/htkseg.log").read_text().startswith(log)


def test_a_bug_in_another_process_brings_its_traceback(tmp_path):
    function = remote.RemoteFunction(abs, tmp_path, ())
    with pytest.raises(htkseg.HtksegError, match="TypeError") as raised:
        remote.unpack(remote.deliver(*function.arguments("text")))
    assert is_bug(raised.value)
    assert "Traceback" in raised.value.__notes__[0]


def test_a_bug_outside_the_workers_is_a_sentence(small_corpus, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(session, "transcribe_corpus", mistake)
    monkeypatch.setattr(sys, "argv", ["htkseg", "train", f"{small_corpus}", "-o", f"{tmp_path}/m"])
    for owner, name in (cli.gc, "set_threshold"), (cli.gc, "freeze"), (cli.signal, "signal"):
        monkeypatch.setattr(owner, name, lambda *_: None)  # the process is not its own
    with pytest.raises(SystemExit, match="3"):
        cli.run()
    said = capsys.readouterr().err
    assert "a bug in htkseg" in said
    assert f"The traceback is in {tmp_path / 'htkseg.log'}" in said
    assert "in mistake" in (tmp_path / "htkseg.log").read_text()


def test_a_mistyped_option_leaves_no_log_and_debug_shows_where(align, tmp_path):
    run = align("--recipe", "nowhere", "--debug")
    assert (run.status, "Traceback" in run.stderr) == (2, True)
    assert not (tmp_path / "out").exists()


def test_the_standard_logger_gets_the_same_lines(small_corpus, tmp_path, caplog):
    with caplog.at_level(logging.INFO, "htkseg"):
        htkseg.align_corpus(small_corpus / BAD, tmp_path, model="english", jobs=1)
    lines = (tmp_path / "htkseg.log").read_text().splitlines()[1:]
    assert [line.partition(" INFO ")[2] for line in lines] == caplog.messages != []
