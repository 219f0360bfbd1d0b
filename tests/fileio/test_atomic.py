import errno

import pytest

from htkseg.core.errors import OutputError
from htkseg.fileio.atomic import open_atomically, write_atomically


def test_makes_folders_and_an_ordinary_file(tmp_path):
    path = tmp_path / "new" / ("x" * 255)
    write_atomically(path, b"data")
    (tmp_path / "plain").write_bytes(b"")
    assert list(path.parent.iterdir()) == [path]
    assert path.read_bytes() == b"data"
    assert path.stat().st_mode == (tmp_path / "plain").stat().st_mode


def test_a_replaced_file_keeps_its_permissions(tmp_path):
    path = tmp_path / "private"
    path.touch(0o600)
    write_atomically(path, b"new")
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (b"new", 0o600)


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(OSError(errno.ENOSPC, "No space"), OutputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_fault_leaves_the_old_file_and_nothing_else(tmp_path, fault, raised):
    path = tmp_path / "file"
    path.write_bytes(b"old")
    with pytest.raises(raised), open_atomically(path) as file:
        file.write(b"half")
        raise fault
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


def test_errors_name_the_file_and_the_cause(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(OutputError, match="inner: cannot be written: Not a directory"):
        write_atomically(tmp_path / "file" / "inner", b"")
    with pytest.raises(OutputError, match="it is a folder"):
        write_atomically(tmp_path, b"")


def test_a_killed_writers_file_goes_when_its_target_is_written(tmp_path):
    killed = [open_atomically(tmp_path / name) for name in ("file", "other")]
    for writer in killed:
        writer.__enter__()
    write_atomically(tmp_path / "file", b"whole")
    assert sorted(path.suffix for path in tmp_path.iterdir()) == ["", ".tmp"]


def test_two_writers_at_once_leave_one_whole_file(tmp_path):
    with open_atomically(tmp_path / "file") as slower:
        slower.write(b"slower")
        write_atomically(tmp_path / "file", b"quicker")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"quicker"]
