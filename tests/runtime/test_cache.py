import os
import tempfile

import pytest

import htkseg
from htkseg.runtime.cache import Slot
from htkseg.runtime.journal import Journal

FIRST, SECOND, THIRD = "a" * 16, "b" * 16, "c" * 16


def test_abandoned_work_is_removed_after_two_weeks_but_not_while_in_use(own_cache):
    abandoned, in_use = Slot(FIRST, None), Slot(SECOND, None)
    abandoned.close(keep=True)
    (own_cache / "notes").mkdir()
    Slot(THIRD, None).close(keep=False)
    assert abandoned.folder.exists()
    for folder in abandoned.folder, in_use.folder, own_cache / "notes":
        os.utime(folder, (0, 0))
    Slot(THIRD, None).close(keep=False)
    assert {path.stem for path in own_cache.iterdir()} == {in_use.folder.name, "notes"}
    in_use.close(keep=False)


@pytest.mark.skipif(os.name == "nt", reason="needs permissions and links")
def test_the_work_is_private_and_a_planted_folder_is_refused(tmp_path):
    slot = Slot(FIRST, None)
    assert slot.folder.stat().st_mode & 0o777 == 0o700
    slot.close(keep=False)
    slot.folder.symlink_to(tmp_path)
    with pytest.raises(htkseg.OutputError, match="another user's"):
        Slot(FIRST, None)


@pytest.mark.parametrize(
    ("home", "chosen", "expected"),
    [("home", False, "home"), ("home", True, "tmp"), ("file/home", False, "tmp")],
)
def test_the_temporary_folder_serves_by_choice_or_need(
    home, chosen, expected, tmp_path, monkeypatch
):
    (tmp_path / "file").touch()
    (tmp_path / "tmp").mkdir()
    monkeypatch.delenv("HTKSEG_CACHE_DIR")
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp") if chosen else "")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))
    monkeypatch.setattr("htkseg.runtime.cache.user_cache_path", lambda *_, **__: tmp_path / home)
    slot = Slot(FIRST, None)
    assert slot.folder.is_relative_to(tmp_path / expected)
    slot.close(keep=False)


def test_a_journal_cut_or_damaged_anywhere_keeps_the_entries_before(tmp_path):
    path, entries, ends = tmp_path / "journal", [("a", 1), ("b", [2.0]), ("c", "three")], []
    journal = Journal(path)
    for key, value in entries:
        journal.add("section", key, value)
        ends.append(path.stat().st_size)
    journal.close()
    whole = path.read_bytes()
    for place in range(len(whole)):
        flipped = whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :]
        for data in whole[:place], whole[:place] + bytes(40), flipped:
            path.write_bytes(data)
            journal = Journal(path)
            journal.add("section", "new", 4)
            sound = sum(data[:end] == whole[:end] for end in ends)
            assert list(journal.items("section")) == [*entries[:sound], ("new", 4)]
            journal.close()
