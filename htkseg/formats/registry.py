"""The formats that labels are read from and results are written in."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from htkseg.core.annotation import Annotation
from htkseg.core.errors import HtksegError
from htkseg.formats import (
    csv_labels,
    ctm,
    elan_labels,
    htk_labels,
    json_labels,
    mlf,
    segment_table,
    textgrid,
    timit,
)
from htkseg.formats.label_format import Entry, LabelFormat
from htkseg.formats.subtitle_files import write_srt, write_webvtt


def _one_recording(parse: Callable[[str, Path], Annotation]) -> Callable[[str, Path], list[Entry]]:
    return lambda text, path: [Entry("", partial(parse, text, path))]


def _no_labels(text: str, path: Path) -> list[Entry]:
    return []


# These three have no `write`. A TextGrid also holds the user's tiers, and the others a whole run.
TEXTGRID = LabelFormat(
    "textgrid",
    (".textgrid",),
    _one_recording(textgrid.parse_textgrid),
    (".TextGrid",),
    holds_speakers=True,
)
MLF = LabelFormat("mlf", (".mlf",), mlf.read_mlf, recognise=mlf.has_times, holds_many=True)
TABLE = LabelFormat(
    "table",
    (".tsv",),
    segment_table.read_phone_table,
    recognise=segment_table.is_phone_table,
    holds_many=True,
    holds_speakers=True,
)
TIMIT = LabelFormat(
    "timit",
    (".phn", ".wrd"),
    _one_recording(timit.parse_timit_tier),
    (".phn", ".wrd", timit.RATE_SUFFIX),
    timit.write_timit,
)
HTK = LabelFormat(
    "htk",
    (".lab", ".rec"),
    _one_recording(htk_labels.parse_htk_labels),
    (".lab",),
    htk_labels.write_htk_labels,
    htk_labels.has_times,
)
JSON = LabelFormat(
    "json",
    (".json",),
    _one_recording(json_labels.parse_json),
    (".json",),
    json_labels.write_json,
    json_labels.has_intervals,
)
CSV = LabelFormat(
    "csv",
    (".csv",),
    csv_labels.read_csv,
    (".csv",),
    csv_labels.write_csv,
    csv_labels.has_label_columns,
    holds_many=True,
)
CTM = LabelFormat(
    "ctm", (".ctm",), ctm.read_ctm, (".phones.ctm", ".words.ctm"), ctm.write_ctm, holds_many=True
)
EAF = LabelFormat(
    "eaf",
    (".eaf",),
    _one_recording(elan_labels.parse_elan_labels),
    (".eaf",),
    elan_labels.write_elan,
    elan_labels.has_aligned_tiers,
    holds_speakers=True,
)
SRT = LabelFormat("srt", (), _no_labels, (".srt",), write_srt, holds_speakers=True)
VTT = LabelFormat("vtt", (), _no_labels, (".vtt",), write_webvtt, holds_speakers=True)

# Where a recording has labels in several formats, the earliest here is read.
FORMATS = {
    each.name: each for each in (TIMIT, TEXTGRID, JSON, CSV, MLF, HTK, CTM, EAF, TABLE, SRT, VTT)
}


def choose_formats(names: str | Iterable[str]) -> tuple[LabelFormat, ...]:
    """The formats of these names, in any case. Each string may hold several, between commas."""
    listed = names if isinstance(names, str) else ",".join(names)
    wanted = dict.fromkeys(listed.lower().replace(",", " ").split())
    choices = ", ".join(sorted(FORMATS))
    if not wanted:
        raise HtksegError(f"Name at least one format: {choices}.")
    if unknown := [name for name in wanted if name not in FORMATS]:
        raise HtksegError(f"There is no format '{unknown[0]}'. The formats are {choices}.")
    return tuple(FORMATS[name] for name in wanted)
