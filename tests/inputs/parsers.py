"""Each reader of users' files, with valid samples to damage."""

import io
import zipfile
from typing import Any, NamedTuple

import numpy as np
import soundfile

from htkseg.core.annotation import Annotation, IntervalTier, Point, PointTier, Segment
from htkseg.corpus.choice import read_transcript
from htkseg.corpus.layouts.table import given_listing
from htkseg.corpus.transcript_file import CorpusReader
from htkseg.fileio.text import read_text
from htkseg.formats.audio import audio_duration, read_audio
from htkseg.formats.label_format import Result
from htkseg.formats.labels import find_label_files, read_phones_and_words
from htkseg.formats.mlf import MLF_HEADER, format_mlf_entry
from htkseg.formats.registry import FORMATS
from htkseg.formats.segment_table import COLUMNS, format_table_rows
from htkseg.formats.table import format_rows, read_table
from htkseg.formats.textgrid import format_textgrid, parse_textgrid, read_textgrid
from htkseg.formats.transcripts.cues import Cue
from htkseg.text.english_numbers import readings
from htkseg.text.ipa import split_ipa
from htkseg.text.lexicon import Lexicon, load_lexicon
from htkseg.text.pronouncer import Pronouncer
from htkseg.text.settings import TextSettings
from tests.builders import spoken_words
from tests.corpus import samples

_PHONES = (Segment(0, 0.25, ""), Segment(0.25, 0.5, '"é', 0.5), Segment(0.5, 1, "r\\"))
_WORDS = (Segment(0, 0.25, ""), Segment(0.25, 1, "a b"))
_RESULT = Result("a.wav", _PHONES, _WORDS, 16000)
_TIERS = (IntervalTier("Ann", _WORDS), PointTier("tones", (Point(0.5, "H*"),)))


class Parser(NamedTuple):
    """`check` reads the file, and asserts what must hold of anything that is not refused."""

    suffix: str
    check: Any
    samples: tuple[bytes, ...]


def _text(path):
    text = read_text(path).text
    assert not {"\r", "\0", "\ufeff"} & set(text)
    path.write_bytes(text.encode("utf-8-sig"))
    assert read_text(path) == (text, None)


def _textgrid(path):
    grid = read_textgrid(path)
    assert [tier.name for tier in parse_textgrid(format_textgrid(grid), path).tiers] == [
        tier.name for tier in grid.tiers
    ]
    _passages(path)


def _labels(path):
    for source in find_label_files(path, "phones").values():
        for tier in read_phones_and_words(source):
            assert all(0 <= each.start <= each.end < np.inf for each in tier)
            assert [each.start for each in tier] == sorted(each.start for each in tier)
            assert all(each.label.encode().decode() == each.label for each in tier)


def _lexicon(path):
    stored = load_lexicon(path).to_text()
    assert Lexicon.from_text(stored, path).to_text() == stored


def _passages(path):
    found = read_transcript({path.suffix.lower(): [path]}, None, CorpusReader(path.parent))
    passages = found[0].passages if found else []
    for passage in passages:
        assert passage.text.encode().strip() and passage.speaker != ""
        assert not isinstance(passage, Cue) or np.isfinite(passage[:2]).all()
    return passages


def _listing(path):
    for entry in given_listing(path, CorpusReader(path.parent)).entries:
        assert all(passage.text for passage in entry.passages)


def _table(path):
    assert len({tuple(row) for row in read_table(path)}) <= 1


def _transcript(path):
    text = " ".join(passage.text for passage in _passages(path))
    for word in Pronouncer(TextSettings(numbers="english"), load_lexicon("cmudict"))(text).words:
        assert word.label and word.pronunciations
        assert all(variant.phones for variant in word.pronunciations)


def _ipa(path):
    text = read_text(path).text
    remaining = iter(text)
    phones = split_ipa(text)
    assert all(phones)
    assert all(character in remaining for character in "".join(phones))


def _numbers(path):
    for token in read_text(path).text.split():
        assert all(variant and all(map(str.isascii, variant)) for variant in readings(token))


def _audio(path):
    stated = audio_duration(path)
    audio = read_audio(path, 16000)
    assert audio.duration == stated
    assert np.isfinite(audio.samples).all()


def _sound(kind, subtype=None):
    file = io.BytesIO()
    soundfile.write(file, np.sin(np.arange(800)) / 2, 8000, subtype, format=kind)
    return file.getvalue()


def _parser(suffix, check, *texts):
    return Parser(suffix, check, tuple(text.encode() for text in texts))


def _written(name, suffix, *others):
    return _parser(suffix, _labels, FORMATS[name].write(_RESULT)[suffix], *others)


def _zipped(grid):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr(zipfile.ZipInfo("a/b.TextGrid"), grid, zipfile.ZIP_DEFLATED)
    return data.getvalue()


