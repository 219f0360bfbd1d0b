"""Finds the parts of an HTK model in a folder, by their usual names or else by their content."""

import re
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from pathlib import Path

from htkseg.core.errors import InputError
from htkseg.fileio.files import read_bytes, unreadable
from htkseg.formats.htk_config import PROSODYLAB_SETTINGS
from htkseg.formats.mmf_list import read_hmm_list
from htkseg.formats.mmf_scanner import LARGEST_MMF

_STARTS_AS_MMF = re.compile(rb"(\xef\xbb\xbf)?\s*(~[a-z][\s\"<:]|<BEGINHMM>)", re.IGNORECASE)
_HMM = re.compile(rb"<BEGINHMM>|~h\s*\"", re.IGNORECASE)
_CODING = re.compile(r"^[^#\n]*\b(TARGETKIND|TARGETRATE|WINDOWSIZE)\s*=", re.I | re.MULTILINE)
_NUMBERED = re.compile(r"(?:hmm[._-]?)?(\d+)", re.IGNORECASE)
_LISTS = ("hmmlist", "tiedlist", "triphones1", "triphones", "monophones1", "monophones", "phones")
_DICTIONARIES = ("dict", "dictionary", "lexicon", "dict.txt", "dictionary.txt", "lexicon.txt")
_OTHER_SUFFIXES = (
    ".lab",
    ".mlf",
    ".rec",
    ".phn",
    ".wrd",
    ".scp",
    ".hed",
    ".led",
    ".ded",
    ".log",
    ".repl",
)
_HEAD_BYTES = 8192
_MOSTLY = 0.8


def model_folder(folder: Path, rate: int | None) -> Path:
    """Return `folder`, or the one inside it that holds the HMMs.

    P2FA has a folder for each sample rate, and the HTK Book one for each pass. The highest
    number is the best of either.
    """
    if _mmfs_in(folder):
        return folder
    inner = [path for path in _entries(folder) if path.is_dir() and _mmfs_in(path)]
    numbered = {int(found[1]): path for path in inner if (found := _NUMBERED.fullmatch(path.name))}
    if numbered:
        return numbered[rate if rate and rate in numbered else max(numbered)]
    if not inner:
        raise InputError(folder, "holds no HTK model file, such as hmmdefs; name one with --mmf")
    return _only(inner, folder, "folders of models", "as DIR")


def find_mmfs(folder: Path) -> list[Path]:
    """Return the files of macros, then those of HMMs."""
    counts = {path: len(_HMM.findall(read_bytes(path, LARGEST_MMF))) for path in _mmfs_in(folder)}
    macros = [path for path, count in counts.items() if not count]
    macros.sort(key=lambda path: b"~o" not in _first_bytes(path))
    sets = [path for path, count in counts.items() if count > 1]
    if not sets:  # as HInit and HRest leave them, a file for each HMM
        return macros + [path for path, count in counts.items() if count]
    usual = [path for path in sets if path.name.lower() in ("hmmdefs", "mmf")]
    return [*macros, _only(usual or sets, folder, "sets of models", "with --mmf")]


def find_config(folder: Path) -> Path:
    def codes(path: Path) -> bool:
        head = _head(path)
        includes = path.name == "config" and "include" in head
        return bool(includes or _CODING.search(head) or PROSODYLAB_SETTINGS.search(head))

    found = _find(folder, ("config",), codes, "configs", "with --config")
    if found is None:
        cause = "has no config that says how its features are computed; name one with --config"
        raise InputError(folder, cause)
    return found


def find_list(folder: Path, defined: Collection[str]) -> tuple[Path | None, dict[str, str]]:
    """Return the longest list that fits these HMMs, and its ties.

    Without one, each HMM is itself.
    """
    lists: dict[Path | None, dict[str, str]] = {}
    for path in [*_files(folder), *_named(_above(folder), _LISTS)]:
        lines = [line.split() for line in _head(path).splitlines() if line][:20]
        if path.parent == folder and path.name.lower() in ("hmmlist", "tiedlist"):
            lists[path] = read_hmm_list(path, defined)
        elif lines and max(map(len, lines)) <= 2 and path.name.lower() not in _DICTIONARIES:
            with suppress(InputError):
                lists[path] = read_hmm_list(path, defined)
    return max(lists.items(), key=lambda found: len(found[1]), default=(None, {}))


def find_dictionary(folder: Path, names: Collection[str], listing: Path | None) -> Path | None:
    """Return the dictionary that belongs to the models in this folder, if there is one.

    `names` are those of the HMMs, and `listing` is their list, which may look alike.
    """

    def pronounces(path: Path) -> bool:
        lines = [line.split() for line in _head(path).splitlines() if line.strip()]
        entries = [line for line in lines if len(line) > 1 and line[-1] in names]
        return len(lines) > 1 and len(entries) >= _MOSTLY * len(lines)

    def fits(path: Path) -> bool:
        named = path.name.lower() in _DICTIONARIES or path.suffix.lower() in (".dict", ".dic")
        return path != listing and (named or pronounces(path))

    # Prosodylab-Aligner has `eng.dict` beside `eng`, and SPPAS `dict/eng.dict` beside `models`.
    home = folder.resolve()
    namesakes = [f"{home.name}.dict"]
    if home.name.startswith("models-"):
        namesakes.append(f"../dict/{home.name.removeprefix('models-')}.dict")
    found = _find(folder, _DICTIONARIES, fits, "dictionaries", "with --dictionary")
    return found or next(iter(_named(home.parent, namesakes)), None)


def _find(
    folder: Path, usual: Sequence[str], fits: Callable[[Path], bool], what: str, settings: str
) -> Path | None:
    """Return the one file that `fits`, in the folder or the one above it.

    The folder above may be anything, so there a file needs its usual name, unless the models'
    folder is numbered and so plainly a part of it.
    """
    above = _above(folder)
    places = [_named(folder, usual)[:1], _files(folder), _named(above, usual)[:1]]
    if _NUMBERED.fullmatch(folder.resolve().name):
        places.append(_files(above))
    for paths in places:
        if found := [path for path in paths if fits(path)]:
            return _only(found, found[0].parent, what, settings)
    return None


def _only(paths: Sequence[Path], folder: Path, what: str, settings: str) -> Path:
    if len(paths) > 1:
        names = ", ".join(path.name for path in paths)
        raise InputError(folder, f"holds several {what} ({names}); name one {settings}")
    return paths[0]


def _above(folder: Path) -> Path:
    return folder.parent if folder.name not in ("", "..") else folder / ".."


def _mmfs_in(folder: Path) -> list[Path]:
    files = [path for path in _files(folder) if not path.name.lower().startswith("proto")]
    return [path for path in files if _STARTS_AS_MMF.match(_first_bytes(path))]


def _named(folder: Path, names: Sequence[str]) -> list[Path]:
    return [folder / name for name in names if (folder / name).is_file()]


def _files(folder: Path) -> list[Path]:
    return [p for p in _entries(folder) if p.is_file() and p.suffix.lower() not in _OTHER_SUFFIXES]


def _entries(folder: Path) -> list[Path]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise unreadable(folder, error) from error
    return [path for path in paths if not path.name.startswith(".") and path.name[-1] != "~"]


def _head(path: Path) -> str:
    """Return enough of a text file's start to recognise it by, in UTF-16 too."""
    return _first_bytes(path).replace(b"\0", b"").replace(b"\r", b"\n").decode(errors="ignore")


def _first_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_HEAD_BYTES)
    except OSError as error:
        raise unreadable(path, error) from error
