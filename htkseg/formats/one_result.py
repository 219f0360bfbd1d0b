"""Saving a single result as one file, outside any result folder."""

from pathlib import Path

from htkseg.core.audio import Audio
from htkseg.core.errors import OutputError
from htkseg.core.result import Result
from htkseg.fileio.atomic import write_atomically, writing_to
from htkseg.formats.audio import audio_rate
from htkseg.formats.label_format import LabelFormat, kind_in_name
from htkseg.formats.mlf import MLF_HEADER, format_mlf_entry
from htkseg.formats.registry import FORMATS, MLF, TABLE, TEXTGRID, TIMIT, choose_formats
from htkseg.formats.segment_table import COLUMNS, format_table_rows
from htkseg.formats.table import format_rows
from htkseg.formats.textgrid import format_textgrid
from htkseg.formats.timit import RATE_SUFFIX, TIMIT_RATE

_PICTURES = ("png", "svg", "pdf")


def save_result(result: Result, path: Path, name: str | None, overwrite: bool) -> None:
    """Write the file `path` in the format of this `name`, or else in that of its suffix."""
    result = result._replace(file=result.file or f"{path.name.partition('.')[0]}.wav")
    kind = (name or path.suffix.removeprefix(".")).lower()
    if kind in _PICTURES:
        from htkseg.formats.picture import format_picture  # matplotlib is slow to import

        files = {path: format_picture(result, kind)}
    else:
        chosen = choose_formats(name)[0] if name else _format_of(path)
        if result.overlaps and not chosen.holds_speakers:
            cause = f"the speakers overlap, but {chosen.name} can hold one speaker only"
            raise OutputError(f"{path}: {cause}; save a TextGrid or a table")
        files = _files(result._replace(folder=path.parent), path, chosen)
    for file, data in files.items():
        with writing_to(file):
            if not overwrite and file.is_file() and file.read_bytes() != data:
                raise OutputError(f"{file}: exists already; give overwrite=True to replace it")
    for file, data in files.items():
        write_atomically(file, data)


def _format_of(path: Path) -> LabelFormat:
    by_suffix = {s: each for each in FORMATS.values() for s in each.reads or each.writes}
    if found := by_suffix.get(path.suffix.lower()):
        return found
    suffixes = ", ".join([*by_suffix, *(f".{kind}" for kind in _PICTURES)])
    raise OutputError(f"{path}: its suffix names no format; use {suffixes}, or give format=")


def _files(result: Result, path: Path, chosen: LabelFormat) -> dict[Path, bytes]:
    """A format that has a file for each tier gives the words if the name asks for them."""
    wants_words = path.suffix.lower() == ".wrd" or kind_in_name(path) == "words"
    if chosen is TEXTGRID:
        return {path: format_textgrid(result.annotation).encode()}
    if chosen is MLF:
        return {path: (MLF_HEADER + format_mlf_entry(result)).encode()}
    if chosen is TABLE:
        tier = "words" if wants_words else "phones"
        return {path: format_rows([COLUMNS[tier]]) + format_table_rows(result)[tier]}
    assert chosen.write is not None
    texts = chosen.write(result._replace(rate=_rate(result)) if chosen is TIMIT else result)
    suffix = chosen.writes[wants_words and len(chosen.writes) > 1]
    if suffix not in texts:
        raise OutputError(f"{path}: is for words, and the segmentation has only phones")
    files = {path: texts[suffix].encode()}
    if RATE_SUFFIX in texts:
        files[path.with_suffix(RATE_SUFFIX)] = texts[RATE_SUFFIX].encode()
    return files


def _rate(result: Result) -> int:
    audio = result.origin.audio
    if isinstance(audio, Audio):
        return audio.rate
    return TIMIT_RATE if audio is None else audio_rate(audio, result.origin.track)
