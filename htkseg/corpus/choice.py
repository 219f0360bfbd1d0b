"""Choosing among a recording's transcripts, and reading the one that is chosen."""

from collections.abc import Mapping
from pathlib import Path

from htkseg.core.errors import InputError
from htkseg.corpus.layouts.catalogue import Listed
from htkseg.corpus.layouts.listing import Entry
from htkseg.corpus.readers import READERS, SUBTITLES, WITH_TIERS
from htkseg.corpus.tiers import NoSuchTierError
from htkseg.corpus.transcript_file import CorpusReader, TranscriptFile, Transcription
from htkseg.formats.labels import TEXTGRID_SUFFIX, TIMIT_SUFFIXES

_RANKS = {suffix: rank for rank, suffix in enumerate(READERS)}


def read_transcript(
    files: Mapping[str, list[Path]], listed: Listed | None, reader: CorpusReader
) -> tuple[Transcription, Path] | None:
    """Return the first transcript that a recording has, and its file.

    `files` lie beside the recording, by suffix, and `listed` is its entry in a table.
    """
    sources = _in_order(files, listed, reader)
    in_timit = not files.keys().isdisjoint(TIMIT_SUFFIXES.values())
    without_the_tier = None
    for source in sources:
        if isinstance(source, Entry):
            path, found = source.source, _read_entry(source, reader)
        elif without_the_tier and source[0].suffix.lower() not in WITH_TIERS:
            break
        else:
            path = _only(source)
            file = TranscriptFile(path, reader, in_timit, is_last_resort=source is sources[-1])
            try:
                found = _read_file(file)
            except NoSuchTierError as error:
                without_the_tier = without_the_tier or error
                continue
        if found is not None:
            return found, path
    if without_the_tier:
        raise without_the_tier
    return None


def _in_order(
    files: Mapping[str, list[Path]], listed: Listed | None, reader: CorpusReader
) -> list[list[Path] | Entry]:
    ranked: list[tuple[float, list[Path] | Entry]] = []
    for suffix, paths in files.items():
        rank = _RANKS[suffix]
        if suffix == TIMIT_SUFFIXES["words" if reader.phones else "phones"]:
            continue
        # A TextGrid's reader tells our tiers from the user's. Labels and ELAN files that we wrote
        # may have replaced the transcript, so they are a last resort.
        if suffix != TEXTGRID_SUFFIX and reader.is_result(reader.name(paths[0])):
            if suffix in SUBTITLES:
                continue
            rank += len(_RANKS)
        elif reader.tiers and suffix in WITH_TIERS:
            rank -= len(_RANKS)
        ranked.append((rank, paths))
    if listed and not (reader.phones and listed.listing.holds_words):
        ranked.append((_RANKS[listed.listing.before] - 0.5, listed.entry))
    return [source for _, source in sorted(ranked, key=lambda pair: pair[0])]


def _only(paths: list[Path]) -> Path:
    if paths[1:]:
        advice = "choose the language with --language, or remove all but one"
        raise InputError(paths[0], f"may be the transcript, and so may {paths[1].name}; {advice}")
    return paths[0]


def _read_file(file: TranscriptFile) -> Transcription | None:
    suffix = file.path.suffix.lower()
    if suffix == TEXTGRID_SUFFIX and not file.text.strip():
        raise InputError(file.path, "is empty")
    found = READERS[suffix](file)
    if found is None:
        return None
    passages = [passage for passage in found.passages if passage.text]
    if not passages:
        raise InputError(file.path, "is empty")
    return found._replace(passages=passages)


def _read_entry(entry: Entry, reader: CorpusReader) -> Transcription | None:
    if entry.fault:
        raise entry.fault
    if entry.passages is None:
        return _read_file(TranscriptFile(entry.source, reader))
    if not entry.passages:
        raise InputError(entry.source, f"has an empty transcript for {entry.file}")
    return Transcription(entry.passages)
