"""From a corpus on disk to what the engines work on: transcripts and decoded speech."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from htkseg.core.arrays import Ints
from htkseg.core.audio import Audio
from htkseg.core.errors import AlignmentError, HtksegError, InputError
from htkseg.core.progress import Progress
from htkseg.core.speech import Recording, Shard, Speech
from htkseg.core.transcript import Transcript
from htkseg.core.utterance import Utterance
from htkseg.core.workspace import Bundle, Workspace
from htkseg.corpus import Corpus
from htkseg.features.pcm import to_pcm
from htkseg.formats.audio import read_audio

_PHONES_A_SHARD = 700  # about a minute of speech, known before any audio is opened
_LEAST_PHONES_COUNTED = 12  # a recording of one word is mostly silence
_NAMED_IN_A_NOTE = 10


@dataclass
class Material:
    """Every recording of a corpus is in either `transcripts` or `failures`."""

    corpus: Corpus
    transcripts: dict[str, Transcript] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)

    def fail(self, reasons: Mapping[str, object]) -> None:
        for name, reason in reasons.items():
            self.transcripts.pop(name, None)
            self.failures[name] = str(reason)

    def require_any(self) -> None:
        if not self.transcripts:
            raise self.dead_end("no recording can be used")

    def dead_end(self, summary: str) -> InputError:
        """The error for a run that its failures have left with nothing to do."""
        name, reason = min(self.failures.items())
        if len(self.failures) == 1:
            return InputError(self.corpus.root / name, reason)
        others = len(self.failures) - 1
        return InputError(self.corpus.root, f"{summary}. {name}: {reason} (and {others} more)")

    @property
    def unknown_words(self) -> Counter[str]:
        return Counter(word for text in self.transcripts.values() for word in text.unknown)


def transcribe_corpus(
    corpus: Corpus, transcribe: Callable[[str], Transcript], progress: Progress
) -> Material:
    material = Material(corpus, failures={row.file: row.reason for row in corpus.failures})
    for utterance in corpus.utterances:
        try:
            material.transcripts[utterance.name] = transcribe(utterance.text)
        except HtksegError as error:
            material.failures[utterance.name] = str(error)
    for note in corpus.notes:
        progress.note(note)
    if corpus.orphans:
        progress.note(f"Transcripts without a recording: {some_of(corpus.orphans)}")
    if unknown := material.unknown_words:
        words = some_of(word for word, _ in unknown.most_common())
        progress.note(f"Not in the lexicon, so aligned as spoken noise: {words}")
        total = sum(len(set(transcript.words)) for transcript in material.transcripts.values())
        if unknown.total() > total / 2:
            progress.note(
                "Most words are unknown. Give --lexicon for their language, "
                "or --phones if the transcripts are phones."
            )
    return material


def decode(material: Material, rate: int, workspace: Workspace) -> Speech:
    """Read every recording that has a transcript. Those that cannot be read fail."""
    counted = [
        (utterance, sum(len(word.pronunciations[0].phones) for word in transcript.words))
        for utterance in material.corpus.utterances
        if (transcript := material.transcripts.get(utterance.name))
    ]
    speech, failures = decode_utterances(counted, rate, workspace)
    material.fail(failures)
    return speech


def decode_utterances(
    counted: Iterable[tuple[Utterance, int]], rate: int, workspace: Workspace
) -> tuple[Speech, dict[str, str]]:
    """Read recordings, each given with its number of phones, and say why any cannot be read."""
    groups: list[list[Utterance]] = []
    unread: dict[str, str] = {}
    room = 0
    for utterance, phones in counted:
        if room <= 0:
            groups.append([])
            room = _PHONES_A_SHARD
        groups[-1].append(utterance)
        room -= max(phones, _LEAST_PHONES_COUNTED)
    workspace.progress.start("Reading audio", 1)
    work, shards = partial(_decode_shard, rate, workspace.new_folder("audio")), []
    for shard, failures in workspace.map(work, list(enumerate(groups))):
        unread |= failures
        shards += [shard] if shard else []
    return Speech(rate, tuple(shards)), unread


def speech_of(name: str, audio: Audio) -> Speech:
    """One recording, in memory, as its own speaker."""
    recording = Recording(name, name, audio.duration)
    return Speech(audio.rate, (Shard(0, (recording,), Bundle.of([_audible(audio)], None)),))


def some_of(names: Iterable[str]) -> str:
    names = list(names)
    more = len(names) - _NAMED_IN_A_NOTE
    return ", ".join(names[:_NAMED_IN_A_NOTE]) + (f" and {more} more" if more > 0 else "")


def _decode_shard(
    rate: int, folder: Path | None, task: tuple[int, Sequence[Utterance]]
) -> tuple[Shard | None, dict[str, str]]:
    number, utterances = task
    recordings, arrays, failures = [], [], {}
    for utterance in utterances:
        try:
            audio = read_audio(utterance.audio, rate, utterance.channel)
            arrays.append(_audible(audio))
            recordings.append(Recording(utterance.name, utterance.speaker, audio.duration))
        except (InputError, AlignmentError) as error:
            failures[utterance.name] = error.cause if isinstance(error, InputError) else str(error)
    if not arrays:
        return None, failures
    bundle = Bundle.of(arrays, folder / f"{number}.npy" if folder else None)
    return Shard(number, tuple(recordings), bundle), failures


def _audible(audio: Audio) -> Ints:
    if not audio.samples.any():
        raise AlignmentError("the audio is silent throughout")
    return to_pcm(audio)
