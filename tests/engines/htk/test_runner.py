"""Stand-ins take the place of HTK's tools here."""

import os
import signal
import subprocess
import sys
import time

import pytest

from htkseg.engines.htk.locate import TOOLS

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the stand-ins are shell scripts")


def install(folder, script):
    folder.mkdir()
    for tool in TOOLS:
        (folder / tool).write_text(script)
        (folder / tool).chmod(0o755)
    return str(folder)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_no_tool_running(small_corpus, tmp_path, number):
    started = tmp_path / "started"
    tools = install(tmp_path / "bin", '#!/bin/sh\necho $$ >> "$STARTED"\nexec sleep 100\n')
    # A test run in the background inherits an ignored SIGINT.
    program = (
        "import signal; from htkseg.cli import main; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); main()"
    )
    arguments = ["train", small_corpus, "--engine", "htk", "-o", tmp_path / "model"]
    environment = os.environ | {"HTKSEG_HTK_DIR": tools, "STARTED": str(started)}
    with subprocess.Popen([sys.executable, "-c", program, *arguments], env=environment) as run:
        while run.poll() is None and not (started.exists() and started.read_text()):
            time.sleep(0.02)
        run.send_signal(number)
        assert run.wait(50) != 0
    for pid in started.read_text().split():
        with pytest.raises(ProcessLookupError):
            os.kill(int(pid), 0)


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("not a program", "HCopy: cannot be run"),
        ("#!/bin/sh\necho ' ERROR [+5105]  no room'\nexit 1\n", "ran out of memory"),
    ],
)
def test_a_broken_tool_is_a_sentence(
    small_corpus, run_cli, tmp_path, monkeypatch, script, expected
):
    monkeypatch.setenv("HTKSEG_HTK_DIR", install(tmp_path / "bin", script))
    run = run_cli("train", small_corpus, "--engine", "htk", "-o", tmp_path / "model")
    assert run.status == 2
    assert expected in run.stderr
