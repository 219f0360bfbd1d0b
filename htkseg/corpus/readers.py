"""The formats that transcripts are read from. A new one needs a parser and a line in `READERS`."""

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from htkseg.core.errors import InputError
from htkseg.core.progress import some_of
from htkseg.core.utterance import Turn
from htkseg.corpus.label_files import labels_in, text_of_labels
from htkseg.corpus.passages import is_speech
from htkseg.corpus.textgrids import is_textgrid, read_textgrid_transcript
from htkseg.corpus.tier_names import matches
from htkseg.corpus.tiers import NoSuchTierError, read_tiers
from htkseg.corpus.transcript_file import TranscriptFile, Transcription
from htkseg.formats import transcripts as parsers
from htkseg.formats.csv_labels import has_label_columns
from htkseg.formats.json_document import load_json
from htkseg.formats.labels import TEXTGRID_SUFFIX, TIMIT_SUFFIXES
from htkseg.formats.transcripts.cues import Cue, Passages, tidy

if TYPE_CHECKING:
    from htkseg.formats.transcripts.plain_text import PlainText

# It returns None if the file proves to be no transcript, as much JSON and CSV does.
Reader = Callable[[TranscriptFile], Transcription | None]

# Most transcripts are one line, without any mark that could make it something else.
_ONE_SENTENCE = re.compile(r"(?!WEBVTT)[^\W\d][^\n\t\v\u2028:：=\])>]*+\s*")
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|ANNOTATION_DOCUMENT)\b", re.IGNORECASE)
_SWITCHBOARDS_PAUSE = "[silence]"
_JSON = re.compile(r'\s*(?:\[\s*)?\{\s*"[^"\n]*"\s*:')


def _plain(file: TranscriptFile) -> Transcription | None:
    """Programs save all kinds of things as .txt, so the content decides."""
    text, path, phones = file.text, file.path, file.reader.phones
    if _ONE_SENTENCE.fullmatch(text) and path.suffix.lower() not in TIMIT_SUFFIXES.values():
        return Transcription([Turn(tidy(text))])
    if _MARKUP.match(text):
        advice = "give an ELAN file the suffix .eaf, and export any other as plain text"
        raise InputError(path, f"is XML or HTML; {advice}")
    if is_textgrid(text):
        return read_textgrid_transcript(file)
    if parsers.webvtt.is_webvtt(text):
        return _webvtt(file)
    if parsers.srt.is_srt(text):
        return _srt(file)
    if parsers.chat.is_chat(text):
        return _chat(file)
    if _JSON.match(text):
        return _whisper(file)
    if "\t" in text and (table := _table(file)):
        return table
    if parsers.stm.is_stm(text):
        return _stm(file)
    if not phones and (cues := parsers.spaced_rows.parse_spaced_rows(text)):
        file.remark("took the numbers at the head of each line for its start and its end.")
        spoken = [cue for cue in cues if is_speech(cue.text) and cue.text != _SWITCHBOARDS_PAUSE]
        return _of_speakers([*parsers.captions.in_phrases(spoken)], file, are_guessed=True)
    labels = labels_in(text, path, phones=phones, in_timit=file.in_timit) if text.strip() else []
    if labels is not None:
        return _labels(labels, file)
    if "\n" in text.strip() and (table := _table(file)):
        return table
    if parsers.timed_table.has_time_columns(text):
        advice = "add a first row with the titles start, end, text and perhaps speaker"
        advice += ", and put tabs between the columns" * ("\t" not in text)
        raise InputError(path, f"is a table with times, but its columns are not clear; {advice}")
    return _running_text(text, file)


def _labels(labels: list[str], file: TranscriptFile) -> Transcription:
    """Labels of whole utterances may begin with their speakers' names."""
    phones = file.reader.phones
    if not phones and any(" " in label for label in labels):
        turns = parsers.plain_text.parse_plain_text("\n".join(filter(is_speech, labels)))
        if turns.passages and all(turn.speaker for turn in turns.passages):
            return _typed(turns, file)
    return Transcription([Turn(text_of_labels(labels, file.path, phones=phones))])


def _running_text(text: str, file: TranscriptFile) -> Transcription:
    if file.reader.phones:  # among phones, a colon marks length
        return Transcription([Turn(tidy(text))])
    return _typed(parsers.plain_text.parse_plain_text(text), file)


def _typed(text: "PlainText", file: TranscriptFile) -> Transcription:
    passages, has_stamps, left_out = text
    if has_stamps:
        file.remark("took out the time stamps, which are not spoken.")
    if len(passages) == 1 and (
        names := parsers.speaker_names.doubtful_names(passages[0].text.split("\n"))
    ):
        advice = "If they are names, write them as Speaker 1, Speaker 2 and so on."
        file.remark(f"read {{}} as spoken words. {advice}", some_of(map(repr, names)))
    if left_out:
        lines = some_of(repr(line[:40]) for line in left_out)
        file.remark("left out {} as a heading or a footer.", lines)
    return _of_speakers(passages, file, are_guessed=True)


