"""The label files of a result folder, in each format that was asked for."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

from htkseg.core.annotation import Annotation
from htkseg.core.errors import OutputError
from htkseg.core.result import Result, key_of
from htkseg.core.segmentation import Segmentation
from htkseg.formats.audio import audio_rate
from htkseg.formats.label_format import LabelFormat
from htkseg.formats.mlf import format_mlf_entry
from htkseg.formats.registry import EAF, FORMATS, MLF, TABLE, TEXTGRID, TIMIT
from htkseg.formats.segment_table import COLUMNS, format_table_rows
from htkseg.formats.textgrid import format_textgrid, parse_textgrid, read_textgrid
from htkseg.output.gathered import GatheredFile, gathered_mlf, gathered_table
from htkseg.output.guard import GuardedFolder
from htkseg.output.tiers import combine, users_part

_GRID = TEXTGRID.writes[0]
_ALL_SUFFIXES = (_GRID, *(s for f in FORMATS.values() if f is not TEXTGRID for s in f.writes))
_OTHER_TRANSCRIPTS = [
    spelt for s in (".lab", ".txt", ".phn", ".srt", ".vtt") for spelt in (s, s.upper())
]


class ResultFiles:
    """Recordings go by their names in the corpus. Files of other formats are left alone."""

    def __init__(self, folder: GuardedFolder, formats: Sequence[LabelFormat]) -> None:
        self._folder, self._formats = folder, formats
        self._suffixes = [suffix for each in formats for suffix in each.writes]
        self._written: dict[str, str] = {}  # key: its recording
        self._mlf = gathered_mlf(folder)
        self._tables = {tier: gathered_table(folder, tier) for tier in COLUMNS}
        self._gathered = {MLF: [self._mlf], TABLE: list(self._tables.values())}
        try:
            for file in self._gathered_files(formats):
                file.open()
        except OutputError:
            self.close()
            raise

    def blocked(self, name: str) -> str | None:
        key = key_of(name)
        if (other := self._written.get(key, name)) != name:
            results = chain(
                (key + suffix for suffix in self._suffixes),
                (f"{key} in {file.name}" for file in self._gathered_files(self._formats)),
            )
            return (
                f"{next(results)} is already the result for {other}; rename one of the recordings"
            )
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
        gathered = self._gathered_files((MLF, TABLE))
        return any(map(folder.has, ours)) or any(key in file.keys for file in gathered)

    def taken_over(self, name: str) -> bool:
        """Whether this run wrote a result of the same name."""
        return key_of(name) in self._written

    def write(
        self,
        name: str,
        segmentation: Segmentation,
        status: str,
        original: Annotation | None,
        audio: Path | None,
    ) -> str:
        """Write every format, and return a remark on those that hold one speaker only."""
        result, formats, remark = segmentation.to_result(), self._formats, ""
        origin = replace(result.origin, audio=result.origin.audio or audio)
        result = result._replace(file=name, origin=origin, folder=(self._folder.path / name).parent)
        plain = [each for each in formats if not each.holds_speakers]
        if plain and len(result.speakers) > 1:
            limit = f"{', '.join(each.name for each in plain)} can hold one speaker only"
            remark = f"{limit}, so there its speakers are not told apart"
            if result.overlaps:
                formats = [each for each in formats if each.holds_speakers]
                if not formats:
                    raise OutputError(f"its speakers overlap, but {limit}; use --format textgrid")
                kept = ("a TextGrid" if each is TEXTGRID else each.name for each in formats)
                remark = f"written as {' and '.join(kept)} alone: its speakers overlap, but {limit}"
                self._withdraw_from(plain, name)
        if audio and TIMIT in formats:
            result = result._replace(rate=audio_rate(audio, origin.track))
        for each in formats:
            if each is not TEXTGRID:
                self._write_in(each, result, status)
        if TEXTGRID in formats:
            self._write_textgrid(name, result.annotation, original)
        self._written[result.key] = name
        return remark

    def withdraw(self, name: str) -> None:
        """Remove our untouched results for a recording, but nothing of the user's."""
        self._withdraw_from([each for each in self._formats if each is not TEXTGRID], name)
        if TEXTGRID in self._formats:
            self._withdraw_textgrid(name)

    def finish(self) -> None:
        """Write the files that gather all recordings."""
        for file in self._gathered_files(self._formats):
            file.finish()

    def close(self) -> None:
        for file in self._gathered_files(self._formats):
            file.close()

    def _gathered_files(self, formats: Sequence[LabelFormat]) -> list[GatheredFile]:
        return [file for each in formats for file in self._gathered.get(each, ())]

    def _write_in(self, label_format: LabelFormat, result: Result, status: str) -> None:
        key = result.key
        if label_format is MLF:
            self._mlf.hold(key, format_mlf_entry(result).encode())
        elif label_format is TABLE:
            for tier, rows in format_table_rows(result, status).items():
                self._tables[tier].hold(key, rows)
        elif label_format.write:
            texts = label_format.write(result)
            for suffix in label_format.writes:
                if suffix in texts:
                    self._folder.write(key + suffix, [texts[suffix].encode()])
                else:  # such as the words of an earlier run, which no longer fit
                    self._folder.remove_if_ours(key + suffix)

    def _write_textgrid(self, name: str, ours: Annotation, original: Annotation | None) -> None:
        folder, file = self._folder, key_of(name) + _GRID
        # Beside its recording, a TextGrid may hold the user's only copy of their tiers.
        if original is None and folder.has(name) and folder.manifest.owns(file):
            original = read_textgrid(folder.path / file)
        whole = ours
        if original is not None:
            whole = combine(ours, users_part(original, folder.manifest.tiers(file)))
        text, our_tiers = format_textgrid(whole), ours.tiers
        if whole is not ours:  # ours are padded with silence where the user's reach farther
            our_tiers = parse_textgrid(text, file).tiers[: len(ours.tiers)]
        folder.write(file, [text.encode()], our_tiers)

    def _withdraw_from(self, formats: Sequence[LabelFormat], name: str) -> None:
        for file in self._gathered_files(formats):
            file.withdraw(key_of(name))
        for each in formats:
            # Beside its recording, an ELAN file may hold the user's only copy of their tiers.
            for suffix in () if each is EAF and self._folder.has(name) else each.writes:
                self._folder.remove_if_ours(key_of(name) + suffix)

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
