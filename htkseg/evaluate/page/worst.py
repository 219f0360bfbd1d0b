"""Each system's worst boundaries, over their spectrograms."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from htkseg.core.errors import InputError
from htkseg.evaluate.analysis import Analysis
from htkseg.evaluate.page.charts import Points
from htkseg.evaluate.page.drawing import inline_svg, keyed, line_of
from htkseg.evaluate.page.markup import escaped, showable
from htkseg.evaluate.page.recordings import Recordings
from htkseg.evaluate.points import ScoredPoint
from htkseg.formats.audio import read_audio
from htkseg.formats.spectrogram import RATE, TOP_KHZ, draw_spectrogram

_SHOWN = 6
_APART = 1.0  # seconds; one slip drags its neighbours along, and they would fill the page
_MARGIN = 0.22
_FURTHEST = 3.0  # seconds from the reference; a longer stretch is a blur
_LETTERS_ACROSS = 55


def worst_points(points: Points) -> list[int]:
    """Return the indices of the largest errors, of which no two are close together."""
    sizes = {index: abs(p.error_ms) for index, p in enumerate(points) if p.error_ms}
    chosen: list[int] = []
    for index in sorted(sizes, key=lambda index: -sizes[index]):
        point, others = points[index], (points[other] for other in chosen)
        if all(p.file != point.file or abs(p.time - point.time) >= _APART for p in others):
            chosen.append(index)
        if len(chosen) == _SHOWN:
            break
    return chosen


def boundary_figure(analysis: Analysis, index: int, recordings: Recordings) -> str:
    """One point, with the boundary that each system put there, as HTML."""
    placed = [points[index] for points in analysis.points]
    point = placed[0]
    times = {n: p.time + p.error_ms / 1000 for n, p in enumerate(placed) if p.error_ms is not None}
    start = max(0.0, max(min(point.time, *times.values()), point.time - _FURTHEST) - _MARGIN)
    end = min(max(point.time, *times.values()), point.time + _FURTHEST) + _MARGIN

    figure = Figure(figsize=(4, 2.3))
    figure.subplots_adjust(left=0.1, right=0.96, top=0.97, bottom=0.18, hspace=0)
    sound, tier = figure.subplots(2, sharex=True, height_ratios=[6, 1])
    trouble = _draw_sound(sound, recordings.find(point.file), start, end)
    _draw_tier(tier, [p for p in analysis.points[0] if p.file == point.file], start, end)
    for axes in (sound, tier):
        axes.axvline(point.time, color="white", linewidth=3)
        axes.axvline(point.time, color="black", linewidth=1.4)
    for system, time in times.items():
        sound.axvline(time, color="white", linewidth=3.4, zorder=1)
        sound.axvline(time, linewidth=2, **line_of(system))
    sound.set(xlim=(start, end), ylim=(0, TOP_KHZ), yticks=[2, 4, 6, 8], ylabel="kHz")
    sound.tick_params(bottom=False)
    tier.set(yticks=[], ylabel="ref.", xlabel="Time (s)")
    tier.ticklabel_format(axis="x", useOffset=False)
    tier.locator_params(axis="x", nbins=6)

    left, right = (
        f'<span class="label">{escaped(side)}</span>' if side else "<i>silence</i>"
        for side in point.sides
    )
    verdicts = " ".join(
        keyed(system, f"{name}: {_verdict(own)}")
        for system, (name, own) in enumerate(zip(analysis.systems, placed, strict=True))
    )
    note = f'<br><span class="note">No spectrogram: {escaped(trouble)}</span>' if trouble else ""
    return (
        f"<figure>{inline_svg(figure, f'The boundary at {point.time:.3f} s in {point.file}')}"
        f"<figcaption>{left} | {right} at {point.time:.3f} s in "
        f"<b><bdi>{escaped(point.file)}</bdi></b><br>{verdicts}{note}</figcaption></figure>"
    )


def _verdict(point: ScoredPoint) -> str:
    if point.error_ms is None:
        return "missed"
    if not round(point.error_ms):
        return "on time"
    verdict = f"{abs(point.error_ms):,.0f} ms {'late' if point.error_ms > 0 else 'early'}"
    return verdict + (", out of view" if abs(point.error_ms) > 1000 * (_FURTHEST + _MARGIN) else "")


def _draw_sound(axes: Axes, path: Path | None, start: float, end: float) -> str:
    """Draw the spectrogram, or return the reason why there is none."""
    trouble = "the audio was not found."
    if path is not None:
        try:
            draw_spectrogram(axes, read_audio(path, RATE, start=start, end=end), start)
        except InputError as error:
            trouble = str(error)
        else:
            return ""
    axes.set_facecolor("#f3f5f7")
    return trouble


def _draw_tier(axes: Axes, points: Sequence[ScoredPoint], start: float, end: float) -> None:
    for point, following in pairwise(points):
        left, right = max(point.time, start), min(following.time, end)
        if point.edge != "start" or left >= right:
            continue
        axes.axvspan(left, right, facecolor="#f3f5f7", edgecolor="#6b747c", linewidth=0.6)
        room = _LETTERS_ACROSS * (right - left) / (end - start)
        if room >= 0.6:
            size = max(5.5, min(10.0, 10 * room / len(point.label)))
            label = showable(point.label)
            axes.text(
                (left + right) / 2, 0.45, label, ha="center", va="center", size=size, clip_on=True
            )
