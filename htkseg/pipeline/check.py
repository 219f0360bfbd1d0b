"""Finds what would go wrong in aligning a corpus, from its text and its audio's headers."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import cache
from os import PathLike

from htkseg.core.arrays import Floats
from htkseg.core.errors import AlignmentError, InputError
from htkseg.core.hmm import HmmSet
from htkseg.core.progress import Progress
from htkseg.core.transcript import SPOKEN_NOISE, Transcript, Word
from htkseg.corpus import Corpus
from htkseg.engines.topology import left_to_right
from htkseg.formats.audio import audio_duration
from htkseg.formats.text import read_text
from htkseg.pipeline.align import _as_asked
from htkseg.pipeline.findings import KINDS, Checkup, Finding, Kind
from htkseg.pipeline.material import Material, transcribe_corpus
from htkseg.pipeline.model import Model, load_model
from htkseg.pipeline.reading import open_corpus, transcriber, within
from htkseg.pipeline.recipe import Recipe
from htkseg.pipeline.recipe_file import load_recipe
from htkseg.pipeline.train import lexicon_for
from htkseg.text.tokens import caseless_spelling

# Phones a second. Ordinary speech has 10 to 15.
_FASTEST, _SLOWEST = 25, 3
_SILENCE_ALLOWED = 5.0  # seconds, as around a single word
_PHONES_IN_NOISE = 5  # an unknown word is one symbol, but takes a word's time
_RARE = 2
_PHONES_TO_JUDGE_RARITY = 200  # in less text, most phones are rare
_STOP_A_RECORDING = ("unreadable_audio", "audio_too_short")

# For each word or phone, how often each recording has it.
_Uses = dict[str, Counter[str]]


class _Notes(Progress):
    def __init__(self) -> None:
        self.messages: list[str] = []

    def note(self, message: str) -> None:
        self.messages.append(message)


def check_corpus(
    corpus: str | PathLike[str],
    *,
    model: Model | str | PathLike[str] | None = None,
    recipe: str | PathLike[str] | None = None,
    phones: bool = False,
    lexicon: str | PathLike[str] | None = None,
    speakers: str = "folder",
    encoding: str | None = None,
) -> Checkup:
    """Read a corpus as `align_corpus` would, and say what is amiss. Nothing is written."""
    found, notes = open_corpus(corpus, phones, speakers, encoding, None), _Notes()
    if model is not None and not isinstance(model, Model):
        model = load_model(model)
    if model is None:
        plan, words = lexicon_for(
            load_recipe(recipe or "default"), phones, lexicon, encoding, notes
        )
    else:
        plan, words = model._trained.recipe, None if phones else model._lexicon
    material = transcribe_corpus(found, transcriber(plan, words), Progress())
    hmms = model._trained.hmms if model else None
    allowed = hmms.phones if hmms else None

    tokens = sum(len(transcript.words) for transcript in material.transcripts.values())
    findings = [_text_failure(name, reason) for name, reason in material.failures.items()]
    findings += [Finding("orphan_transcript", name) for name in found.orphans]
    findings += _guessed_encodings(found, encoding)
    findings += _unknown_words(material.transcripts)
    findings += _check_phones(material, plan, allowed)
    durations, unreadable = _durations(found)
    findings += unreadable
    findings += _check_lengths(material.transcripts, durations, plan, hmms)

    stopped = {each.subject for each in findings if each.kind in _STOP_A_RECORDING}
    order = list(KINDS)
    return Checkup(
        recordings=len(found.utterances) + len(found.failures),
        speakers=len({utterance.speaker for utterance in found.utterances}),
        seconds=sum(durations.values()),
        findings=tuple(sorted(findings, key=lambda finding: order.index(finding.kind))),
        failed=tuple(sorted(stopped | material.failures.keys())),
        notes=(
            *notes.messages,
            *(note for note in found.notes if not note.startswith("Guessed the encoding")),
            *_mix_ups(findings, tokens, phones),
        ),
    )


def _text_failure(name: str, reason: str) -> Finding:
    if reason.startswith("no transcript"):
        return Finding("no_transcript", name, reason.partition(": ")[2])
    return Finding("unusable_transcript", name, reason)


def _guessed_encodings(corpus: Corpus, encoding: str | None) -> Iterator[Finding]:
    for path in dict.fromkeys(utterance.transcript for utterance in corpus.utterances):
        if path and (guess := read_text(path, encoding)[1]):
            name = path.relative_to(corpus.root).as_posix()
            yield Finding("guessed_encoding", name, f"read as {guess}")


def _durations(corpus: Corpus) -> tuple[dict[str, float], list[Finding]]:
    durations, unreadable = {}, []
    for name in sorted([u.name for u in corpus.utterances] + [f.file for f in corpus.failures]):
        try:
            durations[name] = audio_duration(corpus.root / name)
        except InputError as error:
            unreadable.append(Finding("unreadable_audio", name, error.cause))
    return durations, unreadable


def _by_frequency(kind: Kind, uses: _Uses, details: Mapping[str, str]) -> list[Finding]:
    """A finding for each subject of `details`, commonest first."""
    findings = (
        Finding(kind, subject, detail, uses[subject].total(), tuple(uses[subject]))
        for subject, detail in details.items()
    )
    return sorted(findings, key=lambda finding: (-finding.count, finding.subject))


def _unknown_words(transcripts: Mapping[str, Transcript]) -> list[Finding]:
    uses: _Uses = defaultdict(Counter)
    spellings: dict[str, str] = {}
    noise: dict[str, str] = {}
    guesses: dict[str, str] = {}
    for name, transcript in transcripts.items():
        unknown = [(word, noise, "") for word in transcript.unknown]
        labels = Counter(caseless_spelling(w.label or "") for w in transcript.words if unknown)
        for word, details, detail in unknown:
            key = caseless_spelling(word)
            shown = spellings.setdefault(key, word)
            details[shown] = detail
            uses[shown][name] = labels[key] or 1  # part of a compound has no label of its own
    return _by_frequency("noise_word", uses, noise) + _by_frequency("guessed_word", uses, guesses)


def _check_phones(
    material: Material, recipe: Recipe, allowed: Collection[str] | None
) -> list[Finding]:
    """Also fails the recordings that need a phone which is not `allowed`."""
    uses: _Uses = defaultdict(Counter)
    examples: dict[str, str] = {}
    for name, transcript in material.transcripts.items():
        for word in transcript.words:
            for phone in _phones_of(word):
                uses[phone][name] += 1
                examples.setdefault(phone, f"as in '{word.label}'" if word.label else "")
    lacking = {p: e for p, e in examples.items() if allowed is not None and p not in allowed}
    if lacking and allowed is not None:
        for name, transcript in list(material.transcripts.items()):
            try:
                material.transcripts[name] = within(transcript, allowed)
            except AlignmentError as error:
                material.fail({name: error})
    spoken = {p: e for p, e in examples.items() if p not in lacking and p != SPOKEN_NOISE}
    classes = recipe.classes_of(allowed or uses)
    unclassed = {phone: example for phone, example in spoken.items() if phone not in classes}
    rare = {}
    # A phone that the model or the recipe names is no typo.
    if allowed is None and sum(map(Counter.total, uses.values())) >= _PHONES_TO_JUDGE_RARITY:
        rare = {phone: e for phone, e in spoken.items() if uses[phone].total() <= _RARE}
    return [
        *_by_frequency("missing_phone", uses, lacking),
        *_by_frequency("unclassed_phone", uses, unclassed),
        *reversed(_by_frequency("rare_phone", uses, rare)),
    ]


def _phones_of(word: Word) -> list[str]:
    """Those of its first pronunciation, and once each that only the others have."""
    first, *others = (way.phones for way in word.pronunciations)
    return [*first, *dict.fromkeys(p for phones in others for p in phones if p not in first)]


def _check_lengths(
    transcripts: Mapping[str, Transcript],
    durations: Mapping[str, float],
    recipe: Recipe,
    hmms: HmmSet | None,
) -> Iterator[Finding]:
    @cache
    def frames_for(phone: str) -> int:
        if hmms:
            return _least_frames(hmms.transitions[hmms.phones[phone].transitions])
        shape = recipe.topology
        return _least_frames(left_to_right(shape.states_of(phone), shape.self_loop, shape.skips))

    features = recipe.features
    for name, transcript in transcripts.items():
        if (seconds := durations.get(name)) is None:
            continue
        ways = [[way.phones for way in word.pronunciations] for word in transcript.words]
        least = sum(min(sum(map(frames_for, phones)) for phones in each) for each in ways)
        spoken = [phone for each in ways for phone in each[0]]
        size = f"{len(spoken)} phone{'s' * (len(spoken) != 1)} in {seconds:.2f} s"
        pace = f"{size}, or {len(spoken) / seconds:.1f} a second, where speech has 10 to 15"
        generous = len(spoken) + (_PHONES_IN_NOISE - 1) * spoken.count(SPOKEN_NOISE)
        if features.frames_in(round(seconds * features.rate)) < least:
            needs = f"{size}, but they need at least {least * features.step:.2f} s"
            yield Finding("audio_too_short", name, needs)
        elif len(spoken) > _FASTEST * seconds:
            yield Finding("long_transcript", name, pace)
        elif generous < _SLOWEST * (seconds - _SILENCE_ALLOWED):
            yield Finding("short_transcript", name, pace)


def _least_frames(transitions: Floats) -> int:
    """The fewest states on a way from the entry to the exit."""
    reached = transitions[0] > 0
    for frames in range(len(transitions)):
        if reached[-1]:
            return frames
        reached = transitions[reached].any(axis=0)
    return 0


def _mix_ups(findings: Iterable[Finding], words: int, phones: bool) -> Iterator[str]:
    """One wrong option can explain a whole list."""
    counts: Counter[Kind] = Counter()
    for finding in findings:
        counts[finding.kind] += finding.count
    if phones and counts["missing_phone"] > words / 2:
        yield "Most phones are unknown. Leave out --phones if the transcripts are words."
    if counts["noise_word"] + counts["guessed_word"] > words / 2:
        yield (
            "Most words are in no lexicon. Give --recipe or --lexicon for their language, "
            "or --phones if the transcripts are phones."
        )
