"""The record, by content hash, of which files in a result folder htkseg wrote."""

import hashlib
import json
from pathlib import Path

from htkseg.core.errors import OutputError
from htkseg.fileio.atomic import write_atomically, writing_to

MANIFEST = ".htkseg-manifest"


class Manifest:
    """A journal with a JSON line for each version of a file: name, hash and our tiers' hashes.

    A version is claimed before it takes the file's place, and the one before stays listed
    until `compact`, so whichever of them a killed run leaves behind is recognised.
    Names are relative to the folder, which may therefore be moved.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._path = folder / MANIFEST
        self._versions: dict[str, dict[str, list[str]]] = {}
        self._settled: dict[str, str | None] = {}
        self.reload()

    def reload(self) -> None:
        """Take in what another run into the same folder has claimed meanwhile."""
        try:
            lines = self._path.read_bytes().splitlines()
        except FileNotFoundError:
            return
        except OSError as error:
            raise OutputError(f"{self._path}: cannot be read: {error.strerror}") from error
        for line in lines:
            try:
                name, digest, tiers = json.loads(line)
                self._versions.setdefault(str(name), {})[str(digest)] = list(tiers)
            except (ValueError, TypeError):
                continue  # cut short by a kill or a full disk, so its file was never written

    def lists(self, name: str) -> bool:
        """Whether we once wrote a file of this name."""
        return name in self._versions

    def owns(self, name: str) -> bool:
        """Whether the file is there, just as we wrote it."""
        return self.lists(name) and self._digest_on_disk(name) in self._versions[name]

    def tiers(self, name: str) -> set[str]:
        """Return the hashes of the tiers that we made for this file, even if it was edited
        since."""
        versions = self._versions.get(name, {})
        if (digest := self._digest_on_disk(name)) in versions:
            return set(versions[digest])
        return {tier for tiers in versions.values() for tier in tiers}

    def claim(self, name: str, digest: str, tiers: list[str]) -> None:
        """Call before the file takes its place."""
        if self._versions.get(name, {}).get(digest) == tiers:
            return  # so that a run which is resumed leaves the same lines
        # The newline comes first, to end any line that was cut short.
        with writing_to(self._folder / name), self._path.open("ab") as journal:
            journal.write(b"\n" + _line(name, digest, tiers))
        self._versions.setdefault(name, {})[digest] = tiers

    def settle(self, name: str, digest: str | None) -> None:
        """Call once the file has taken its place, or with None once it is removed."""
        self._settled[name] = digest

    def compact(self) -> None:
        """Forget replaced versions, and sort, so that equal runs leave equal files."""
        self.reload()
        lines = []
        for name, versions in sorted(self._versions.items()):
            current = set(versions)
            if name in self._settled and current != {self._settled[name]}:
                # The disk decides, since another run may have replaced ours in turn.
                current &= {self._settled[name], self._digest_on_disk(name)}
            lines += [_line(name, digest, versions[digest]) + b"\n" for digest in sorted(current)]
        write_atomically(self._path, b"".join(lines))

    def _digest_on_disk(self, name: str) -> str:
        path = self._folder / name
        try:
            if not path.is_file():
                return ""
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        except OSError:
            return ""


def _line(name: str, digest: str, tiers: list[str]) -> bytes:
    return json.dumps([name, digest, tiers]).encode()
