"""Writing into a folder without harming the user's files."""

import hashlib
import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path, PurePosixPath

from htkseg.core.annotation import Tier
from htkseg.core.errors import OutputError
from htkseg.fileio.atomic import Leftovers, open_atomically
from htkseg.fileio.tree import list_folder
from htkseg.formats.label_format import key_of
from htkseg.formats.label_matching import folded
from htkseg.output.manifest import Manifest
from htkseg.output.tiers import tier_digest

_TRANSCRIPT_SUFFIXES = (".lab", ".phn", ".wrd")
_SUBTITLE_SUFFIXES = (".srt", ".vtt")


class GuardedFolder:
    """Files go by their paths within the folder. `phones` says that transcripts are phones."""

    def __init__(self, path: Path, *, overwrite: bool, phones: bool) -> None:
        self.path = path
        self.manifest = Manifest(path)
        self._overwrite, self._phones = overwrite, phones
        self._leftovers = Leftovers()
        self._listings: dict[PurePosixPath, dict[str, list[str]]] = {}

    def has(self, file: str) -> bool:
        return os.path.lexists(self.path / file)

    def protection(self, file: str) -> str | None:
        """Return why the file may not be replaced, or None if it may."""
        if self._overwrite or not self.has(file) or self.manifest.owns(file):
            return None
        if self.manifest.lists(file):
            return f"{file} was edited since htkseg wrote it; use --overwrite to replace it"
        return f"{file} exists and htkseg did not write it; use --overwrite to replace it"

    def require_writable(self, file: str) -> None:
        if (self.path / file).is_dir():
            raise OutputError(f"{self.path / file}: cannot be written: it is a folder")
        if refusal := self.protection(file):
            raise OutputError(f"{self.path}: {refusal}")

    def corpus_protection(self, recording: str, suffix: str) -> str | None:
        """Return why a result may not lie beside its recording, even with `overwrite`, or None.

        Unlike a TextGrid, these files cannot keep what the user had in them.
        """
        if suffix not in _TRANSCRIPT_SUFFIXES + _SUBTITLE_SUFFIXES or not self.has(recording):
            return None
        key, advice = key_of(recording), "write this format to another folder"
        if theirs := self._users_namesakes(key + suffix):
            return f"{theirs[0]} is a transcript or reference, which is never replaced; {advice}"
        if suffix in _SUBTITLE_SUFFIXES:  # ours are known by the manifest, and passed over
            return None
        read_first = (".lab",) if self._phones else (".lab", ".txt")
        if suffix == ".lab" or not any(self._users_namesakes(key + s) for s in read_first):
            return f"{key}{suffix} would be taken for the transcript from now on; {advice}"
        return None

    def write(self, file: str, chunks: Iterable[bytes], our_tiers: Sequence[Tier] = ()) -> None:
        digest = hashlib.sha256()
        with open_atomically(self.path / file, self._leftovers) as output:
            for chunk in chunks:
                digest.update(chunk)
                output.write(chunk)
            self.manifest.claim(file, digest.hexdigest(), [tier_digest(t) for t in our_tiers])
        self.manifest.settle(file, digest.hexdigest())

    def remove_if_ours(self, file: str) -> None:
        if self.manifest.owns(file):
            try:
                (self.path / file).unlink()
            except OSError as error:
                cause = f"cannot be removed: {error.strerror}"
                raise OutputError(f"{self.path / file}: {cause}") from error
            self.manifest.settle(file, None)

    def _users_namesakes(self, file: str) -> list[str]:
        """The user's files of this name in any case: `SA1.PHN` pairs with `sa1.wav` too."""
        parent, name = PurePosixPath(file).parent, PurePosixPath(file).name
        if parent not in self._listings:
            listing = defaultdict(list)
            for other in list_folder(self.path / parent)[0]:
                listing[folded(other)].append(str(parent / other))
            self._listings[parent] = listing
        candidates = dict.fromkeys([*self._listings[parent].get(folded(name), ()), file])
        return [other for other in candidates if self.has(other) and not self.manifest.owns(other)]
