import os

import pytest

from htkseg.core.errors import InputError
from htkseg.engines.htk.locate import TOOLS, find_htk, user_folder


@pytest.fixture(autouse=True)
def bare_machine(monkeypatch, tmp_path):
    monkeypatch.delenv("HTKSEG_HTK_DIR", raising=False)
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path / "nothing"))


def filled(folder, tools=TOOLS):
    folder.mkdir(parents=True)
    for tool in tools:
        (folder / tool).touch(0o755)
    return folder


def test_the_variable_then_the_users_folder_then_the_path(monkeypatch, tmp_path):
    assert find_htk() is None
    folders = filled(tmp_path / "partial", TOOLS[:2]), filled(tmp_path / "bin")
    monkeypatch.setenv("PATH", os.pathsep.join(map(str, folders)))
    assert find_htk() == tmp_path / "bin"
    filled(user_folder())
    assert find_htk() == tmp_path / ".local/share/htkseg/htk"
    filled(tmp_path / "mine")
    monkeypatch.setenv("HTKSEG_HTK_DIR", "~/mine")
    assert find_htk() == tmp_path / "mine"


def test_a_wrong_variable_is_an_error_though_htk_is_installed(monkeypatch, tmp_path):
    filled(user_folder())
    monkeypatch.setenv("HTKSEG_HTK_DIR", str(tmp_path / "mine"))
    with pytest.raises(InputError, match=r"HTKSEG_HTK_DIR.*no such folder"):
        find_htk()
    (filled(tmp_path / "mine", TOOLS[:-1]) / "HVite").chmod(0o644)
    with pytest.raises(InputError, match=r"no executable HVite, HRest$"):
        find_htk()
