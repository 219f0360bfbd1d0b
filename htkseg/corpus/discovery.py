"""From a path to its utterances, and an account of all that could not become one."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from stat import S_ISDIR
from typing import Literal

from htkseg.core.errors import InputError
from htkseg.core.utterance import Outcome, Utterance
from htkseg.corpus.channels import ChannelChoice, parse_channels
from htkseg.corpus.inventory import Inventory
from htkseg.corpus.readers import READERS
from htkseg.corpus.speakers import speaker_rule
from htkseg.corpus.survey import Survey
from htkseg.corpus.transcript_file import CorpusReader, IsResult, UsersTiers
from htkseg.fileio.files import unreadable
from htkseg.fileio.text import guess_note

# The name of a tier, or several. `*` stands for any characters.
TierChoice = str | Sequence[str] | None

_EXAMPLES_IN_A_NOTE = 3


@dataclass(frozen=True)
class Corpus:
    """Each recording of the corpus is among `utterances` or `failures`, sorted by name.

    `orphans` are transcripts without audio, and `notes` are for the user to read.
    A timed transcript gives an utterance for each turn, and `faults` say which cannot be used.
    `guessed_encodings` has the transcripts that are not Unicode, with what they were read as.
    """

    root: Path
    utterances: tuple[Utterance, ...]
    failures: tuple[Outcome, ...] = ()
    orphans: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    faults: Mapping[str, str] = field(default_factory=dict)
    guessed_encodings: Mapping[str, str] = field(default_factory=dict)


def find_corpus(
    path: str | PathLike[str],
    *,
    phones: bool = False,
    speakers: str = "folder",
    encoding: str | None = None,
    transcripts: str | PathLike[str] | Literal[False] | None = None,
    tier: TierChoice = None,
    language: str | None = None,
    channel: ChannelChoice = None,
    track: int | None = None,
    is_result: IsResult = lambda name: False,
    users_tiers: UsersTiers = lambda name, grid: grid,
) -> Corpus:
    """Pair the recordings of a tree, or one recording, with transcripts.

    `phones` asks for transcripts of phones. `speakers` is `folder`, `prefix:N` or `file`.
    `encoding` is that of the transcripts that are not Unicode. `transcripts` may be a table of
    them; if it is False, none is read, and every text is empty. `tier` chooses among tiers, and
    `language` among subtitles. Audio is opened only to fit timed transcripts to it.
    """
    path = Path(path)
    try:
        is_folder = S_ISDIR(path.stat().st_mode)
    except OSError as error:
        raise unreadable(path, error) from error
    if not is_folder and path.suffix.lower() in READERS:
        advice = "give its recording, or the folder of both; a table for many goes to --transcripts"
        raise InputError(path, f"is a transcript; {advice}")
    root, channels = path if is_folder else path.parent, parse_channels(channel)
    patterns = (tier,) if isinstance(tier, str) else tuple(tier or ())
    reader = CorpusReader(root, phones, encoding, patterns, is_result, users_tiers)
    survey = Survey(reader, speaker_rule(speakers), channels, language, track)
    table = Path(transcripts) if transcripts else None
    inventory = Inventory(reader, None if is_folder else path, table)
    survey.add_all(inventory, with_text=transcripts is not False)
    if not survey.utterances and not survey.failures:
        cause = "holds no recordings (WAV, FLAC, MP3 and the like), nor do its subfolders"
        if survey.left_out:
            cause = f"has no recording that {survey.left_out[0][1]} lists"
        raise InputError(path, cause)
    tiers = sorted(survey.tiers)
    if unused := channels.unused(tiers):
        known = f"its speakers are {', '.join(tiers)}" if tiers else "no timed transcript names any"
        raise InputError(path, f"has no speaker {unused[0]!r} to give a channel to; {known}")
    if channels.by_order and not tiers:
        raise InputError(path, "has no transcript with speakers' tiers to give channels to")
    notes = [*inventory.notes, *survey.notes(), *reader.notes(), *_encoding_notes(reader)]
    return Corpus(
        root,
        tuple(sorted(survey.utterances, key=lambda utterance: utterance.file)),
        tuple(sorted(survey.failures, key=lambda failure: failure.file)),
        () if transcripts is False else tuple(sorted(inventory.orphans())),
        (*notes, *(_form_notes(survey.utterances) if phones else ())),
        survey.faults,
        reader.guessed_encodings,
    )


def corpus_of_pair(whole: Utterance, transcript: Path, phones: bool) -> Corpus:
    """Return the corpus of one recording, which may be in memory, and a file of its transcript."""
    reader = CorpusReader(transcript.parent, phones)
    survey = Survey(reader, speaker_rule("file"), parse_channels(whole.channel), None)
    survey.add_pair(whole, transcript)
    return Corpus(Path(), tuple(survey.utterances), faults=survey.faults)


def _encoding_notes(reader: CorpusReader) -> list[str]:
    files = defaultdict(list)
    for name, encoding in reader.guessed_encodings.items():
        files[encoding].append(name)
    return [guess_note(*guess) for guess in sorted(files.items())]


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
