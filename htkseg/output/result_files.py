"""The label files of a result folder, in each format that was asked for."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain
from pathlib import Path

from htkseg.core.annotation import Annotation
from htkseg.core.errors import OutputError
from htkseg.core.segmentation import Segmentation
from htkseg.core.timeline import Conversation
from htkseg.fileio.atomic import writing_to
from htkseg.formats.audio import audio_rate
from htkseg.formats.label_format import LabelFormat, Result, key_of
from htkseg.formats.mlf import MLF_HEADER, format_mlf_entry, written_entries
from htkseg.formats.registry import FORMATS, MLF, TEXTGRID, TIMIT
from htkseg.formats.textgrid import format_textgrid, parse_textgrid, read_textgrid
from htkseg.formats.timit import TIMIT_RATE
from htkseg.output.guard import GuardedFolder
from htkseg.output.spool import Spool
from htkseg.output.tiers import combine, users_part

MLF_FILE = "aligned.mlf"

_GRID = TEXTGRID.writes[0]
_ALL_SUFFIXES = (_GRID, *(s for f in FORMATS.values() if f is not TEXTGRID for s in f.writes))
_OTHER_TRANSCRIPTS = (
    ".lab",
    ".txt",
    ".phn",
    ".srt",
    ".vtt",
    ".LAB",
    ".TXT",
    ".PHN",
    ".SRT",
    ".VTT",
)


class ResultFiles:
    """Recordings go by their names in the corpus. Files of other formats are left alone."""

    def __init__(self, folder: GuardedFolder, formats: Sequence[LabelFormat]) -> None:
        self._folder, self._formats = folder, formats
        self._suffixes = [suffix for each in formats for suffix in each.writes]
        self._written: dict[str, str] = {}  # key: its recording
        self._withdrawn: set[str] = set()
        self._mlf = None
        if MLF in formats:
            folder.require_writable(MLF_FILE)
            self._mlf = Spool(folder.path / MLF_FILE)

    def blocked(self, name: str) -> str | None:
        key = key_of(name)
        if (other := self._written.get(key, name)) != name:
            result = key + self._suffixes[0] if self._suffixes else f"{key} in {MLF_FILE}"
            return f"{result} is already the result for {other}; rename one of the recordings"
        refusals = chain(
            (self._folder.corpus_protection(name, suffix) for suffix in self._suffixes),
            (self._folder.protection(key + suffix) for suffix in self._suffixes),
        )
        return next(filter(None, refusals), None)

    def holds(self, name: str) -> bool:
        """Whether there is a result in any format. A transcript does not count as one."""
        key, folder = key_of(name), self._folder
        files = (key + suffix for suffix in _ALL_SUFFIXES)
        ours = (file for file in files if file.endswith(_GRID) or folder.manifest.lists(file))
        return any(map(folder.has, ours)) or key in self._keys_in_mlf

    def taken_over(self, name: str) -> bool:
        """Whether this run wrote a result of the same name."""
        return key_of(name) in self._written

    def write(
        self, name: str, segmentation: Segmentation, original: Annotation | None, audio: Path | None
    ) -> str:
        """Returns what the user should know of formats that hold one speaker only."""
        key, remark = key_of(name), ""
        plain = [each.name for each in self._formats if each is not TEXTGRID]
        if plain and isinstance(segmentation, Conversation):
            limit = f"{', '.join(plain)} can hold one speaker only"
            remark = f"{limit}, so there its speakers are not told apart"
            if segmentation.overlap:
                if TEXTGRID not in self._formats:
                    raise OutputError(f"its speakers overlap, but {limit}; use --format textgrid")
                remark, plain = (
                    f"written as a TextGrid alone: its speakers overlap, but {limit}",
                    [],
                )
                self._withdraw_plain(key)
        if plain:
            rate = audio_rate(audio) if audio and TIMIT in self._formats else TIMIT_RATE
            self._write_plain(Result(name, segmentation.phones, segmentation.words, rate))
        if TEXTGRID in self._formats:
            self._write_textgrid(name, segmentation, original)
        self._written[key] = name
        return remark

    def withdraw(self, name: str) -> None:
        """Remove our untouched results for a recording, but nothing of the user's."""
        self._withdraw_plain(key_of(name))
        if TEXTGRID in self._formats:
            self._withdraw_textgrid(name)

    def finish(self) -> None:
        """Write the MLF, which keeps the entries of an earlier run's other recordings."""
        if self._mlf is None:
            return
        self._folder.require_writable(MLF_FILE)
        if self._folder.manifest.owns(MLF_FILE):
            for key, entry in self._entries_in_mlf():
                if key not in self._mlf.names and key not in self._withdrawn:
                    self._mlf.hold(key, entry)
        entries = self._mlf.sorted_parts(self._mlf.names)
        self._folder.write(MLF_FILE, chain([MLF_HEADER.encode()], entries))
        self._keys_in_mlf = set(self._mlf.names)

    def close(self) -> None:
        if self._mlf:
            self._mlf.close()

    @cached_property
    def _keys_in_mlf(self) -> set[str]:
        return {key for key, _ in self._entries_in_mlf()}

    def _entries_in_mlf(self) -> Iterator[tuple[str, bytes]]:
        path = self._folder.path / MLF_FILE
        if self._folder.manifest.lists(MLF_FILE) and path.is_file():
            with writing_to(path), path.open("rb") as lines:
                yield from written_entries(lines)

    def _write_plain(self, result: Result) -> None:
        key = result.key
        for each in self._formats:
            if each.write:
                texts = each.write(result)
                for suffix in each.writes:
                    if suffix in texts:
                        self._folder.write(key + suffix, [texts[suffix].encode()])
                    else:  # such as the words of an earlier run, which no longer fit
                        self._folder.remove_if_ours(key + suffix)
        if self._mlf:
            self._mlf.hold(key, format_mlf_entry(result).encode())

    def _write_textgrid(
        self, name: str, segmentation: Segmentation, original: Annotation | None
    ) -> None:
        folder, file = self._folder, key_of(name) + _GRID
        # Beside its recording, a TextGrid may hold the user's only copy of their tiers.
        if original is None and folder.has(name) and folder.manifest.owns(file):
            original = read_textgrid(folder.path / file)
        ours = whole = segmentation.to_annotation()
        if original is not None:
            whole = combine(ours, users_part(original, folder.manifest.tiers(file)))
        text, our_tiers = format_textgrid(whole), ours.tiers
        if whole is not ours:  # ours are padded with silence where the user's reach farther
            our_tiers = parse_textgrid(text, file).tiers[: len(ours.tiers)]
        folder.write(file, [text.encode()], our_tiers)

    def _withdraw_plain(self, key: str) -> None:
        self._withdrawn.add(key)
        if self._mlf:
            self._mlf.drop(key)
        for suffix in self._suffixes:
            if suffix != _GRID:
                self._folder.remove_if_ours(key + suffix)

    def _withdraw_textgrid(self, name: str) -> None:
        folder, key = self._folder, key_of(name)
        file = key + _GRID
        if folder.has(name) and folder.manifest.owns(file):
            users = users_part(read_textgrid(folder.path / file), folder.manifest.tiers(file))
            if users.tiers:
                folder.write(file, [format_textgrid(users).encode()])
                return
            if not any(folder.has(key + suffix) for suffix in _OTHER_TRANSCRIPTS):
                return  # it may be the only transcript
        folder.remove_if_ours(file)
