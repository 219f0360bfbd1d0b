"""Finds the training speech, and decodes it once into corpora that htkseg can align."""

import csv
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import soundfile
import soxr

RATE = 16000
_DONE = ".decoded"
_ONE_SPEAKER_IN = 12  # is held out, in a corpus that has more than that many


class Clip(NamedTuple):
    audio: Path
    text: str
    speaker: str


class Corpus(NamedTuple):
    """Speech of one language from one source. `name` is unique, and safe as a folder's name."""

    name: str
    language: str
    clips: list[Clip]


def find_corpora(folder: Path) -> Iterator[Corpus]:
    """Each Common Voice `validated.tsv` in or just under `folder`, or else LibriSpeech's lists."""
    tables = sorted([*folder.glob("validated.tsv"), *folder.glob("*/validated.tsv")])
    for table in tables:
        name = "-".join((folder.name, *table.parent.relative_to(folder).parts))
        yield _common_voice(name, table)
    if not tables:
        clips = [
            Clip(listing.with_name(f"{key}.flac"), text, key.split("-")[0])
            for listing in sorted(folder.rglob("*.trans.txt"))
            for key, text in (line.split(" ", 1) for line in listing.read_text().splitlines())
        ]
        if not clips:
            raise SystemExit(f"{folder}: has neither a validated.tsv nor any *.trans.txt")
        yield Corpus(folder.name, "en", clips)


def _common_voice(name: str, table: Path) -> Corpus:
    with table.open(encoding="utf-8", newline="") as lines:
        rows = list(csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE))
    clips = [
        Clip(table.parent / "clips" / row["path"], row["sentence"], row["client_id"][:16])
        for row in rows
    ]
    language = (rows[0].get("locale") if rows else None) or table.parent.name
    return Corpus(name, language, [clip for clip in clips if clip.audio.is_file()])


def decode(corpus: Corpus, folder: Path) -> None:
    """Write `folder/SPEAKER/CLIP.wav` at 16 kHz with its `.txt`, unless that was done before."""
    if (folder / _DONE).exists():
        return
    folder.mkdir(parents=True, exist_ok=True)
    for audio, text, speaker in corpus.clips:
        try:
            samples, rate = soundfile.read(audio, dtype="float32", always_2d=True)
        except soundfile.LibsndfileError as error:
            print(f"Left out {audio}: {error}")
            continue
        samples = soxr.resample(samples[:, 0], rate, RATE)
        if peak := abs(samples).max(initial=0):
            path = folder / speaker / f"{audio.stem}.wav"
            path.parent.mkdir(exist_ok=True)
            soundfile.write(path, 0.9 / peak * samples, RATE)
            path.with_suffix(".txt").write_text(f"{text}\n", "utf-8")
    (folder / _DONE).touch()


def held_out_speakers(corpus: Corpus) -> set[str]:
    """The speakers that training never hears. The choice depends only on their names."""
    speakers = {clip.speaker for clip in corpus.clips}
    if len(speakers) <= _ONE_SPEAKER_IN:
        return set()
    return {name for name in speakers if zlib.crc32(name.encode()) % _ONE_SPEAKER_IN == 0}
