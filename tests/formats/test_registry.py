import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from htkseg.core.annotation import SILENCE_SYMBOLS
from htkseg.core.errors import HtksegError
from htkseg.core.segmentation import Segmentation, WordSpan
from htkseg.formats.labels import find_label_files, read_phones_and_words
from htkseg.formats.mlf import MLF_HEADER, format_mlf_entry
from htkseg.formats.registry import FORMATS, choose_formats
from htkseg.formats.segment_table import COLUMNS, format_table_rows
from htkseg.formats.table import format_rows
from htkseg.formats.textgrid import format_textgrid

AWKWARD = ['"a', "r\\", "r\\`", "6", "-1.5", "'em", "ʃ", "e\u0301", "a b", ".", "///", "%", "%20"]
AWKWARD += ["%25", "\\101", "\\\\", ";;", ",", "{", "@", "*", "?", "#", "\u00a0", "s2", "words"]
UNPRINTABLE = ["\t", "\n", "\r", "\x01", "\ufeff", "\u2028"]


def texts(pieces):
    return st.lists(st.sampled_from(pieces), min_size=1, max_size=3).map("".join)


parts = texts([piece for piece in AWKWARD if piece not in (".", "///")] + ["\n", "x.y"])
keys = st.lists(parts, min_size=1, max_size=3).map("/".join)


@st.composite
def segmentations(draw, pieces, rate):
    label = texts(pieces).filter(str.strip)
    labels, spans = [], []
    for word in draw(st.lists(st.lists(label, min_size=1, max_size=3), min_size=1, max_size=4)):
        labels += [""] * draw(st.booleans())
        spans.append(WordSpan(draw(label), len(labels), len(labels) + len(word)))
        labels += word
    labels += [""] * draw(st.booleans())
    times = np.cumsum([0, *(draw(st.integers(10, 10**7)) for _ in labels)]) / rate
    confidence = np.array([draw(st.sampled_from([np.nan, 0, 0.125, 1])) for _ in times])
    return Segmentation(tuple(labels), times, confidence, tuple(spans) * draw(st.booleans()))


def spoken(segments):
    return [segment for segment in segments if segment.label not in SILENCE_SYMBOLS]


@pytest.mark.parametrize("name", [name for name in FORMATS if name not in ("eaf", "srt", "vtt")])
@given(data=st.data(), key=keys, rate=st.sampled_from([8000, 16000, 22050, 44100]))
def test_names_labels_and_times_come_back(name, data, key, rate):
    ours = data.draw(
        segmentations(AWKWARD + UNPRINTABLE * (name not in ("textgrid", "table")), rate)
    )
    result = ours.to_result()._replace(file=f"{key}.wav", rate=rate)
    if name == "mlf":
        files = {"all.mlf": MLF_HEADER + format_mlf_entry(result)}
    elif name == "table":
        table = format_rows([COLUMNS["phones"]]) + format_table_rows(result)["phones"]
        files = {"phones.tsv": table.decode()}
    elif name == "textgrid":
        files = {f"{key}.TextGrid": format_textgrid(ours.to_annotation())}
    else:
        files = {key + suffix: text for suffix, text in FORMATS[name].write(result).items()}
    with tempfile.TemporaryDirectory() as folder:
        for file, text in files.items():
            Path(folder, file).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, file).write_bytes(text.encode())
        found = find_label_files(folder, "phones")
        assert list(found) == [key]
        phones, words = map(spoken, read_phones_and_words(found[key]))
    for read, written in (phones, spoken(ours.phones)), (words, spoken(ours.words)):
        assert [s.label for s in read] == [s.label for s in written]
        for a, b in zip(read, written, strict=True):
            assert (a.start, a.end) == pytest.approx(
                (b.start, b.end), abs=1e-6 if name == "table" else 1e-7, rel=0
            )
            assert a.confidence == (b.confidence if name in ("csv", "json") else None)


def test_formats_are_chosen_by_name():
    assert [f.name for f in choose_formats(["CSV, mlf", "csv", "htk"])] == ["csv", "mlf", "htk"]
    with pytest.raises(HtksegError, match=r"no format 'xml'.*textgrid"):
        choose_formats("csv,xml")
    with pytest.raises(HtksegError, match="at least one"):
        choose_formats([])
