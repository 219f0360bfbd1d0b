"""From the results of utterances to one outcome for each recording."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from htkseg.core.annotation import SILENCE, Annotation
from htkseg.core.errors import InputError
from htkseg.core.hmm import GARBAGE
from htkseg.core.progress import some_of
from htkseg.core.result import Origin
from htkseg.core.segmentation import Segmentation
from htkseg.core.timeline import Conversation, joined, together
from htkseg.core.utterance import Outcome, Turn, Utterance
from htkseg.corpus.tier_names import holds_text
from htkseg.formats.labels import TEXTGRID_SUFFIX
from htkseg.formats.textgrid import read_textgrid
from htkseg.formats.utterance_audio import utterance_duration
from htkseg.output.ledger import Ledger, by_part
from htkseg.output.report import Report
from htkseg.output.results import ResultFolder
from htkseg.runtime.results import Results


def record(ledger: Ledger, results: Results, folder: ResultFolder | None) -> Report:
    """Write each recording's result as soon as it is whole or, without a folder, keep it."""
    recordings, outcomes = ledger.recordings, []
    for outcome in join_results(ledger, results):
        if outcome.segmentation is None:
            outcomes.append(folder.add(outcome) if folder else outcome)
            continue
        origin = _origin(ledger.as_written[outcome.file], outcome.segmentation)
        outcome = replace(outcome, segmentation=replace(outcome.segmentation, origin=origin))
        if folder is None:
            outcomes.append(outcome)
            continue
        first = recordings[outcome.file][0]
        try:
            original = _users_tiers(first)
        except InputError as error:  # moved or changed while we worked
            original, outcome = None, Outcome(outcome.file, "failed", str(error))
        outcomes.append(folder.add(outcome, original, first.audio, _tier(first)))
    outcomes.sort(key=lambda outcome: outcome.file)
    return Report(tuple(outcomes), ledger.unknown_words)


def join_results(ledger: Ledger, results: Results) -> Iterator[Outcome]:
    """Yield an outcome for each recording, once the last of its parts has arrived."""
    recordings, files = ledger.recordings, ledger.files
    corrected = {name: correction.as_set for name, correction in ledger.corrections.items()}
    known: dict[str, Segmentation | str] = {**ledger.settled, **corrected, **ledger.failures}
    arrived: dict[str, dict[str, Segmentation | str]] = {}
    for name, result in chain(known.items(), results):
        if name not in files:  # it never became an utterance
            yield Outcome(name, "failed", str(result))
            continue
        file = files[name]
        own = arrived.setdefault(file, {})
        own[name] = result if isinstance(result, Segmentation) else str(result)
        if len(own) == len(recordings[file]):
            yield _outcome(recordings[file], arrived.pop(file), ledger)


def training_outcomes(ledger: Ledger) -> tuple[Outcome, ...]:
    """Return what training made of each recording, in order of name."""
    outcomes = {file: Outcome(file, "failed", why) for file, why in ledger.failed_files().items()}
    for file, parts in ledger.recordings.items():
        if file not in outcomes:
            problems = [by_part(parts, ledger.failures), _suspicions(parts, ledger)]
            reason = _listed([*problems, _remarks(parts, ledger)])
            outcomes[file] = Outcome(file, "suspect" if any(problems) else "ok", reason)
    return tuple(outcomes[file] for file in sorted(outcomes))


def _outcome(
    parts: Sequence[Utterance], results: Mapping[str, Segmentation | str], ledger: Ledger
) -> Outcome:
    file, corrections = parts[0].file, ledger.corrections
    # The user's labels stand for all of a speaker, even the parts that we could not use.
    labelled = {_tier(p): corrections[p.name].whole for p in parts if p.name in corrections}
    ours = [part for part in parts if _tier(part) not in labelled]
    found = {p.name: result for p in ours if isinstance(result := results[p.name], Segmentation)}
    failures = by_part(ours, {name: why for name, why in results.items() if isinstance(why, str)})
    spoken = any(set(each.labels) - {SILENCE, GARBAGE} for each in found.values())
    if failures and not (spoken or labelled):
        return Outcome(file, "failed", failures)
    try:
        whole = _whole(parts, found, labelled)
    except InputError as error:
        return Outcome(file, "failed", error.cause)
    problems = [failures, _suspicions([p for p in ours if p.name in found], ledger)]
    problems.append(_lost_words(whole))
    texts = filter(None, (ledger.transcripts.get(name) for name in found))
    unknown = ", ".join(dict.fromkeys(word for text in texts for word in text.unknown))
    notes = [
        "kept as labelled" if labelled else "",
        _remarks(parts, ledger),
        unknown and f"unknown words: {unknown}",
        _garbage(whole),
    ]
    reason, skipped = _listed(problems + notes), len(whole.skipped)
    return Outcome(file, "suspect" if any(problems) else "ok", reason, whole, skipped)


