"""Where the user's HTK binaries are."""

import os
from pathlib import Path

from htkseg.core.errors import InputError

TOOLS = ("HCopy", "HCompV", "HERest", "HHEd", "HVite", "HDMan", "HLEd", "HInit", "HRest")
HOW_TO_GET_HTK = (
    "To get HTK, register at https://htk.eng.cam.ac.uk, build version 3.4.1, and then put "
    "the folder of its binaries on PATH or name it in HTKSEG_HTK_DIR."
)


def find_htk() -> Path | None:
    """Return the first folder with every tool: HTKSEG_HTK_DIR, the user's own, then those on
    PATH."""
    if named := os.environ.get("HTKSEG_HTK_DIR"):
        return _checked(Path(os.path.expanduser(named)).absolute())  # noqa: PTH111 (never raises)
    folders = (user_folder(), *map(Path, filter(None, os.get_exec_path())))
    return next((folder.absolute() for folder in folders if not _missing(folder)), None)


def user_folder() -> Path:
    """Return the folder that a checkout's tools/install_htk.sh fills."""
    data = os.environ.get("XDG_DATA_HOME") or os.path.expanduser("~/.local/share")  # noqa: PTH111
    return Path(data, "htkseg", "htk")


def _checked(folder: Path) -> Path:
    if not os.path.isdir(folder):  # noqa: PTH112 (never raises)
        raise InputError(folder, "HTKSEG_HTK_DIR names this, but there is no such folder")
    if missing := _missing(folder):
        cause = f"HTKSEG_HTK_DIR names this folder, but it has no executable {', '.join(missing)}"
        raise InputError(folder, cause)
    return folder


def _missing(folder: Path) -> list[str]:
    paths = {tool: folder / (f"{tool}.exe" if os.name == "nt" else tool) for tool in TOOLS}
    return [tool for tool, path in paths.items() if not os.access(path, os.X_OK) or path.is_dir()]
