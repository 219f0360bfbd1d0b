"""The transcript in a file of any kind, as one string. Times are never passed on."""

import re
from pathlib import Path

from htkseg.core.annotation import SILENCE_SYMBOLS, Annotation, IntervalTier
from htkseg.core.errors import InputError
from htkseg.formats.htk_labels import timed_labels
from htkseg.formats.labels import TEXTGRID_SUFFIX, TIMIT_SUFFIXES, candidate_tiers, find_tier
from htkseg.formats.srt import is_timing
from htkseg.formats.textgrid import parse_textgrid
from htkseg.formats.timit import parse_timit

_PAUSE = "sil"
_PRAAT_HEADER = 'File type = "ooTextFile'
NOT_WORDS = SILENCE_SYMBOLS - {"pau"}  # a common word in Portuguese and Hawaiian
SHORTEST_GAP = 1e-4  # seconds; anything less between two intervals is rounding
_TEXT_TIER = re.compile(
    r"(.*[\W_])?(text|transcript(ion)?|utt(erance)?|sentence|phrase|ort(ho(graphy|graphic)?)?)s?"
)
_TIMIT_PROMPT = re.compile(r"s[aix]\d+", re.IGNORECASE)
_SAMPLE_NUMBERS = re.compile(r"\d+[ \t]+\d{4,}(?:[ \t]++([^\n]*))?")
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html)\b", re.IGNORECASE)
_TIME_CELL = re.compile(r"(\d+:)*\d+[.,]\d+|\d+(:\d\d)+")


def transcript_text(text: str, path: Path, *, phones: bool, in_timit: bool = False) -> str:
    """The words or phones in the decoded `text` of `path`, with single spaces between.

    `in_timit` says that a .phn or .wrd file lies beside it.
    """
    labels = _labels(text, path, phones, in_timit) if text.strip() else []
    if labels is None:
        _require_running_text(text, path)
        labels = [text]
    elif phones:
        labels = [label.strip() or _PAUSE for label in labels]
    else:
        labels = [label for label in labels if label.strip() not in NOT_WORDS]
    tokens = " ".join(labels).split()
    if not tokens:
        raise InputError(path, "is empty")
    if phones and set(tokens) == {_PAUSE}:
        raise InputError(path, "is empty but for silence")
    return " ".join(tokens)


def is_textgrid(text: str, path: Path) -> bool:
    return path.suffix.lower() == TEXTGRID_SUFFIX or text.lstrip().startswith(_PRAAT_HEADER)


def is_text_tier(name: str) -> bool:
    return bool(_TEXT_TIER.fullmatch(name.strip().lower()))


def _labels(text: str, path: Path, phones: bool, in_timit: bool) -> list[str] | None:
    """None for running text."""
    suffix = path.suffix.lower()
    if is_textgrid(text, path):
        return _tier_labels(_transcript_tier(parse_textgrid(text, path), path, phones))
    if suffix in TIMIT_SUFFIXES.values():
        return [label for _, _, label in parse_timit(text, path)]
    # Elsewhere, a transcript that starts with two numbers may well mean them.
    is_prompt = suffix == ".txt" and (in_timit or _TIMIT_PROMPT.fullmatch(path.stem))
    if is_prompt and (sentence := _SAMPLE_NUMBERS.fullmatch(text.strip())):
        if phones:
            raise InputError(path, "holds words, not phones, and there is no .phn file")
        return [sentence[1] or ""]
    return timed_labels(text, path, words=not phones)


def _require_running_text(text: str, path: Path) -> None:
    """Other programs' exports would have their times and names aligned as if they were said."""
    if _MARKUP.match(text):
        raise InputError(path, "is XML or HTML; export it as plain text or as a TextGrid")
    lines = [line for line in text.split("\n") if line.strip()]
    if any(map(is_timing, lines)):
        raise InputError(path, "holds subtitles; give it the suffix .srt or .vtt")
    times = (sum(bool(_TIME_CELL.fullmatch(cell)) for cell in line.split("\t")) for line in lines)
    if 2 * sum(count >= 2 for count in times) >= len(lines):
        cause = "is a table with times, as ELAN and Praat export; export a TextGrid instead"
        raise InputError(path, cause)


def _transcript_tier(annotation: Annotation, path: Path, phones: bool) -> IntervalTier:
    # Templates come with blank tiers, which hold no transcript whatever their names.
    filled = [
        tier
        for tier in annotation.tiers
        if isinstance(tier, IntervalTier) and any(s.label.strip() for s in tier.segments)
    ]
    if not filled:
        raise InputError(path, "is empty: no interval has a label")
    grid = Annotation(annotation.start, annotation.end, tuple(filled))
    of_phones, of_words = candidate_tiers(grid, "phones"), candidate_tiers(grid, "words")
    if of_phones if phones else of_words:
        return find_tier(grid, "phones" if phones else "words", path)
    others = [tier for tier in filled if tier not in of_phones + of_words]
    of_text = [tier for tier in others if is_text_tier(tier.name)]
    if not phones and len(of_text) == 1:
        return of_text[0]
    if len(filled) == 1 and others:
        return others[0]
    names = ", ".join(repr(tier.name) for tier in filled)
    advice = "name the tier of phones 'phones'" if phones else "name the transcript's tier 'words'"
    if of_phones:
        advice += ", or use --phones"
    raise InputError(path, f"has no obvious transcript in its labelled tiers ({names}); {advice}")


def _tier_labels(tier: IntervalTier) -> list[str]:
    """A gap counts as an empty interval, and a run of either as one."""
    labels: list[str] = []
    reached = tier.segments[0].start
    for segment in tier.segments:
        after_gap = segment.start - reached > SHORTEST_GAP
        for label in [""] * after_gap + [segment.label.strip()]:
            if label or labels[-1:] != [""]:
                labels.append(label)
        reached = segment.end
    return labels
