import importlib
import logging
import os
import sys
import time

import pytest

from htkseg.core import kernel_cache
from htkseg.core.code_digest import code_digest

HELPER = '''
from typing import NamedTuple
from htkseg.core.jit import strictly_rounded
STEP = 1
class Pair(NamedTuple):
    left: int
    right: int
@strictly_rounded
def step(x):
    """Add a step."""
    return x + STEP
def unrelated():
    return 5
'''
CALLER = """
from htkseg.core.jit import kernel
from cached_helper import Pair, step
@kernel
def first(pair):
    return step(pair.left)
"""


@pytest.fixture
def install(tmp_path_factory, monkeypatch):
    """Import a kernel afresh from a new folder, after an edit to the file of its helper."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path_factory.mktemp("kernels")))

    def imported(old="", new=""):
        folder = tmp_path_factory.mktemp("install")
        (folder / "cached_helper.py").write_text(HELPER.replace(old, new))
        (folder / "cached_caller.py").write_text(CALLER)
        monkeypatch.syspath_prepend(folder)
        for name in "cached_helper", "cached_caller":
            sys.modules.pop(name, None)
        return importlib.import_module("cached_caller")

    return imported


def run(module):
    """The kernel's result, and whether it came from the cache."""
    return module.first(module.Pair(left=10, right=20)), bool(module.first.stats.cache_hits)


def entries():
    return sorted(kernel_cache.cache_folders()[0].iterdir())


def test_installs_share_a_kernel_until_its_helper_changes(install):
    assert run(install()) == (11, False)
    assert run(install()) == (11, True)
    assert run(install("x + STEP", "x - STEP")) == (9, False)
    assert run(install()) == (11, True)


def test_the_order_of_an_arguments_fields_counts(install):
    assert run(install()) == (11, False)
    assert run(install("left: int\n    right: int", "right: int\n    left: int")) == (11, False)


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("STEP = 1", "STEP = 2", False),
        ("STEP = 1", "STEP = 1.0", False),
        ("STEP = 1", "# A comment.\n\nSTEP = 1", True),
        ("Add a step.", "Return the next number.", True),
        ("return 5", "return 6", True),
    ],
)
def test_only_what_reaches_the_machine_code_counts(install, old, new, same):
    assert (code_digest(install().first) == code_digest(install(old, new).first)) == same


def test_a_damaged_entry_is_replaced_and_those_long_unused_are_deleted(install):
    run(install())
    (entry,) = entries()
    entry.write_bytes(entry.read_bytes()[:-9] + bytes(9))
    for name, days in ("old", 61), ("recent", 59):
        (path := entry.with_name(f"{name}.kernel")).touch()
        os.utime(path, (time.time() - days * 86400,) * 2)
    assert run(install()) == (11, False)
    assert entries() == [entry, entry.with_name("recent.kernel")]
    assert run(install()) == (11, True)


def test_kernels_run_without_a_folder_to_write_in(install, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    assert run(install()) == (11, False)


def test_kernels_run_when_numba_stores_them_in_another_way(install, monkeypatch):
    run(install())
    for method in "_reduce", "_rebuild":
        monkeypatch.delattr(f"numba.core.compiler.CompileResult.{method}")
    assert run(install()) == (11, False)


def test_the_wait_is_announced_once_and_only_when_there_is_one(install, monkeypatch, capsys):
    monkeypatch.setattr(logging.root, "handlers", [])
    kernel_cache._announce_compiling.cache_clear()
    run(install())
    run(install("STEP = 1", "STEP = 2"))
    assert capsys.readouterr().err.count("compiling its inner loops") == 1
    kernel_cache._announce_compiling.cache_clear()
    run(install())
    assert not capsys.readouterr().err