def _srt(file: TranscriptFile) -> Transcription:
    return _subtitles(parsers.srt.parse_srt(file.text, file.path), file)


def _webvtt(file: TranscriptFile) -> Transcription:
    return _subtitles(parsers.webvtt.parse_webvtt(file.text, file.path), file)


def _subtitles(shown: list[Cue], file: TranscriptFile) -> Transcription:
    cues = parsers.captions.without_rolling(shown)
    if not file.reader.phones:
        cues = parsers.captions.in_phrases(parsers.captions.with_speakers(cues))
    if not (spoken := [cue for cue in cues if is_speech(cue.text)]):
        raise InputError(file.path, "is empty: no subtitle has any words")
    return _of_speakers([*spoken], file, are_guessed=not any(cue.speaker for cue in shown))


def _chat(file: TranscriptFile) -> Transcription:
    return _of_speakers(parsers.chat.parse_chat(file.text, file.path), file)


def _stm(file: TranscriptFile) -> Transcription:
    recordings = parsers.stm.parse_stm(file.text, file.path)
    if len(recordings) > 1:
        cause = f"has the text of several recordings ({some_of(recordings)})"
        raise InputError(file.path, f"{cause}; give it with --transcripts")
    return _of_speakers([cue for cues in recordings.values() for cue in cues], file)


def _elan(file: TranscriptFile) -> Transcription:
    return read_tiers(parsers.elan.read_elan(file.path), file)


def _word(file: TranscriptFile) -> Transcription:
    text = parsers.word.read_word(file.path)
    if parsers.webvtt.is_webvtt(text):
        return _subtitles(parsers.webvtt.parse_webvtt(text, file.path), file)
    return _table_in(text, file) or _running_text(text, file)


def _whisper(file: TranscriptFile) -> Transcription | None:
    if not parsers.whisper.is_whisper(file.text):
        return None
    passages = parsers.whisper.parse_whisper(load_json(file.text, file.path), file.path)
    cues = [each for each in passages if isinstance(each, Cue)]
    if len(cues) == len(passages):
        passages = [*parsers.captions.in_phrases(parsers.captions.with_speakers(cues))]
    return _of_speakers([each for each in passages if is_speech(each.text)], file)


def _csv(file: TranscriptFile) -> Transcription | None:
    """One with a column `label` is a result, of htkseg's or of another aligner."""
    return None if has_label_columns(file.text, file.path) else _table(file)


def _table(file: TranscriptFile) -> Transcription | None:
    return _table_in(file.text, file)


def _table_in(text: str, file: TranscriptFile) -> Transcription | None:
    if not parsers.timed_table.is_timed_table(text, file.path):
        turns = parsers.turn_table.parse_turn_table(text, file.path)
        return turns and _typed(turns, file)
    tiers = parsers.timed_table.parse_timed_table(text, file.path)
    if [tier.name for tier in tiers] == [""] and not file.reader.phones:
        cues = parsers.captions.with_speakers(tiers[0].cues)
        if any(cue.speaker for cue in cues):
            return _of_speakers([*cues], file, are_guessed=True)
    return read_tiers(tiers, file)


def _of_speakers(
    passages: Passages, file: TranscriptFile, are_guessed: bool = False
) -> Transcription:
    """Where a file has no tiers, `--tier` chooses among its speakers."""
    names = list(dict.fromkeys(each.speaker for each in passages if each.speaker))
    if names and are_guessed:
        file.remark("took {} for the names of speakers, not for words.", some_of(map(repr, names)))
    if names and (patterns := file.reader.tiers):
        passages = [each for each in passages if matches(each.speaker or "", patterns)]
        if not passages:
            wanted, known = " or ".join(map(repr, patterns)), some_of(map(repr, names))
            raise NoSuchTierError(file.path, f"has no speaker {wanted}; its speakers are {known}")
    return Transcription(passages)


# Where a recording has several transcripts, the earliest here is read. TextGrids come after
# plain text, since they may be the results of an earlier run.
READERS: dict[str, Reader] = {
    ".lab": _plain,
    ".phn": _plain,
    ".txt": _plain,
    ".wrd": _plain,
    TEXTGRID_SUFFIX: read_textgrid_transcript,
    ".srt": _srt,
    ".vtt": _webvtt,
    ".eaf": _elan,
    ".cha": _chat,
    ".docx": _word,
    ".json": _whisper,
    ".tsv": _table,
    ".csv": _csv,
    ".sbv": _plain,
    ".stm": _stm,
}
WITH_TIERS = frozenset({TEXTGRID_SUFFIX, ".eaf"})
SUBTITLES = frozenset({".srt", ".vtt", ".sbv"})
# A corpus has many such files that are no transcripts, so they need no recording.
OFTEN_OTHER_THINGS = frozenset({".docx", ".json", ".tsv", ".csv", ".stm"})
