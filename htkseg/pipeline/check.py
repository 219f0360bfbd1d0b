"""Finds what would go wrong in aligning a corpus, from its text and its audio's headers."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from os import PathLike

from htkseg.core.arrays import Floats
from htkseg.core.errors import InputError
from htkseg.core.hmm import HmmSet
from htkseg.core.progress import Progress
from htkseg.core.transcript import SPOKEN_NOISE, Transcript, Word
from htkseg.core.utterance import Utterance
from htkseg.corpus import Corpus
from htkseg.corpus.discovery import TierChoice
from htkseg.formats.audio import audio_duration
from htkseg.hmm.topology import left_to_right
from htkseg.output.ledger import Ledger, place_of
from htkseg.pipeline.findings import KINDS, Checkup, Finding, Kind
from htkseg.pipeline.model import Model, chosen_model
from htkseg.prepare.corpus import open_corpus, transcribe_corpus, unread_notes
from htkseg.prepare.misreading import flag_misreading
from htkseg.prepare.options import CorpusOptions, Lexicons, TextOptions
from htkseg.prepare.setup import choose_setup
from htkseg.recipe.schema import Recipe
from htkseg.text.arpabet import unstressed
from htkseg.text.lexicon import CMUDICT, load_lexicon
from htkseg.text.tokens import caseless_spelling, compound_parts, peel
from htkseg.text.variants import Variants

# Phones a second. Ordinary speech has 10 to 15.
_FASTEST, _SLOWEST = 25, 3
_SILENCE_ALLOWED = 5.0  # seconds, as around a single word
_PHONES_IN_NOISE = 5  # an unknown word is one symbol, but takes a word's time
_RARE = 2
_ENOUGH_PHONES = 200  # in less text, most phones are rare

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
    language: str | PathLike[str] | None = None,
    model: Model | str | PathLike[str] | None = None,
    recipe: str | PathLike[str] | None = None,
    phones: bool = False,
    lexicon: Lexicons = None,
    transcripts: str | PathLike[str] | None = None,
    tier: TierChoice = None,
    speakers: str = "folder",
    encoding: str | None = None,
    track: int | None = None,
) -> Checkup:
    """Read a corpus as `align_corpus` would, and say what is amiss. Nothing is written.

    Parameters
    ----------
    corpus : str or path
        A folder of recordings and transcripts, or one recording.
    language, model, recipe, phones, lexicon, transcripts, tier, speakers, encoding, track
        As for `align_corpus`.

    Returns
    -------
    Checkup

    Examples
    --------
    >>> checkup = htkseg.check_corpus("corpus")
    >>> checkup.recordings, checkup.speakers, checkup.failed
    (4, 2, ())
    """
    text = TextOptions(phones=phones, lexicon=lexicon, encoding=encoding, language=language)
    notes = _Notes()
    found = open_corpus(
        corpus,
        CorpusOptions(transcripts=transcripts, tier=tier, speakers=speakers, track=track),
        text,
    )
    setup = choose_setup(chosen_model(model, recipe, text), recipe, text, notes)
    pronouncer = setup.pronouncer
    # It would stop at the first phone outside the recipe's set, and all are to be listed.
    pronouncer.settings = setup.recipe.model_copy(update={"phones": ()})
    ledger = transcribe_corpus(found, pronouncer)
    hmms = setup.model.for_phones(ledger.phones).hmms if setup.model else None

    tokens = sum(len(transcript.words) for transcript in ledger.transcripts.values())
    parts = {utterance.name: utterance for utterance in found.utterances if utterance.part}
    findings = [
        Finding("unusable_utterance", name, why) if name in parts else _text_failure(name, why)
        for name, why in ledger.failures.items()
    ]
    findings += [Finding("orphan_transcript", name) for name in found.orphans]
    findings += [
        Finding("guessed_encoding", name, f"read as {guess}")
        for name, guess in found.guessed_encodings.items()
    ]
    findings += _unknown_words(ledger.transcripts, pronouncer.unexpected_oovs)
    findings += _check_phones(ledger, setup.recipe, hmms, phones)
    durations, unreadable = _durations(found, track)
    findings += unreadable
    lengths = durations | {
        name: each.part.end - each.part.start
        for name, each in parts.items()
        if each.part and each.file in durations
    }
    findings += _check_lengths(ledger.transcripts, lengths, setup.recipe, hmms)

    ledger.fail({f.subject: f.detail for f in findings if f.kind == "audio_too_short"})
    stopped = ledger.failed_files().keys() | {finding.subject for finding in unreadable}
    findings = [_by_recording(finding, parts) for finding in findings]
    order = list(KINDS)
    return Checkup(
        recordings=len(ledger.recordings) + len(found.failures),
        speakers=len({utterance.speaker for utterance in found.utterances}),
        seconds=sum(durations.values()),
        findings=tuple(sorted(findings, key=lambda finding: order.index(finding.kind))),
        failed=tuple(sorted(stopped)),
        notes=(
            *notes.messages,
            *unread_notes(ledger),
            *flag_misreading(ledger, setup),
            *(note for note in found.notes if not note.startswith("Guessed the encoding")),
            *_mix_ups(findings, tokens, phones, pronouncer.uses_english_g2p),
        ),
    )


def _by_recording(finding: Finding, parts: Mapping[str, Utterance]) -> Finding:
    """Users know a part by its recording and its times."""
    if part := parts.get(finding.subject):
        return replace(finding, subject=part.file, detail=f"{place_of(part)}: {finding.detail}")
    files = (parts[name].file if name in parts else name for name in finding.files)
    return replace(finding, files=tuple(dict.fromkeys(files)))


def _text_failure(name: str, reason: str) -> Finding:
    if reason.startswith("no transcript"):
        return Finding("no_transcript", name, reason.partition(": ")[2])
    return Finding("unusable_transcript", name, reason)


def _durations(corpus: Corpus, track: int | None) -> tuple[dict[str, float], list[Finding]]:
    durations, unreadable = {}, []
    paths = {failure.file: corpus.root / failure.file for failure in corpus.failures}
    paths |= {utterance.file: utterance.audio for utterance in corpus.utterances}
    for name, path in sorted(paths.items()):
        try:
            durations[name] = audio_duration(path, track)
        except InputError as error:
            unreadable.append(Finding("unreadable_audio", name, error.cause))
    return durations, unreadable


def _by_frequency(kind: Kind, uses: _Uses, details: Mapping[str, str]) -> list[Finding]:
    """Return a finding for each subject of `details`, commonest first."""
    findings = (
        Finding(kind, subject, detail, uses[subject].total(), tuple(uses[subject]))
        for subject, detail in details.items()
    )
    return sorted(findings, key=lambda finding: (-finding.count, finding.subject))


def _unknown_words(
    transcripts: Mapping[str, Transcript], guessed: Mapping[str, Variants]
) -> list[Finding]:
    @cache
    def spellings_in(label: str) -> set[str]:
        parts = compound_parts(label)
        parts = [*parts, *(letters for part in parts for letters in re.split(r"\d+", part))]
        return set(map(caseless_spelling, [label, *parts, *(peel(part)[1] for part in parts)]))

    uses: _Uses = defaultdict(Counter)
    noise: set[str] = set()
    for name, transcript in transcripts.items():
        said = Counter(each for w in transcript.words if w.label for each in spellings_in(w.label))
        unknown = set(map(caseless_spelling, transcript.unknown))
        noise |= unknown
        for word in unknown | (said.keys() & guessed.keys()):
            uses[word][name] = said[word] or 1
    guesses = {
        w: " or ".join(" ".join(variant.phones) for variant in variants)
        for w, variants in guessed.items()
    }
    return [
        *_by_frequency("noise_word", uses, dict.fromkeys(noise, "")),
        *_by_frequency("guessed_word", uses, guesses),
    ]


def _check_phones(
    ledger: Ledger, recipe: Recipe, hmms: HmmSet | None, phones: bool
) -> list[Finding]:
    uses: _Uses = defaultdict(Counter)
    examples: dict[str, str] = {}
    for name, transcript in ledger.transcripts.items():
        for word in transcript.words:
            for phone in _phones_of(word):
                uses[phone][name] += 1
                examples.setdefault(phone, f"as in '{word.label}'" if word.label else "")
    allowed = set(uses)
    if recipe.phones:
        allowed &= {*recipe.phones, *recipe.silence, *recipe.noise_models}
    if hmms:
        allowed &= hmms.phones.keys()
    ledger.restrict_to(allowed)

    spoken = allowed - {*recipe.noise_models, *recipe.silence}
    classes = recipe.classes_of(hmms.phones if hmms else {*allowed, *recipe.phones})
    rare: set[str] = set()
    # A phone that the model, the recipe or CMUdict names is no typo.
    if not (hmms or recipe.phones) and sum(map(Counter.total, uses.values())) >= _ENOUGH_PHONES:
        shipped = load_lexicon(CMUDICT).phones if CMUDICT in recipe.lexicon and not phones else ()
        rare = {p for p in spoken if uses[p].total() <= _RARE and unstressed(p) not in shipped}

    def listed(kind: Kind, chosen: Iterable[str]) -> list[Finding]:
        return _by_frequency(kind, uses, {phone: examples[phone] for phone in chosen})

    return [
        *listed("missing_phone", uses.keys() - allowed),
        *listed("unclassed_phone", spoken - classes.keys()),
        *sorted(listed("rare_phone", rare), key=lambda finding: finding.count),
    ]


def _phones_of(word: Word) -> list[str]:
    """Return the phones of its first variant, and once each that only other variants have."""
    if word.tag:  # a bracket that cannot be words is taken for a noise
        return [SPOKEN_NOISE]
    first, *others = (variant.phones for variant in word.pronunciations)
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
            return _min_frames(hmms.transitions[hmms.phones[phone].transitions])
        shape = recipe.topology
        return _min_frames(left_to_right(shape.states_of(phone), shape.self_loop, shape.skips))

    features = recipe.features
    for name, transcript in transcripts.items():
        if (seconds := durations.get(name)) is None:
            continue
        variants = [
            [variant.phones for variant in word.pronunciations] for word in transcript.words
        ]
        minimum = sum(min(sum(map(frames_for, phones)) for phones in each) for each in variants)
        spoken = [phone for each in variants for phone in each[0]]
        size = f"{len(spoken)} phone{'s' * (len(spoken) != 1)} in {seconds:.2f} s"
        pace = f"{size}, or {len(spoken) / seconds:.1f} a second, where speech has 10 to 15"
        generous = len(spoken) + (_PHONES_IN_NOISE - 1) * spoken.count(SPOKEN_NOISE)
        if features.frames_in(round(seconds * features.rate)) < minimum:
            needs = f"{size}, but they need at least {minimum * features.frame_shift:.2f} s"
            yield Finding("audio_too_short", name, needs)
        elif len(spoken) > _FASTEST * seconds:
            yield Finding("long_transcript", name, pace)
        elif generous < _SLOWEST * (seconds - _SILENCE_ALLOWED):
            yield Finding("short_transcript", name, pace)


def _min_frames(transitions: Floats) -> int:
    """Return the fewest frames in which an HMM can be crossed from its entry to its exit."""
    reached = transitions[0] > 0
    for frames in range(len(transitions)):
        if reached[-1]:
            return frames
        reached = transitions[reached].any(axis=0)
    return 0


def _mix_ups(findings: Iterable[Finding], words: int, phones: bool, english: bool) -> Iterator[str]:
    """Yield advice where one wrong option would explain most of the findings."""
    counts: Counter[Kind] = Counter()
    for finding in findings:
        counts[finding.kind] += finding.count
    if phones and counts["missing_phone"] > words / 2:
        yield "Most phones are unknown. Leave out --phones if the transcripts are words."
    # A language that is read by rules has few words in any lexicon.
    if counts["noise_word"] + (counts["guessed_word"] if english else 0) > words / 2:
        yield (
            "Most words are in no lexicon. Give their --language, or a --lexicon, "
            "or --phones if the transcripts are phones."
        )
