"""The JSON of Whisper, WhisperX, whisper.cpp, Hugging Face's pipeline, and others like it."""

import math
import re
from pathlib import Path

from htkseg.core.errors import InputError
from htkseg.core.utterance import Turn
from htkseg.formats.transcripts.cues import TIME_CELL, Cue, Passages, in_seconds, seconds_of, tidy

_LISTS = ("speakers", "utterances", "segments", "transcription", "chunks", "words")
_SPEAKER = ("speaker", "speaker_name", "speaker_id", "speaker_label")
_START, _END = ("start", "start_time", "startTime"), ("end", "end_time", "endTime")
_TEXT_MEMBER = re.compile(r'"(?:text|word)"\s*:\s*"')
_NO_SPEECH = re.compile(r"\[(?:BLANK_AUDIO|SPEAKER_TURN|_[A-Z]+_\d*)\]|<\|[\w.]+\|>")
_SURROGATE = re.compile(r"[\ud800-\udfff]")


def is_whisper(text: str) -> bool:
    """Whether JSON has a transcript in it, which metadata and htkseg's own results do not."""
    return _TEXT_MEMBER.search(text) is not None


def parse_whisper(document: object, path: Path) -> Passages:
    """Return a cue for each segment, or the whole text if the file has no times."""
    members = document if isinstance(document, dict) else {"segments": document}
    for name in _LISTS:
        items = members.get(name)
        if isinstance(items, list) and items and _text_of(items[0]) is not None:
            passages = [_passage(item, f"{name}[{i}]", path) for i, item in enumerate(items)]
            cues = iter(in_seconds([each for each in passages if isinstance(each, Cue)]))
            converted = (next(cues) if isinstance(each, Cue) else each for each in passages)
            return [passage for passage in converted if passage.text]
    if isinstance(text := members.get("text"), str):
        return [Turn(_clean(text))]
    raise InputError(path, 'is not as Whisper writes it: it has no "segments" and no "text"')


def _text_of(item: object) -> str | None:
    text = item.get("text", item.get("word")) if isinstance(item, dict) else None
    return text if isinstance(text, str) else None


def _passage(item: object, place: str, path: Path) -> Cue | Turn:
    text = _text_of(item)
    if text is None or not isinstance(item, dict):
        raise InputError(path, f'{place} has no "text"')
    name = _first(item, _SPEAKER)
    if isinstance(name, dict):
        name = _first(name, ("name", "id"))
    speaker = f"{name:g}" if isinstance(name, float) else _clean(str(name or "")) or None
    match item | {"start": _time(item, _START), "end": _time(item, _END)}:
        case {"offsets": {"from": float(start), "to": float(end)}}:
            start, end = start / 1000, end / 1000
        case {"start": float(start), "end": float(end)} | {"timestamp": [float(start), float(end)]}:
            pass
        case {"start": float(start), "duration": float(duration)}:
            end = start + duration
        case _:  # the pipeline gives the last chunk no end, and WhisperX a number no times
            return Turn(_clean(text), speaker)
    if not math.isfinite(start + end):
        raise InputError(path, f"{place} has a time that is not a number")
    return Cue(start, end, _clean(text), speaker)


def _first(item: dict[str, object], keys: tuple[str, ...]) -> object:
    return next((item[key] for key in keys if item.get(key) is not None), None)


def _time(item: dict[str, object], keys: tuple[str, ...]) -> object:
    time = _first(item, keys)
    return seconds_of(time) if isinstance(time, str) and TIME_CELL.fullmatch(time) else time


def _clean(text: str) -> str:
    return tidy(_NO_SPEECH.sub(" ", _SURROGATE.sub("", text)))
