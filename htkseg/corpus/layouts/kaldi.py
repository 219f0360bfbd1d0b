"""Kaldi's data folders: `wav.scp`, `text`, and perhaps `utt2spk` and `segments`."""

import math
import os
import re
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

from htkseg.core.errors import InputError
from htkseg.corpus.folder import Folder
from htkseg.corpus.layouts.listing import Entry, Listing
from htkseg.corpus.layouts.table import keyed_lines, said
from htkseg.corpus.transcript_file import CorpusReader
from htkseg.formats.transcripts.cues import Cue, Passages

_SPLIT = re.compile(r"split\d+(utt)?")  # a copy of the folder above, in pieces
_IN_AN_ARCHIVE = re.compile(r".*\.ark:\d+")
_LEVELS_TO_THE_RECIPE = 3


def find_listing(folder: Folder, reader: CorpusReader) -> Listing | None:
    if "wav.scp" not in folder.names or _SPLIT.fullmatch(folder.path.parent.name):
        return None
    scp, text, utt2spk, segments = (
        folder.path / n for n in ("wav.scp", "text", "utt2spk", "segments")
    )
    recordings = keyed_lines(scp, reader)
    texts = keyed_lines(text, reader) if text.name in folder.names else {}
    speakers = keyed_lines(utt2spk, reader) if utt2spk.name in folder.names else {}
    passages: Mapping[str, Passages] = {key: said(words) for key, words in texts.items()}
    if segments.name in folder.names:
        passages = _segments(segments, texts, speakers, reader)
        speakers = {}
    entries = []
    for key, place in recordings.items():
        fault = _fault(place, key, scp)
        if not fault and not passages.get(key):
            fault = InputError(text, f"has no transcript for {key}")
        file = key if _fault(place, key, scp) else _locate(place, folder.path)
        entries.append(Entry(file, text, passages.get(key, []), speakers.get(key), fault, key))
    entries += [Entry(key, text, passages[key]) for key in passages.keys() - recordings.keys()]
    return Listing(folder.path, entries, (scp, text))


def _fault(place: str, key: str, scp: Path) -> InputError | None:
    if place.endswith("|") or place == "-":
        advice = "save its output as a WAV file, and give that file's path"
        return InputError(scp, f"has a command for {key}, and htkseg runs none; {advice}")
    if _IN_AN_ARCHIVE.fullmatch(place):
        return InputError(scp, f"has {key} inside an archive; extract it with Kaldi's wav-copy")
    return None if place and "\0" not in place else InputError(scp, f"has no path for {key}")


def _locate(place: str, folder: Path) -> str:
    """Kaldi's paths start at the recipe's folder, which is usually two above `data/train`."""
    folder = folder.absolute()
    bases = (folder, *folder.resolve().parents[:_LEVELS_TO_THE_RECIPE], Path.cwd())
    return next((str(base / place) for base in bases if os.path.isfile(base / place)), place)  # noqa: PTH113


def _segments(
    path: Path, texts: Mapping[str, str], speakers: Mapping[str, str], reader: CorpusReader
) -> dict[str, Passages]:
    """The timed utterances of each recording. An end of -1 is the end of the audio."""
    cues: dict[str, Passages] = defaultdict(list)
    for key, line in keyed_lines(path, reader).items():
        try:
            recording, first, last, *_ = line.split()
            start, end = float(first), float(last)
        except ValueError:
            start = end = math.nan
        if not math.isfinite(start + end):
            raise InputError(path, f"needs a recording, a start and an end after {key[:40]}")
        # Kaldi's advice where speakers are not known is to name one after each utterance.
        speaker = speakers.get(key) if speakers.get(key) != key else None
        if texts.get(key):
            cues[recording].append(Cue(start, math.inf if end == -1 else end, texts[key], speaker))
        else:
            reader.remark(path, "left out the segments that have no transcript in text.")
    return cues
