import subprocess

import pytest

from htkseg.core.annotation import Segment
from htkseg.core.errors import InputError
from htkseg.formats.htk_labels import format_htk_labels, timed_labels
from htkseg.formats.label_format import Result
from htkseg.formats.label_matching import match_labels
from htkseg.formats.labels import find_label_files, read_labels, read_phones_and_words
from htkseg.formats.mlf import MLF_HEADER, format_mlf_entry

PHONES = ["", '"a', "r\\", "6", "ʃ", "'", "-", "."]
WORDS = [(0, 1, ""), (1, 3, "New York"), (3, 4, "1984"), (4, 8, "'em")]


def result(file="a.wav"):
    phones = [Segment(i, i + 1, label) for i, label in enumerate(PHONES)]
    return Result(file, phones, [Segment(*word) for word in WORDS], 16000)


def sources(folder, text):
    (folder / "x.mlf").write_text(MLF_HEADER + text)
    return find_label_files(folder / "x.mlf", "phones")


def test_hvite_output_with_scores_and_words(tmp_path):
    found = sources(
        tmp_path,
        '"*/b.rec"\n0 1000000 sil -71.5 SENT-START\n1000000 2000000 \\312\\203 -8e2 SHE -3\n'
        "2000000 3000000 r\\` -5\n3000000 4000000 sp -1\n///\n0 4000000 other\n.\n"
        '"*.lab" -> "elsewhere"\n"/data/s/c.lab"\n0 100000 s2 -1 a -2 A\n100000 200000 s3 -1\n.',
    )
    assert list(found) == ["/data/s/c", "b"]
    phones, words = read_phones_and_words(found["b"])
    assert [phone.label for phone in phones] == ["", "ʃ", "r\\`", "sp"]
    assert [word for word in words if word.label] == [Segment(0.1, 0.3, "SHE")]
    assert read_labels(found["/data/s/c"], "phones") == (Segment(0, 0.02, "a"),)


def test_a_broken_entry_spoils_no_other(tmp_path):
    entries = ['"a.lab"\nword\n.', '"b.lab"\n0 1 x', *['"*/c.lab"\n0 1 x\n.'] * 2]
    found = sources(tmp_path, "\n".join([*entries, '"d.lab"\n0 1 x\n.']))
    for key, message in ("a", "line 3: has 'word'"), ("b", "cut short"), ("c", "several entries"):
        with pytest.raises(InputError, match=message):
            read_labels(found[key], "phones")
    assert read_labels(found["d"], "words")[0].label == "x"


def test_patterns_match_by_their_endings_but_never_by_guess(tmp_path):
    names = ["*/one", "/data/x/two", "x/three", "*/four"]
    found = sources(tmp_path, "".join(f'"{name}.lab"\n0 1 a\n.\n' for name in names))
    matched = match_labels(["x/ONE", "x/two", "y/two", "y/three", "x/four", "y/four"], found)
    assert set(matched) == {"x/ONE", "x/two", "x/four", "y/four"}
    assert read_labels(matched["x/ONE"], "phones") == read_labels(matched["x/two"], "phones")
    with pytest.raises(InputError, match="x/four or of y/four"):
        read_labels(matched["x/four"], "phones")


def test_our_label_files_serve_as_transcripts(tmp_path):
    text = format_htk_labels(result())
    assert timed_labels(text, tmp_path, words=False) == ["sil", *PHONES[1:]]
    assert timed_labels(text, tmp_path, words=True) == ["sil", "New York", "1984", "'em"]


def test_real_htk_reads_it(htk, tmp_path):
    files = ["a/s.wav", "b/s.wav", '1 ʃ/it\'s \\ "q"*?.x.wav']
    sources(tmp_path, "".join(format_mlf_entry(result(file)) for file in files))
    (tmp_path / "empty").touch()
    (tmp_path / "list").write_text("sil\n")
    (tmp_path / "words.cfg").write_text("TRANSLEV = 2\n")

    def run(tool, *arguments):
        return subprocess.check_output([htk / tool, *arguments], cwd=tmp_path)

    run("HLEd", "-i", "copy.mlf", "empty", "x.mlf")
    copy = (tmp_path / "copy.mlf").read_bytes()
    assert copy.count(b"New York") == copy.count(b"\\312\\203") == 3
    assert set(find_label_files(tmp_path / "copy.mlf", "phones")) == {f[:-4] for f in files}
    assert b"H=24, D=0, S=0, I=0" in run("HResults", "-I", "x.mlf", "list", "x.mlf")
    assert b"H=12, D=0" in run("HResults", "-C", "words.cfg", "-I", "x.mlf", "list", "x.mlf")


@pytest.mark.parametrize(
    "lines",
    [
        "sil -5 SIL|k -5 CAT|ae -5|ae -5|t -5|sil -5 SIL",
        "sil[2] -5 SIL|k[2] -5 CAT|ae[2] -5|ae[3] -5|t[2] -5|sil[2] -5 SIL",
        "sil[2] -5 sil -5 SIL|k[2] -5 k -5 CAT|ae[2] -5 ae -9|ae[4] -5|t[2] -5 t -5|sil[2] -5 sil",
        "sil -5 SIL|k+ae -5 CAT|k-ae+t -5|k-ae+t -5|ae-t -5|sil -5 SIL",
        "sil[2] SIL|sil-k+ae[2] CAT|k-ae+t[2]|k-ae+t[3]|ae-t+sil[2]|sil[2] SIL",
    ],
    ids=["monophones", "states", "states and models", "triphones", "states of triphones"],
)
def test_every_level_of_hvite_gives_the_same_phones_and_words(tmp_path, lines):
    rows = [f"{n}000000 {n + 1}000000 {line}" for n, line in enumerate(lines.split("|"))]
    if "[" not in lines:  # one line for the whole vowel
        rows[2:4] = [rows[2].replace("3000000", "4000000")]
    (tmp_path / "a.mlf").write_text("\n".join(["#!MLF!#", '"*/a.rec"', *rows, "."]))
    phones, words = (
        [(s.label, s.start, s.end) for s in read_labels(tmp_path / "a.mlf", kind) if s.label]
        for kind in ("phones", "words")
    )
    assert phones == [("k", 0.1, 0.2), ("ae", 0.2, 0.4), ("t", 0.4, 0.5)]
    assert words == [("CAT", 0.1, 0.5)]


def test_a_hyphen_or_plus_in_a_phone_is_no_context(tmp_path):
    labels = ["t", "ax-h", "k", "ax-h", "a+b", "s"]
    rows = [f"{n}000000 {n + 1}000000 {label}" for n, label in enumerate(labels)]
    (tmp_path / "a.lab").write_text("\n".join(rows))
    assert [s.label for s in read_labels(tmp_path / "a.lab", "phones")] == labels
