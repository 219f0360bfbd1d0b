import subprocess
from pathlib import Path

import pytest

from htkseg.engines.htk.locate import TOOLS, find_htk, user_folder

SCRIPT = Path(__file__).resolve().parents[2] / "tools" / "install_htk.sh"


@pytest.fixture
def install(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "my data"))
    monkeypatch.delenv("HTKSEG_HTK_DIR", raising=False)
    return lambda *arguments: subprocess.run(
        ["sh", SCRIPT, *arguments], cwd=tmp_path, capture_output=True, text=True
    )


def pretend(folder, tools, script):
    folder.mkdir(parents=True, exist_ok=True)
    for tool in tools:
        (folder / tool).write_text(f"#!/bin/sh\n{script}\n")


def test_without_an_argument_it_says_where_to_register(install):
    done = install()
    assert done.returncode == 2
    assert "Register at https://htk.eng.cam.ac.uk" in done.stderr
    assert " ".join(TOOLS) in done.stderr
    assert str(user_folder()) in done.stderr


def test_what_is_missing_is_named(install, tmp_path):
    assert "bin: there is no such folder" in install("bin").stderr
    pretend(tmp_path / "bin", TOOLS[:-2], "")
    done = install("bin")
    assert done.returncode == 1
    assert "missing: HInit HRest" in done.stderr
    assert not user_folder().exists()


@pytest.mark.parametrize("ending", ["exit 1", "exit 0"])
def test_tools_that_do_no_work_leave_the_earlier_installation(install, tmp_path, ending):
    pretend(user_folder(), TOOLS, "earlier")
    pretend(tmp_path / "bin", TOOLS, f"echo its own complaint; {ending}")
    done = install("bin")
    assert done.returncode == 1
    assert "bin/HCopy failed" in done.stderr
    assert "its own complaint" in done.stderr
    assert {path.read_text() for path in user_folder().iterdir()} == {"#!/bin/sh\nearlier\n"}


def test_real_tools_are_installed_where_htkseg_looks(htk, install):
    assert install(htk).returncode == 0
    assert install(user_folder()).returncode == 0
    assert find_htk() == user_folder()
    assert sorted(path.name for path in user_folder().iterdir()) == sorted(TOOLS)


@pytest.mark.parametrize("broken", TOOLS)
def test_every_tool_is_tried(htk, install, tmp_path, broken):
    pretend(tmp_path / "my bin", [broken], "exit 0")
    for tool in set(TOOLS) - {broken}:
        (tmp_path / "my bin" / tool).symlink_to(htk / tool)
    assert f"{broken} failed" in install("my bin").stderr
    assert not any(user_folder().iterdir())
