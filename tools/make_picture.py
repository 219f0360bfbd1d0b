"""Draw the README's picture: HTK's boundaries and htkseg's on a spectrogram of LibriSpeech.

Run `make picture LIBRISPEECH=folder`, which needs HTK. The speech is from LibriSpeech
(Panayotov, Chen, Povey and Khudanpur, 2015), under CC BY 4.0.
"""

import argparse
import io
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from htkseg import HtksegError, InputError, Segment, align_corpus
from htkseg.evaluate.page.drawing import colour_of, house_style
from htkseg.fileio.atomic import write_atomically
from htkseg.formats.audio import read_audio
from htkseg.formats.labels import read_labels
from htkseg.formats.spectrogram import RATE, TOP_KHZ, draw_spectrogram

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "boundaries.png"
SPEAKERS = ("19", "32", "118", "669")  # on whom HTK is trained
UTTERANCE = "19/198/19-198-0001"
FIRST_WORD = "this"
SECONDS = 1.3
LEAD = 0.05
CREDIT = "Speech: LibriSpeech (Panayotov, Chen, Povey and Khudanpur, 2015), CC BY 4.0"


def align_both(librispeech: Path, work: Path) -> tuple[Path, Path]:
    """The utterance's TextGrids by HTK and by htkseg."""
    for speaker in SPEAKERS:
        if not (librispeech / speaker).is_dir():
            raise InputError(librispeech, f"has no speaker {speaker}; name train-clean-100")
        shutil.copytree(librispeech / speaker, work / "corpus" / speaker)
    align_corpus(work / "corpus", work / "htk", recipe="htk-baseline", engine="htk")
    speaker = Path(UTTERANCE).parts[0]
    align_corpus(work / "corpus" / speaker, work / "htkseg" / speaker, model="english")
    return work / "htk" / f"{UTTERANCE}.TextGrid", work / "htkseg" / f"{UTTERANCE}.TextGrid"


def draw(recording: Path, htk: Path, htkseg: Path) -> Figure:
    words = read_labels(htkseg, "words")
    start = next(word.start for word in words if word.label.lower() == FIRST_WORD) - LEAD
    end = start + SECONDS
    figure = Figure(figsize=(9, 3.7), dpi=120)
    figure.subplots_adjust(left=0.075, right=0.99, top=0.98, bottom=0.125, hspace=0)
    above, sound, below, said = figure.subplots(4, sharex=True, height_ratios=[1, 8, 1, 1])
    draw_spectrogram(sound, read_audio(recording, RATE, start=start, end=end), start)
    sound.set(xlim=(start, end), ylim=(0, TOP_KHZ), yticks=[2, 4, 6], ylabel="kHz")
    for axes, name, labels, colour, reach in (
        (above, "HTK", htk, colour_of(1), (TOP_KHZ * 0.4, TOP_KHZ)),
        (below, "htkseg", htkseg, colour_of(0), (0, TOP_KHZ * 0.6)),
    ):
        phones = read_labels(labels, "phones")
        _draw_tier(axes, name, phones, colour)
        times = [phone.start for phone in phones]
        sound.vlines(times, *reach, color="white", linewidth=2.6)
        sound.vlines(times, *reach, color=colour, linewidth=1.4)
    _draw_tier(said, "words", words, "black")
    for axes in (above, sound, below):
        axes.tick_params(bottom=False)
    said.set_xlabel("Time (s)")
    figure.text(0.99, 0.015, CREDIT, ha="right", size=6.5, color="#525b64")
    return figure


def _draw_tier(axes: Axes, name: str, segments: Sequence[Segment], colour: str) -> None:
    start, end = axes.get_xlim()
    for segment in segments:
        left, right = max(segment.start, start), min(segment.end, end)
        axes.axvline(segment.start, color=colour, linewidth=1.4)
        if right - left > 0.015:
            axes.text((left + right) / 2, 0.45, segment.label, ha="center", va="center", size=8)
    axes.set_yticks([])
    axes.spines[:].set_visible(True)
    axes.set_ylabel(name, color=colour, rotation=0, ha="right", va="center", weight="bold")


def compact_png(figure: Figure) -> bytes:
    drawn, compact = io.BytesIO(), io.BytesIO()
    figure.savefig(drawn, format="png")
    picture = Image.open(drawn).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
    picture.save(compact, "png", optimize=True)
    return compact.getvalue()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("librispeech", type=Path, help="the folder of speakers")
    librispeech = parser.parse_args().librispeech
    try:
        with TemporaryDirectory() as work, house_style():
            results = align_both(librispeech, Path(work))
            picture = compact_png(draw(librispeech / f"{UTTERANCE}.flac", *results))
        write_atomically(PICTURE, picture)
    except HtksegError as error:
        sys.exit(str(error))
    print(f"Wrote {PICTURE} ({len(picture) // 1000} kB)")


if __name__ == "__main__":
    main()
