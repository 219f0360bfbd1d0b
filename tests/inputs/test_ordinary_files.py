"""One run over every ordinary form of a recording, each compared with its clean twin."""

import os
import shutil
import subprocess
import sys
import unicodedata
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
import soxr

from htkseg.core.annotation import IntervalTier, Point, PointTier, Segment
from htkseg.formats.table import read_table
from htkseg.formats.textgrid import read_textgrid

TEXT = "The boy found a yellow shell."
ACCENTED = "The boy found a yellow shéll."
JAPANESE = "The boy found a yellow かい。"

# The format, subtype and rate of each file.
LOSSLESS = {
    "24-bit.wav": ("WAV", "PCM_24", None),
    "32-bit.wav": ("WAV", "PCM_32", None),
    "float.wav": ("WAV", "FLOAT", None),
    "extensible.wav": ("WAVEX", "PCM_16", None),
    "sphere.wav": ("NIST", "PCM_16", None),
    "SPHERE2.WAV": ("NIST", "PCM_16", None),
    "flac.flac": ("FLAC", "PCM_16", None),
    "aiff.aiff": ("AIFF", "PCM_16", None),
    "misnamed.mp3": ("WAV", "PCM_16", None),
}
LOSSY = {
    "8-bit.wav": ("WAV", "PCM_U8", None),
    "ogg.ogg": ("OGG", "VORBIS", None),
    "mp3.mp3": ("MP3", "MPEG_LAYER_III", None),
    **{f"{rate}.wav": ("WAV", "PCM_16", rate) for rate in (8000, 44100, 96000)},
}
NAMES = ['a b/it\'s "1.2" [x]', "é/cafe\u0301", "one/same", "two/same", "-new\nline"]
NAMES += [os.fsdecode(b"latin-1 caf\xe9")] * (sys.platform == "linux")

# The bytes of each transcript, and the text whose words should come back.
TRANSCRIPTS = {
    **{
        encoding: (ACCENTED.encode(encoding), ACCENTED)
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")
    },
    "shift-jis": (JAPANESE.encode("cp932"), JAPANESE[:-1]),
    **{
        name: (text.encode(), text)
        for name, text in {
            "nfd": unicodedata.normalize("NFD", ACCENTED),
            "crlf": "\r\nThe boy\r\n\r\nfound a yellow shell\r\n",
            "cr": "The boy\rfound a\r\ryellow shell\r",
            "upper": TEXT.upper(),
            "no-break": TEXT.replace(" ", "\u00a0"),
            "word breaks": "The boy\vfound\fa\u2028yellow\tshell",
        }.items()
    },
    "punctuation": ("“The boy,” found—a (yellow) ‘shell’…".encode(), TEXT),
    "word hyphen": (b"The boy found a yel\x1flow shell", TEXT.replace("yel", "yel\u00ad")),
}
SPELLINGS = {
    "apostrophe": "The boy’d found a yellow shell",
    "hyphen": "The boy found a yellow-shell",
    "digits": "The boy found 1 yellow shell",
    **{
        f"tag {n}": f"The boy {tag} a yellow shell"
        for n, tag in enumerate(["[noise]", "<unk>", "{LG}"])
    },
}

NOTE = 'say "a",\nitem [1]'
TIERS = f'''"IntervalTier" "notes" START 1 1 START 1 "{NOTE.replace('"', '""')}"
"TextTier" "notes" START 1 1 0.5 "é"'''
SHORT = f'''File type = "ooTextFile"\nObject class = "TextGrid"\nSTART 1 <exists> 3
"IntervalTier" "NAME" START 1 1 START 1 "{TEXT}"\n{TIERS}'''
CHRONOLOGICAL = f'''"Praat chronological TextGrid text file" 0 1 3
"IntervalTier" "word" 0 1 "IntervalTier" "notes" 0 1 "TextTier" "notes" 0 1
1 0 1 "{TEXT}" 2 0 1 "{NOTE.replace('"', '""')}" 3 0.5 "é"'''
GRIDS = {
    "short": SHORT.replace("START", "-0").replace("NAME", "Words").encode("utf-16"),
    "late": SHORT.replace("START", "0.25").replace("NAME", "A - words").encode("latin-1"),
    "chronological": CHRONOLOGICAL.encode(),
}

# Each dialect has words that are needed: `one` is made to sound like the `a` that was said.
LEXICONS = {
    "cmu": ";;; mine\r\nZOO  Z UW1\r\nSHÉLL  SH EH1 L # as shell\r\nSHÉLL(2)  SH EH0 L".encode(
        "cp1252"
    ),
    "htk": "かい [貝] 1.0 SH EH L sp\none [] AH sp\n".encode("utf-16"),
    "mfa": "boy'd\t1\t0.1\t1.0\t1.0\tB OY D\nboy'd\t1\t0.1\t1.0\t1.0\tB OY D\n".encode("utf-8-sig"),
}


