"""The ledger: what has become of each utterance of a corpus so far."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from htkseg.core.errors import AlignmentError, InputError
from htkseg.core.segmentation import Segmentation
from htkseg.core.transcript import Transcript
from htkseg.core.utterance import Utterance
from htkseg.corpus import Corpus
from htkseg.text.pronouncer import within

_PARTS_IN_A_REASON = 3

Parts = Sequence[tuple[Utterance, Transcript | Segmentation]]


class Correction(NamedTuple):
    """The user's labels for one utterance, from `--labels`."""

    as_set: Segmentation
    agreed: Segmentation  # the same, where labels that the transcript lacks are DISPUTED
    remark: str  # how they differ from the transcript
    whole: Segmentation  # all that was labelled for this speaker, in the whole recording


class Ledger:
    """Every utterance is in one of `transcripts`, `settled` and `failures`.

    Read the attributes, which are keyed by utterance, and change them only through the methods.
    """

    def __init__(self, corpus: Corpus, transcripts: Mapping[str, Transcript]) -> None:
        self.corpus = corpus
        self.as_written = self.recordings  # with the transcripts' own text, before any `split`
        self.transcripts = dict(transcripts)
        self.settled: dict[str, Segmentation] = {}  # results that need no aligning
        self.failures = {row.file: row.reason for row in corpus.failures}
        self.suspicions: dict[str, str] = {}  # also by recording, where they concern all of it
        self.corrections: dict[str, Correction] = {}
        self.fail(corpus.faults)

    def fail(self, reasons: Mapping[str, object]) -> None:
        for name, reason in reasons.items():
            self.transcripts.pop(name, None)
            self.settled.pop(name, None)
            self.failures[name] = str(reason)

    def suspect(self, reasons: Mapping[str, str]) -> None:
        """Mark the recordings of these utterances as suspect. An empty reason marks nothing."""
        self.suspicions |= {name: reason for name, reason in reasons.items() if reason}

    def warn(self, names: Collection[str], warning: str) -> None:
        """Give these transcripts a `warning` if they have none, and mark them as suspect."""
        for name in names:
            if not self.transcripts[name].warning:
                self.transcripts[name] = replace(self.transcripts[name], warning=warning)
                self.suspect({name: warning})

    def correct(self, corrections: Mapping[str, Correction]) -> None:
        """Take the user's labels as the results of these utterances."""
        self.corrections |= corrections

    def restrict_to(self, phones: Collection[str]) -> None:
        """Drop the pronunciation variants that need other phones, and fail what has none left."""
        for name, transcript in list(self.transcripts.items()):
            try:
                self.transcripts[name] = within(transcript, phones)
            except AlignmentError as error:
                self.fail({name: error})

    def split(self, parts_of: Mapping[str, Parts]) -> None:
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
            if parts and name in self.suspicions:
                self.suspicions.setdefault(parts[0][0].name, self.suspicions.pop(name))

    def dead_end(self, summary: str) -> InputError:
        """Return the error for a run that its failures have left with nothing to do."""
        failed = self.failed_files() or self.failures or self.suspicions
        if not failed:
            return InputError(self.corpus.root, summary)
        name, reason = min(failed.items())
        if len(failed) == 1:
            return InputError(self.corpus.root / name, reason)
        others = len(failed) - 1
        return InputError(self.corpus.root, f"{summary}. {name}: {reason} (and {others} more)")

    def failed_files(self) -> dict[str, str]:
        """Return the recordings that failures have left without any transcript, and why."""
        names = {utterance.name for utterance in self.corpus.utterances}
        failed = {name: reason for name, reason in self.failures.items() if name not in names}
        for file, parts in self.recordings.items():
            reason = by_part(parts, self.failures)
            if reason and not any(part.name in self.transcripts for part in parts):
                failed[file] = reason
        return failed

    @property
    def files(self) -> dict[str, str]:
        """The recording of each utterance."""
        return {utterance.name: utterance.file for utterance in self.corpus.utterances}

    @property
    def phones(self) -> set[str]:
        """Every phone that the transcripts may need."""
        return set().union(*(transcript.phones for transcript in self.transcripts.values()))

    @property
    def recordings(self) -> dict[str, list[Utterance]]:
        """The utterances of each recording."""
        recordings: dict[str, list[Utterance]] = {}
        for utterance in self.corpus.utterances:
            recordings.setdefault(utterance.file, []).append(utterance)
        return recordings

    @property
    def unknown_words(self) -> Counter[str]:
        """In how many recordings each word without a pronunciation occurs."""
        files, texts = self.files, self.transcripts.items()
        uses = ((files.get(name, name), word) for name, text in texts for word in text.unknown)
        return Counter(word for _, word in dict.fromkeys(uses))


def by_part(parts: Sequence[Utterance], reasons: Mapping[str, str]) -> str:
    """Join the first few `reasons` that concern these parts of a recording, with their times."""
    concerned = [part for part in parts if part.name in reasons]
    distinct = {reasons[part.name] for part in concerned}
    # What befalls every part alike is a matter of the whole recording.
    if len(distinct) == 1 and len(concerned) == len(parts) and (parts[1:] or not parts[0].part):
        return distinct.pop()
    listed = [f"{place_of(p)}: {reasons[p.name]}" for p in concerned[:_PARTS_IN_A_REASON]]
    more = len(concerned) - len(listed)
    return "; ".join(listed) + (f"; and {more} more" if more else "")


def place_of(utterance: Utterance) -> str:
    """Say where an utterance is in its recording, as in `Anna, 1.20 to 3.45 s`."""
    if (part := utterance.part) is None:
        return "all of it"
    return ", ".join(filter(None, [part.tier, f"{part.start:.2f} to {part.end:.2f} s"]))