_SPOKEN = spoken_words(["_", "at/@ t"]).to_result()._replace(file="a.wav")

PARSERS = {
    "text": Parser(
        ".txt",
        _text,
        (
            *("café don’t\r\n".encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
            "これは音声\r".encode("cp932"),
        ),
    ),
    "textgrid": _parser(
        ".TextGrid",
        _textgrid,
        format_textgrid(Annotation(0, 1, _TIERS)),
        '"ooTextFile" "TextGrid" 0 1 <exists> 1 "IntervalTier" "a" 0 1 2 0 0.5 "b c" 0.5 1 ""',
        '"Praat chronological TextGrid text file" 0 1 1 "IntervalTier" "a" 0 1 1 0 1 "b"',
    ),
    "lexicon": _parser(
        ".dict",
        _lexicon,
        ";;; a\nA  AH0\nA(2)  EY1 # b\n",
        "\\'em [em] 0.5 m sp\ncaf\\303\\251 [] k\n",
        "a b\t0.5\t0.1\t1\t1\tʃ 6\nc\tk\n",
        'word,phones\na,"""a b"\nc,0.5,k\n',
    ),
    "mlf": _parser(".mlf", _labels, MLF_HEADER + format_mlf_entry(_RESULT)),
    "htk": _written("htk", ".lab", "0 100 s2 -1.5 a -2 w\n100 200 s3\n///\n", "0.5\t1.5\ta\n"),
    "timit": _written("timit", ".phn"),
    "ctm": _written("ctm", ".phones.ctm", ";; a\nb 1 0 1 x 0.9\nc 1 0 1 <eps>\n"),
    "csv": _written("csv", ".csv", "sep=;\nfile;begin;end;label\nb;0,5;1;a\nc;0;1;b\n"),
    "json": _written("json", ".json"),
    "elan labels": _parser(".eaf", _labels, FORMATS["eaf"].write(_SPOKEN)[".eaf"]),
    "phone table": Parser(
        ".tsv", _labels, (format_rows([COLUMNS["phones"]]) + format_table_rows(_SPOKEN)["phones"],)
    ),
    "zip": Parser(".zip", _labels, (_zipped(format_textgrid(_SPOKEN.annotation)),)),
    "srt": _parser(".srt", _passages, "1\n00:00:01,500 --> 00:00:03,000\n<i>- a &#38; b</i>\n"),
    "webvtt": _parser(
        ".vtt", _passages, "WEBVTT\n\n00:01.5 --> 00:03.0\n<v A><ruby>a<rt>b</rt></ruby></v>c\n"
    ),
    "elan": _parser(".eaf", _passages, samples.ELAN),
    "chat": _parser(".cha", _passages, samples.CHAT),
    "whisper": _parser(".json", _passages, *samples.WHISPER.values()),
    "word": Parser(".docx", _passages, (samples.word_document(samples.paragraphs("A: a\nB: b")),)),
    "dialogue": _parser(".txt", _passages, *samples.DIALOGUES.values()),
    "timed lines": _parser(".txt", _passages, *samples.RANGES.values()),
    "stm": _parser(".stm", _passages, samples.RANGES["STM"]),
    "manifest": _parser(
        ".jsonl",
        _listing,
        '{"path": "a", "offset": 1, "duration": 2, "text": "b"}\n{"path": "c", "text": "\\ud800"}',
        '[{"path": "a", "speaker": 7, "text": "b"}]',
    ),
    "timed table": _parser(".txt", _passages, *samples.TABLES.values()),
    "listing": _parser(
        ".csv", _listing, 'file,text,start,end\na,"b, c",0,1\n', "a|b|c\n", "a b c\n"
    ),
    "table": _parser(".tsv", _table, 'a\tb\n"1\n"""\t\'=2\n'),
    "transcript": _parser(
        ".lab",
        _transcript,
        "“Don’t,” [a b] MP3-like yes,no $3.50\n",
        "0 100000 h -8.1 hi\n100000 300000 ay -7\n",
        "0 38504 Ask me.",
        "#\n0.2 125 a\n",
    ),
    "ipa": _parser(".lab", _ipa, "ˈt͡ʃʰaː.ⁿda˥˩ k'a: [a b] sil", "tʃ ˈaɪ l"),
    "numbers": _parser(
        ".txt", _numbers, "$1,000.50 -3rd 1990s 1½", "12:30pm 1/2/99 5-6km 1.2.3 B-52s a@b.c"
    ),
    "audio": Parser(
        ".wav",
        _audio,
        (
            *map(_sound, ("WAV", "WAVEX", "RF64", "W64", "AIFF", "AU", "CAF", "NIST", "FLAC")),
            _sound("WAV", "IMA_ADPCM"),
        ),
    ),
}
