"""The files of a folder tree, without the clutter."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from pathlib import Path

from htkseg.core.errors import InputError
from htkseg.fileio.files import unreadable

WORK_MARK = ".htkseg-work"  # in a folder of working files, whose audio is no recording

_SYSTEM_FOLDERS = frozenset({"__MACOSX", "$RECYCLE.BIN", "System Volume Information", "@eaDir"})


def list_folder(folder: Path) -> tuple[list[str], list[str]]:
    """The sorted names of a folder's files and of its subfolders, hidden ones left out."""
    files: list[str] = []
    folders: list[str] = []
    try:
        with os.scandir(folder) as entries:
            for entry in entries:
                if not entry.name.startswith((".", "~$")) and entry.name not in _SYSTEM_FOLDERS:
                    (folders if _is_folder(entry) else files).append(entry.name)
    except OSError as error:
        raise unreadable(folder, error) from error
    return sorted(files), sorted(folders)


def walk_folders(
    root: Path, on_error: Callable[[InputError], None] | None = None
) -> Iterator[tuple[Path, list[str]]]:
    """Yield each folder with the names of its files, and parents before their children.

    A folder of the tree goes by its real name alone. One outside it counts for each of the
    tree's links that leads there. A subfolder that cannot be read is an error, unless `on_error`
    takes it.
    """
    real_root = Path(os.path.realpath(root))
    in_tree = set(real_root.parents)  # a link that leads upwards is a loop too
    pending = deque([(root, in_tree)])
    while pending:
        folder, seen = pending.popleft()
        real = Path(os.path.realpath(folder))
        if real in seen or real in in_tree or os.path.lexists(folder / WORK_MARK):
            continue
        seen.add(real)
        try:
            files, subfolders = list_folder(folder)
            links = {name for name in subfolders if _is_link(folder / name)}
        except InputError as error:
            if on_error is None or folder == root:
                raise
            on_error(error)
            continue
        yield folder, files
        pending.extendleft((folder / n, seen) for n in reversed(subfolders) if n not in links)
        pending.extend((folder / n, set() if seen is in_tree else seen) for n in sorted(links))


def _is_folder(entry: os.DirEntry[str]) -> bool:
    try:
        return entry.is_dir()
    except OSError:  # a link to itself
        return False


def _is_link(path: Path) -> bool:
    try:
        return path.is_symlink()
    except OSError as error:
        raise unreadable(path.parent, error) from error
