"""Finding the recording that a reference's labels are of."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from htkseg.fileio.tree import list_folder, walk_folders
from htkseg.formats.audio import AUDIO_SUFFIXES
from htkseg.formats.label_matching import folded


class Recordings:
    """The audio in some places. A label file stands for the recordings right beside it."""

    def __init__(self, places: Sequence[Path]) -> None:
        self._places = [_by_name(place) for place in places]

    def find(self, key: str) -> Path | None:
        """Return the recording of these labels, or None unless exactly one fits.

        The wrong spectrogram is worse than none.
        """
        wanted = PurePosixPath(folded(key)).parts
        for place in self._places:
            named = place.get(wanted[-1], {}) if wanted else {}
            if wanted in named:
                return named[wanted]
            # A name in an MLF may have more folders than the recording's path, or fewer.
            fitting = [
                path
                for parts, path in named.items()
                if parts[-len(wanted) :] == wanted[-len(parts) :]
            ]
            if len(fitting) == 1:
                return fitting[0]
        return None


def _by_name(place: Path) -> dict[str, dict[tuple[str, ...], Path]]:
    if place.is_dir():
        root = place
        folders = walk_folders(place, on_error=lambda error: None)
        paths = [folder / name for folder, names in folders for name in names]
    elif place.suffix.lower() in AUDIO_SUFFIXES:
        root, paths = place.parent, [place]
    else:
        root = place.parent
        paths = [root / name for name in list_folder(root)[0]]
    found: dict[str, dict[tuple[str, ...], Path]] = defaultdict(dict)
    for path in paths:
        if path.suffix.lower() in AUDIO_SUFFIXES:
            parts = tuple(folded(part) for part in path.relative_to(root).with_suffix("").parts)
            found[parts[-1]].setdefault(parts, path)
    return found
