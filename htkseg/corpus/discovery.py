"""From a path to its utterances, and an account of all that could not become one."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path, PurePosixPath
from stat import S_ISDIR

from htkseg.core.annotation import Annotation
from htkseg.core.errors import InputError
from htkseg.core.utterance import Outcome, Utterance
from htkseg.corpus.channels import ChannelChoice, Channels, parse_channels
from htkseg.corpus.folder import TRANSCRIPT_SUFFIXES, Folder
from htkseg.corpus.librispeech import CHAPTER_SUFFIX, parse_chapter, reader_of
from htkseg.corpus.parts import parts_of
from htkseg.corpus.speakers import SpeakerRule, speaker_rule
from htkseg.corpus.transcripts import is_textgrid, transcript_text
from htkseg.corpus.turns import SUBTITLE_PARSERS, Turns, subtitle_turns, textgrid_turns
from htkseg.fileio.files import unreadable
from htkseg.fileio.limits import LABELS_OF_ONE_BYTES, TRANSCRIPT_BYTES
from htkseg.fileio.text import guess_note, read_text
from htkseg.fileio.tree import list_folder, walk_folders
from htkseg.formats.labels import TEXTGRID_SUFFIX, TIMIT_SUFFIXES
from htkseg.formats.textgrid import parse_textgrid

# TextGrids come after plain text, since they may be the results of an earlier run.
_WORD_SOURCES = (".lab", ".txt", ".wrd", CHAPTER_SUFFIX, TEXTGRID_SUFFIX, *SUBTITLE_PARSERS)
_PHONE_SOURCES = (".lab", ".phn", ".txt", TEXTGRID_SUFFIX, *SUBTITLE_PARSERS)
_RESULTS_MARKER = "report.tsv"
_EXAMPLES_IN_A_NOTE = 3

# From a TextGrid's name in the corpus and its tiers, those that no earlier run put there.
UsersTiers = Callable[[str, Annotation], Annotation]


@dataclass(frozen=True)
class Corpus:
    """Each recording under `root` is among `utterances` or `failures`, sorted by name.

    `orphans` are transcripts without audio, and `notes` are for the user to read.
    A timed transcript gives an utterance for each turn, and `faults` say which cannot be used.
    """

    root: Path
    utterances: tuple[Utterance, ...]
    failures: tuple[Outcome, ...] = ()
    orphans: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    faults: Mapping[str, str] = field(default_factory=dict)


def find_corpus(
    path: str | PathLike[str],
    *,
    phones: bool = False,
    speakers: str = "folder",
    encoding: str | None = None,
    transcripts: bool = True,
    channel: ChannelChoice = None,
    users_tiers: UsersTiers = lambda name, grid: grid,
) -> Corpus:
    """Pair the recordings of a tree, or one recording, with transcripts.

    `phones` asks for transcripts of phones. `speakers` is `folder`, `prefix:N` or `file`.
    `encoding` is that of the transcripts that are not Unicode. Without `transcripts`, none is
    looked for, and every text is empty. Audio is opened only to fit timed transcripts to it.
    """
    path = Path(path)
    try:
        is_folder = S_ISDIR(path.stat().st_mode)
    except OSError as error:
        raise unreadable(path, error) from error
    root, kind = path if is_folder else path.parent, _Survey if transcripts else _AudioSurvey
    channels = parse_channels(channel)
    survey = kind(root, phones, speaker_rule(speakers), encoding, channels, users_tiers)
    if is_folder:
        survey.add_tree()
    elif path.suffix.lower() in TRANSCRIPT_SUFFIXES:
        raise InputError(path, "is a transcript; give its recording, or the folder of both")
    else:
        survey.add_recording(path)
    corpus = survey.corpus()
    if not corpus.utterances and not corpus.failures:
        cause = "holds no recordings (WAV, FLAC, MP3 and the like), nor do its subfolders"
        raise InputError(path, cause)
    tiers = sorted(survey.tiers)
    if unused := channels.unused(tiers):
        known = f"its speakers are {', '.join(tiers)}" if tiers else "no transcript names any"
        raise InputError(path, f"has no speaker {unused[0]!r} to give a channel to; {known}")
    if channels.by_order and not tiers:
        raise InputError(path, "has no transcript with speakers' tiers to give channels to")
    return corpus


class _Survey:
    def __init__(
        self,
        root: Path,
        phones: bool,
        speaker_of: SpeakerRule,
        encoding: str | None,
        channels: Channels,
        users_tiers: UsersTiers,
    ) -> None:
        self._root, self._phones = root, phones
        self._speaker_of, self._encoding = speaker_of, encoding
        self._channels, self._users_tiers = channels, users_tiers
        self.tiers: set[str] = set()
        self._faults: dict[str, str] = {}
        self._root_name = root.resolve().name
        self._utterances: list[Utterance] = []
        self._failures: list[Outcome] = []
        self._orphans: list[str] = []
        self._notes: list[str] = []
        self._guessed: dict[str, list[str]] = defaultdict(list)
        self._chapters: dict[Path, dict[str, str] | InputError] = {}

    def add_tree(self) -> None:
        results: set[Path] = set()
        for path, names in walk_folders(self._root, self._note_skipped):
            folder = Folder(path, names)
            for recording in folder.recordings:
                if rivals := folder.rivals_of(recording):
                    others = " and ".join(rival.name for rival in rivals)
                    self._fail(recording, f"its result would have the same name as {others}'s")
                else:
                    self._add(recording, folder)
            if path.parent in results or (_RESULTS_MARKER in names and path != self._root):
                results.add(path)
            self._add_orphans(folder, holds_results=path in results)

    def add_recording(self, recording: Path) -> None:
        self._add(recording, Folder(self._root, list_folder(self._root)[0]))

    def corpus(self) -> Corpus:
        guesses = [guess_note(*guess) for guess in sorted(self._guessed.items())]
        return Corpus(
            self._root,
            tuple(sorted(self._utterances, key=lambda utterance: utterance.file)),
            tuple(sorted(self._failures, key=lambda failure: failure.file)),
            tuple(sorted(self._orphans)),
            (*self._notes, *guesses, *(_form_notes(self._utterances) if self._phones else ())),
            self._faults,
        )

    def _add(self, recording: Path, folder: Folder) -> None:
        files = folder.transcripts_of(recording)
        chapter = self._chapter_of(recording, folder)
        if chapter:
            files[CHAPTER_SUFFIX] = chapter
        sources = _PHONE_SOURCES if self._phones else _WORD_SOURCES
        found = [files[suffix] for suffix in sources if suffix in files]
        if not found:
            self._fail(recording, self._why_no_transcript(recording, folder, list(files.values())))
            return
        in_timit = not files.keys().isdisjoint(TIMIT_SUFFIXES.values())
        for source in found:
            try:
                if source == chapter:
                    said: str | Turns | None = self._chapter_line(source, recording.stem)
                else:
                    said = self._said_in(source, in_timit, is_last=source == found[-1])
            except InputError as error:
                self._fail(recording, str(InputError(self._name(source), error.cause, error.line)))
                return
            if said is not None:
                self._accept(recording, chapter, said, source)
                return

    def _said_in(self, source: Path, in_timit: bool, is_last: bool) -> str | Turns | None:
        """None for the result of an earlier run, unless it is the last transcript left."""
        content = self._read(source)
        if source.suffix.lower() in SUBTITLE_PARSERS:
            return subtitle_turns(content, source)
        if content.strip() and is_textgrid(content, source):
            grid = self._users_tiers(self._name(source), parse_textgrid(content, source))
            if not grid.tiers and not is_last:
                return None
            if turns := textgrid_turns(grid, phones=self._phones):
                return turns
        return transcript_text(content, source, phones=self._phones, in_timit=in_timit)

    def _accept(
        self, recording: Path, chapter: Path | None, said: str | Turns, source: Path | None
    ) -> None:
        name = PurePosixPath(self._name(recording))
        implied = str(name.parent) if name.parent.name else self._root_name
        speaker = self._speaker_of(name, (chapter and reader_of(recording.stem)) or implied)
        text, channel = said if isinstance(said, str) else "", self._channels.default
        whole = Utterance(str(name), recording, speaker, text, source, self._encoding, channel)
        if isinstance(said, str):
            self._utterances.append(whole)
            return
        parts, faults = parts_of(whole, said, self._channels)
        self._utterances += parts
        self._faults |= faults
        self.tiers.update(filter(None, said))

    def _add_orphans(self, folder: Folder, holds_results: bool) -> None:
        for file in folder.orphans():
            if not (holds_results and file.suffix.lower() == TEXTGRID_SUFFIX):
                self._orphans.append(self._name(file))
        for chapter in folder.chapters:
            lines = self._chapter(chapter)
            if not folder.recordings:
                self._orphans.append(self._name(chapter))
            elif isinstance(lines, dict):
                unheard = [stem for stem in lines if not folder.has_recording(stem)]
                self._orphans += [f"{self._name(chapter)} ({stem})" for stem in unheard]

    def _why_no_transcript(self, recording: Path, folder: Folder, of_other_kind: list[Path]) -> str:
        if not of_other_kind and (document := folder.document_of(recording)):
            return f"no transcript: {document.name} is not read; save it as .txt or .TextGrid"
        if not of_other_kind:
            return f"no transcript: there is no {recording.stem}.lab, .txt or .TextGrid beside it"
        name = of_other_kind[0].name
        if self._phones:
            return f"no transcript of phones: {name} holds words, so leave out --phones"
        return f"no transcript of words: {name} holds phones, so use --phones"

    def _chapter(self, path: Path) -> dict[str, str] | InputError:
        if path not in self._chapters:
            try:
                self._chapters[path] = parse_chapter(self._read(path), path)
            except InputError as error:
                self._chapters[path] = error
        return self._chapters[path]

    def _chapter_of(self, recording: Path, folder: Folder) -> Path | None:
        """The chapter that lists the recording, else an unreadable one that might have."""
        broken = None
        for path in folder.chapters:
            lines = self._chapter(path)
            if isinstance(lines, InputError):
                broken = path
            elif recording.stem in lines:
                return path
        return broken

    def _chapter_line(self, path: Path, stem: str) -> str:
        lines = self._chapter(path)
        if isinstance(lines, InputError):
            raise lines
        if not lines[stem]:
            raise InputError(path, f"has an empty transcript for {stem}")
        return lines[stem]

    def _read(self, path: Path) -> str:
        limit = LABELS_OF_ONE_BYTES if path.suffix.lower() == TEXTGRID_SUFFIX else TRANSCRIPT_BYTES
        text, guessed = read_text(path, self._encoding, max_bytes=limit)
        if guessed:
            self._guessed[guessed].append(self._name(path))
        return text

    def _fail(self, recording: Path, reason: str) -> None:
        self._failures.append(Outcome(self._name(recording), "failed", reason))

    def _note_skipped(self, error: InputError) -> None:
        self._notes.append(f"Skipped the folder {self._name(Path(error.path))}: it {error.cause}.")

    def _name(self, path: Path) -> str:
        return path.relative_to(self._root).as_posix()


class _AudioSurvey(_Survey):
    def _add(self, recording: Path, folder: Folder) -> None:
        self._accept(recording, self._chapter_of(recording, folder), "", None)

    def _add_orphans(self, folder: Folder, holds_results: bool) -> None:
        """No transcript is wanted, so none lacks its recording."""


def _form_notes(utterances: Iterable[Utterance]) -> Iterator[str]:
    """Phones are kept as typed, and nobody can see that these two spellings differ."""
    forms: dict[str, dict[str, str]] = defaultdict(dict)
    for utterance in utterances:
        for phone in () if utterance.text.isascii() else dict.fromkeys(utterance.text.split()):
            forms[unicodedata.normalize("NFC", phone)].setdefault(phone, utterance.file)
    mixed = [(phone, list(files.values())) for phone, files in forms.items() if len(files) > 1]
    for phone, files in mixed[:_EXAMPLES_IN_A_NOTE]:
        yield (
            f"The phone {phone} has one Unicode form for {files[0]} and another for {files[1]}, "
            "so training takes it for two phones. Convert the transcripts to one form, such as NFC."
        )
