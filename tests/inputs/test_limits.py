import os
import struct

import numpy as np
import pytest
import soundfile

from htkseg.core.errors import InputError
from htkseg.corpus import find_corpus
from htkseg.formats.audio import audio_duration, read_audio
from htkseg.formats.labels import find_label_files, read_labels
from htkseg.formats.table import read_table
from htkseg.text.lexicon import load_lexicon


def labels(path):
    return read_labels(path, "phones")


def grow(path, size, start=b""):
    """A sparse file, which takes no room."""
    path.write_bytes(start)
    os.truncate(path, size)
    return path


@pytest.mark.parametrize(
    ("name", "read", "size", "limit"),
    [
        ("a.dict", load_lexicon, 201 * 10**6, "200 MB"),
        *[(f"a.{s}", labels, 501 * 10**6, "500 MB") for s in ("TextGrid", "phn", "lab", "json")],
        *[(f"a.{s}", labels, 11 * 10**9, "10 GB") for s in ("mlf", "ctm", "csv")],
    ],
)
def test_a_file_past_its_limit_is_refused(tmp_path, name, read, size, limit):
    with pytest.raises(InputError, match=f"{name}: is too large.* {limit}"):
        read(grow(tmp_path / name, size))


def test_a_transcript_past_its_limit_fails_its_recording(tmp_path):
    (tmp_path / "a.wav").touch()
    grow(tmp_path / "a.txt", 51 * 10**6)
    (failure,) = find_corpus(tmp_path).failures
    assert failure.reason == "a.txt: is too large: 51 MB, and the limit for such a file is 50 MB"


def test_labels_past_their_limit_are_not_passed_over(tmp_path):
    grow(tmp_path / "a.csv", 11 * 10**9, b"start,end,label\n")
    grow(tmp_path / "formants.csv", 11 * 10**9, b"time,f1,f2\n")
    (source,) = find_label_files(tmp_path, "phones").values()
    with pytest.raises(InputError, match=r"a\.csv: is too large"):
        labels(source)


def test_json_may_be_nested_100_deep(tmp_path):
    def nested(depth):
        interval = f'{{"start": 0, "end": 1, "label": "{"[" * 200}"}}'
        (tmp_path / "a.json").write_text(
            f'{{"phones": [{interval}], "x": {"[" * depth}{"]" * depth}}}'
        )
        return tmp_path / "a.json"

    assert labels(nested(99))[0].label == "[" * 200
    with pytest.raises(InputError, match="nested too deeply: the limit is 100"):
        labels(nested(100))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("a.wav", audio_duration),
        ("a.dict", load_lexicon),
        ("a.TextGrid", labels),
        ("a.tsv", lambda path: list(read_table(path))),
    ],
)
def test_pipes_and_devices_are_not_opened(tmp_path, name, read):
    os.mkfifo(tmp_path / name)
    (tmp_path / f"device {name}").symlink_to(os.devnull)
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match="is a pipe, socket or device"):
            read(path)


@pytest.mark.parametrize(
    ("kind", "offset", "claim", "message"),
    [
        ("WAV", 24, struct.pack("<I", 1), "claims a sample rate of 1 Hz"),
        ("WAV", 24, struct.pack("<I", 2 * 10**9), "claims a sample rate of 2000000000 Hz"),
        ("WAV", 22, struct.pack("<H", 1000), "claims 1000 channels"),
        ("FLAC", 22, b"\xff" * 4, "lasts more than 48 hours"),
        ("FLAC", 22, b"\x10" * 4, "is truncated"),
        ("MP3", 21, b"\0\x10\0\0", "is truncated"),
    ],
)
@pytest.mark.parametrize("read", [audio_duration, read_audio])
def test_an_audio_header_is_not_taken_at_its_word(tmp_path, read, kind, offset, claim, message):
    path = tmp_path / "a.wav"
    soundfile.write(path, np.sin(np.arange(16000)) / 2, 16000, format=kind)
    data = path.read_bytes()
    path.write_bytes(data[:offset] + claim + data[offset + len(claim) :])
    with pytest.raises(InputError, match=message):
        read(path)


def test_audio_of_unstated_length_has_the_same_limit(tmp_path, monkeypatch):
    path = tmp_path / "a.flac"
    soundfile.write(path, np.zeros(16000), 16000)
    data = path.read_bytes()
    path.write_bytes(data[:22] + bytes(4) + data[26:])
    monkeypatch.setattr("htkseg.formats.audio_source.AUDIO_HOURS", 0.5 / 3600)
    with pytest.raises(InputError, match="lasts more than"):
        audio_duration(path)