@pytest.fixture(scope="module")
def run(speech, example_model, run_cli, tmp_path_factory):
    root = tmp_path_factory.mktemp("ordinary")
    corpus, (samples, rate) = root / "corpus", speech

    def add(name, sound=samples, form=("WAV", "PCM_16", None), said=None, suffix=".txt"):
        path, (kind, subtype, own_rate) = corpus / name, form
        path.parent.mkdir(parents=True, exist_ok=True)
        sound = soxr.resample(sound, rate, own_rate) if own_rate else sound
        with path.open("wb") as file:
            soundfile.write(file, sound, own_rate or rate, subtype, format=kind)
        path.with_suffix(suffix).write_bytes(said or TEXT.encode())

    for name in "clean", *NAMES:
        add(f"{name}.wav")
    for name, form in (LOSSLESS | LOSSY).items():
        add(name, form=form)
    add("stereo.wav", np.stack([samples, samples], 1))
    add("opposite phase.wav", np.stack([samples, -samples], 1))
    add("offset.wav", samples + 0.2, ("WAV", "FLOAT", None))
    add("digital silence.wav", np.pad(samples, rate))
    if shutil.which("ffmpeg"):
        command = ["ffmpeg", "-nostdin", "-i", corpus / "clean.wav", corpus / "m4a.m4a"]
        subprocess.run(command, check=True, capture_output=True)
        (corpus / "m4a.txt").write_text(TEXT)
    for name, (data, _) in TRANSCRIPTS.items():
        add(f"{name}.wav", said=data)
    for name, text in SPELLINGS.items():
        add(f"{name}.wav", said=text.encode())
    for name, data in GRIDS.items():
        add(f"{name}.wav", said=data, suffix=".TextGrid")
    for name in ".DS_Store", "._clean.wav", "one/orphan.lab":
        (corpus / name).write_text("junk")
    (corpus / "one/loop").symlink_to("..")
    options = ["--model", example_model, "--speakers", "file"]
    for name, data in LEXICONS.items():
        (root / name).write_bytes(data)
        options += ["--lexicon", root / name]
    ended = run_cli("align", corpus, "-o", root / "out", *options)

    def tiers(name):
        return read_textgrid((root / "out" / name).with_suffix(".TextGrid")).tiers

    return SimpleNamespace(**ended._asdict(), out=root / "out", tiers=tiers)


def spoken(tier):
    return [segment for segment in tier.segments if segment.label]


def labels(tier):
    return [segment.label for segment in spoken(tier)]


def assert_near_the_twin(run, name, shift=0):
    ours, twins = (spoken(run.tiers(each)[0]) for each in (name, "clean.wav"))
    assert [word.label for word in ours] == [word.label for word in twins]
    assert [w.start - shift for w in ours] == pytest.approx([w.start for w in twins], abs=0.04)


def test_all_are_written_and_only_guesses_and_orphans_are_mentioned(run):
    assert run.status == 0
    files = [row["file"] for row in read_table(run.out / "report.tsv")]
    assert not [file for file in files if "._" in file or "loop" in file]
    assert "Windows-1252 for cp1252.txt, late.TextGrid." in run.stderr
    assert "Shift-JIS for shift-jis.txt." in run.stderr
    assert "cmu is not Unicode, and was read as Windows-1252" in run.stderr
    assert "Transcripts without a recording: one/orphan.lab\n" in run.stderr
    assert "Not in the lexicon" not in run.stderr


@pytest.mark.parametrize(
    "name",
    [*LOSSLESS, "stereo.wav", "opposite phase.wav", *(f"{name}.wav" for name in NAMES)],
    ids=ascii,
)
def test_the_same_samples_give_the_same_result_at_the_same_path(run, name):
    assert run.tiers(name) == run.tiers("clean.wav")


@pytest.mark.parametrize("name", [*LOSSY, "offset.wav"])
def test_altered_samples_give_nearly_the_same_times(run, name):
    assert_near_the_twin(run, name)


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
def test_m4a_gives_nearly_the_same_times(run):
    assert_near_the_twin(run, "m4a.m4a")


def test_digital_silence_only_delays_the_words(run):
    assert_near_the_twin(run, "digital silence.wav", shift=1)


@pytest.mark.parametrize("name", TRANSCRIPTS)
def test_a_transcript_gives_the_same_phones_under_its_own_spelling(run, name):
    words, phones = run.tiers(f"{name}.wav")
    assert phones == run.tiers("clean.wav")[1]
    assert labels(words) == TRANSCRIPTS[name][1].rstrip(".").split()


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings_stay_and_only_tags_are_noise(run, name):
    words, phones = run.tiers(f"{name}.wav")
    assert labels(words) == SPELLINGS[name].split()
    assert ("spn" in labels(phones)) == name.startswith("tag")


@pytest.mark.parametrize("name", GRIDS)
def test_a_textgrid_is_a_transcript_and_its_tiers_survive(run, name):
    words, phones, own, notes, points = run.tiers(f"{name}.wav")
    assert (words, phones) == run.tiers("clean.wav")
    assert labels(own) == [TEXT]
    assert isinstance(notes, IntervalTier)
    assert (notes.name, spoken(notes)) == ("notes", [Segment(0.25 * (name == "late"), 1, NOTE)])
    assert points == PointTier("notes", (Point(0.5, "é"),))