def _whole(
    parts: Sequence[Utterance],
    found: Mapping[str, Segmentation],
    labelled: Mapping[str, Segmentation],
) -> Segmentation:
    if parts[0].part is None:
        return labelled.get("") or found[parts[0].name]
    duration = utterance_duration(parts[0])
    pieces: dict[str, list[tuple[float, Segmentation]]] = {_tier(part): [] for part in parts}
    for each in parts:
        if each.part and each.name in found:
            pieces[_tier(each)].append((each.part.start, found[each.name]))
    return together(
        {tier: labelled.get(tier) or joined(own, duration) for tier, own in pieces.items()}
    )


def _origin(utterances: Sequence[Utterance], whole: Segmentation) -> Origin:
    """Say what a recording's result was made from, given its utterances as they were read."""
    first, several = utterances[0], isinstance(whole, Conversation)
    speaker = "" if several else _only_speaker(first)
    lines: dict[str, list[str]] = {}
    for each in utterances:
        for text, name in each.turns or (Turn(each.text),):
            lines.setdefault(name or _tier(each) if several else speaker, []).append(text)
    return Origin(
        file=first.file,
        audio=first.audio.absolute() if first.in_memory is None else first.in_memory,
        channel=first.channel if len({each.channel for each in utterances}) == 1 else None,
        track=first.track,
        speaker=speaker,
        transcript=first.transcript and first.transcript.absolute(),
        texts={name: "\n".join(own) for name, own in lines.items()},
    )


def _only_speaker(utterance: Utterance) -> str:
    """A tier's name is its speaker's, unless it only says what the tier holds."""
    tier = _tier(utterance)
    return (
        tier
        if tier and not holds_text(tier)
        else utterance.speaker.removesuffix(f"/{tier}").lstrip("/")
    )


def _suspicions(parts: Sequence[Utterance], ledger: Ledger) -> str:
    """A suspicion of the whole recording says more than those of its parts, so comes first."""
    return (parts and ledger.suspicions.get(parts[0].file)) or by_part(parts, ledger.suspicions)


def _lost_words(whole: Segmentation) -> str:
    if not whole.skipped:
        return ""
    words = some_of(f"{word} ({whole.times[boundary]:.2f} s)" for boundary, word in whole.skipped)
    return f"words not found in the sound: {words}; if they are spoken, use --strict"


def _garbage(whole: Segmentation) -> str:
    voices = whole.speakers.values() if isinstance(whole, Conversation) else [whole]
    seconds = sum(np.diff(v.times)[np.array(v.labels) == GARBAGE].sum() for v in voices)
    return f"{seconds:.2f} s of speech that the transcript lacks" if seconds else ""


def _remarks(parts: Sequence[Utterance], ledger: Ledger) -> str:
    corrections = ledger.corrections
    remarks = {p.name: corrections[p.name].remark for p in parts if p.name in corrections}
    return by_part(parts, {name: remark for name, remark in remarks.items() if remark})


def _tier(utterance: Utterance) -> str:
    return (utterance.part and utterance.part.tier) or ""


def _listed(reasons: Iterable[str]) -> str:
    return "; ".join(filter(None, reasons))


def _users_tiers(utterance: Utterance) -> Annotation | None:
    path = utterance.transcript
    if path is None or path.suffix.lower() != TEXTGRID_SUFFIX:
        return None
    return read_textgrid(path, utterance.encoding)
