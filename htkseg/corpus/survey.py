"""Making utterances of each recording, or saying why it cannot have any."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath

from htkseg.core.errors import InputError
from htkseg.core.progress import some_of
from htkseg.core.utterance import Outcome, Utterance
from htkseg.corpus.channels import Channels
from htkseg.corpus.choice import read_transcript
from htkseg.corpus.inventory import Inventory, Recording
from htkseg.corpus.layouts.catalogue import Listed
from htkseg.corpus.parts import parts_of
from htkseg.corpus.passages import as_turns, cues_by_speaker, is_timed
from htkseg.corpus.readers import OFTEN_OTHER_THINGS, READERS
from htkseg.corpus.speakers import SpeakerRule
from htkseg.corpus.transcript_file import CorpusReader, Transcription
from htkseg.formats.labels import TIMIT_SUFFIXES


class Survey:
    """`left_out` has the recordings that a table does not list, each with that table."""

    def __init__(
        self,
        reader: CorpusReader,
        speaker_of: SpeakerRule,
        channels: Channels,
        language: str | None,
        track: int | None = None,
    ) -> None:
        self._reader, self._speaker_of = reader, speaker_of
        self._channels, self._language, self._track = channels, language, track
        self._root_name = reader.root.resolve().name
        self.utterances: list[Utterance] = []
        self.failures: list[Outcome] = []
        self.faults: dict[str, str] = {}
        self.tiers: set[str] = set()
        self.left_out: list[tuple[str, str]] = []

    def add_all(self, inventory: Inventory, with_text: bool) -> None:
        for recording in inventory.recordings():
            if rivals := inventory.rivals_of(recording):
                others = " and ".join(rival.name for rival in rivals)
                self._fail(recording, f"its result would have the same name as {others}'s")
            elif not with_text:
                self.utterances.append(self._whole(recording, None))
            else:
                try:
                    self._add(recording, inventory)
                except InputError as error:
                    name = self._reader.name(Path(error.path))
                    self._fail(recording, str(InputError(name, error.cause, error.line)))

    def add_pair(self, whole: Utterance, transcript: Path) -> None:
        """Add one recording with the transcript that the user named, wherever that lies."""
        suffix = transcript.suffix.lower()
        if suffix not in READERS:
            raise InputError(transcript, f"is not a transcript: those end in {', '.join(READERS)}")
        if not (found := read_transcript({suffix: [transcript]}, None, self._reader)):
            kind = "phones" if self._reader.phones else "words"
            raise InputError(transcript, f"holds no transcript of {kind}")
        self._accept(replace(whole, transcript=transcript), found[0])

    def notes(self) -> Iterator[str]:
        by_table = defaultdict(list)
        for name, table in self.left_out:
            by_table[table].append(name)
        for table, names in by_table.items():
            yield f"Left out the recordings that {table} does not list: {some_of(names)}."
        named = (u for u in self.utterances if u.part or u.turns)
        if self._reader.tiers and self.utterances and not any(named):
            yield "No transcript has tiers or several speakers, so --tier changes nothing."

    def _add(self, recording: Recording, inventory: Inventory) -> None:
        folder, listed = recording.folder, recording.listed
        files = folder.transcripts_of(recording.path, self._language) if folder else {}
        covering = None if listed else inventory.catalogue.covering(recording.path)
        if found := read_transcript(files, listed, self._reader):
            said, source = found
            self._accept(self._whole(recording, source), said, listed)
        elif covering and covering.error:
            raise covering.error
        elif covering:
            tables = " or ".join(self._reader.name(path) for path in covering.files)
            self.left_out.append((recording.name, tables))
        else:
            self._fail(recording, self._why_no_transcript(recording, files, inventory))

    def _whole(self, recording: Recording, source: Path | None) -> Utterance:
        name = PurePosixPath(recording.name)
        in_table = recording.listed.entry.speaker if recording.listed else None
        implied = in_table or (str(name.parent) if name.parent.name else self._root_name)
        speaker, encoding = self._speaker_of(name, implied), self._reader.encoding
        channel, track = self._channels.default, self._track
        return Utterance(
            str(name), recording.path, speaker, "", source, encoding, channel, track=track
        )

    def _accept(self, whole: Utterance, said: Transcription, listed: Listed | None = None) -> None:
        if not is_timed(said.passages):
            turns = as_turns(said.passages)
            whole = replace(whole, text="\n".join(turn.text for turn in turns))
            if turns[1:]:
                whole = replace(whole, turns=turns)
            elif turns[0].speaker:
                whole = replace(whole, speaker=f"{whole.speaker}/{turns[0].speaker}")
            self.utterances.append(whole)
            return
        cues = cues_by_speaker(said)
        parts, faults = parts_of(whole, cues, self._channels)
        if listed and whole.transcript == listed.entry.source:
            parts = [self._with_tables_speaker(part) for part in parts]
        self.utterances += parts
        self.faults |= faults
        self.tiers.update(filter(None, cues))

    def _with_tables_speaker(self, utterance: Utterance) -> Utterance:
        """A table's speakers are the same in every folder."""
        tier = utterance.part and utterance.part.tier
        is_by_folder = tier and self._speaker_of(PurePosixPath(utterance.file), tier) == tier
        return replace(utterance, speaker=tier) if tier and is_by_folder else utterance

    def _why_no_transcript(
        self, recording: Recording, files: dict[str, list[Path]], inventory: Inventory
    ) -> str:
        stem, phones = recording.path.stem, self._reader.phones
        other_kind = files.get(TIMIT_SUFFIXES["words" if phones else "phones"], [])
        if phones and recording.listed:
            other_kind = [*other_kind, recording.listed.entry.source]
        if other_kind and phones:
            return (
                f"no transcript of phones: {other_kind[0].name} holds words, so leave out --phones"
            )
        if other_kind:
            return f"no transcript of words: {other_kind[0].name} holds phones, so use --phones"
        if recording.folder and (document := recording.folder.document_of(recording.path)):
            return f"no transcript: {document.name} is not read; save it as .txt or .TextGrid"
        for suffix, (path, *_) in files.items():
            if self._reader.is_result(self._reader.name(path)):
                return f"no transcript: {path.name} is a result of htkseg"
            if suffix in OFTEN_OTHER_THINGS:
                return f"no transcript: {path.name} has no text with a start and an end"
            return f"no transcript: {path.name} has none that htkseg can find"
        reason = f"no transcript: there is no {stem}.lab, .txt or .TextGrid beside it"
        return reason + inventory.advice_on_tables

    def _fail(self, recording: Recording, reason: str) -> None:
        self.failures.append(Outcome(recording.name, "failed", reason))
