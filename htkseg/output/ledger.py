"""A corpus's transcripts, and what has become of each utterance so far."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from htkseg.core.errors import AlignmentError, HtksegError, InputError
from htkseg.core.progress import Progress, some_of
from htkseg.core.segmentation import Segmentation
from htkseg.core.transcript import Transcript, Word
from htkseg.core.utterance import Utterance
from htkseg.corpus import Corpus
from htkseg.text.pronouncer import within

LONG = 90.0  # seconds; a longer recording is aligned in parts

_PARTS_IN_A_REASON = 3

Parts = Sequence[tuple[Utterance, Transcript | Segmentation]]


@dataclass
class Ledger:
    """Every utterance of a corpus is in one of `transcripts`, `settled` and `failures`.

    `settled` has the results that need no aligning, timed from the start of their parts.
    `doubts` say why an utterance makes its recording suspect.
    """

    corpus: Corpus
    transcripts: dict[str, Transcript] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)
    settled: dict[str, Segmentation] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)

    def fail(self, reasons: Mapping[str, object]) -> None:
        for name, reason in reasons.items():
            self.transcripts.pop(name, None)
            self.settled.pop(name, None)
            self.failures[name] = str(reason)

    def replace(self, parts_of: Mapping[str, Parts]) -> None:
        """Swap utterances for their parts, whose `part` is on the whole recording's clock."""
        utterances: list[Utterance] = []
        for whole in self.corpus.utterances:
            parts = parts_of.get(whole.name)
            utterances += [whole] if parts is None else [utterance for utterance, _ in parts]
        self.corpus = replace(self.corpus, utterances=tuple(utterances))
        for name, parts in parts_of.items():
            self.transcripts.pop(name, None)
            for utterance, content in parts:
                if isinstance(content, Segmentation):
                    self.settled[utterance.name] = content
                else:
                    self.transcripts[utterance.name] = content
            if parts and name in self.doubts:
                self.doubts.setdefault(parts[0][0].name, self.doubts.pop(name))

    def require_any(self) -> None:
        if not self.transcripts:
            raise self.dead_end("no recording can be used")

    def dead_end(self, summary: str) -> InputError:
        """The error for a run that its failures have left with nothing to do."""
        failed = self.failed_files() or self.failures or self.doubts
        if not failed:
            return InputError(self.corpus.root, summary)
        name, reason = min(failed.items())
        if len(failed) == 1:
            return InputError(self.corpus.root / name, reason)
        others = len(failed) - 1
        return InputError(self.corpus.root, f"{summary}. {name}: {reason} (and {others} more)")

    def failed_files(self) -> dict[str, str]:
        """The recordings that failures have left without any transcript, and why."""
        names = {utterance.name for utterance in self.corpus.utterances}
        failed = {name: reason for name, reason in self.failures.items() if name not in names}
        for file, parts in self.recordings.items():
            reason = by_part(parts, self.failures)
            if reason and not any(part.name in self.transcripts for part in parts):
                failed[file] = reason
        return failed

    @property
    def recordings(self) -> dict[str, list[Utterance]]:
        """The utterances of each recording."""
        recordings: dict[str, list[Utterance]] = {}
        for utterance in self.corpus.utterances:
            recordings.setdefault(utterance.file, []).append(utterance)
        return recordings

    @property
    def unknown_words(self) -> Counter[str]:
        """In how many recordings each occurs."""
        files = {utterance.name: utterance.file for utterance in self.corpus.utterances}
        texts = self.transcripts.items()
        uses = ((files.get(name, name), word) for name, text in texts for word in text.unknown)
        return Counter(word for _, word in dict.fromkeys(uses))


def transcribe_corpus(
    corpus: Corpus, transcribe: Callable[[str], Transcript], progress: Progress
) -> Ledger:
    ledger = Ledger(corpus, failures={row.file: row.reason for row in corpus.failures})
    ledger.fail(corpus.faults)
    shared: dict[Word, Word] = {}  # one copy of each, so that a word costs a pointer
    for utterance in corpus.utterances:
        if utterance.name in corpus.faults:
            continue
        try:
            transcript = transcribe(utterance.text)
        except HtksegError as error:
            ledger.failures[utterance.name] = str(error)
            continue
        words = tuple(shared.setdefault(word, word) for word in transcript.words)
        ledger.transcripts[utterance.name] = replace(transcript, words=words)
    for note in corpus.notes:
        progress.note(note)
    if corpus.orphans:
        progress.note(f"Transcripts without a recording: {some_of(corpus.orphans)}")
    if unknown := ledger.unknown_words:
        listed = some_of(word for word, _ in unknown.most_common())
        progress.note(f"Not in the lexicon, so aligned as spoken noise: {listed}")
        total = sum(len(set(transcript.words)) for transcript in ledger.transcripts.values())
        if unknown.total() > total / 2:
            progress.note(
                "Most words are unknown. Give --lexicon for their language, "
                "or --phones if the transcripts are phones."
            )
    return ledger


def by_part(parts: Sequence[Utterance], reasons: Mapping[str, str]) -> str:
    """The first few `reasons` that concern these parts of one recording, with their times."""
    concerned = [part for part in parts if part.name in reasons]
    distinct = {reasons[part.name] for part in concerned}
    # What befalls every part alike is a matter of the whole recording.
    if len(distinct) == 1 and len(concerned) == len(parts) and (parts[1:] or not parts[0].part):
        return distinct.pop()
    listed = [f"{place_of(p)}: {reasons[p.name]}" for p in concerned[:_PARTS_IN_A_REASON]]
    more = len(concerned) - len(listed)
    return "; ".join(listed) + (f"; and {more} more" if more else "")


def place_of(utterance: Utterance) -> str:
    """Where it is in its recording, as in `Anna, 1.20 to 3.45 s`."""
    if (part := utterance.part) is None:
        return "all of it"
    return ", ".join(filter(None, [part.tier, f"{part.start:.2f} to {part.end:.2f} s"]))


def keep_to_phones(ledger: Ledger, phones: Collection[str]) -> None:
    """Narrow each transcript to `phones`, and fail those that cannot do with them."""
    for name, transcript in list(ledger.transcripts.items()):
        try:
            ledger.transcripts[name] = within(transcript, phones)
        except AlignmentError as error:
            ledger.fail({name: error})
