"""A recording's tiers, drawn under its spectrogram."""

import io
import warnings
from pathlib import Path

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from htkseg.core.annotation import IntervalTier
from htkseg.core.audio import Audio
from htkseg.core.result import Origin, Result
from htkseg.formats.audio import audio_from_array, read_audio
from htkseg.formats.spectrogram import RATE, TOP_KHZ, draw_spectrogram

_TIER_KHZ = 1.3  # tiers lie below 0 Hz, so that the whole picture is one Axes
_BOUNDARY_COLOUR = "#0072b2"
_POINTS = 9  # the size of the labels
_LETTER_WIDTH = 0.68  # of their size
_TIER_POINTS = 28  # about the height of a tier
# matplotlib's own font has the IPA but no East Asian script, so these follow it if installed.
_FALLBACK_FONTS = ("Noto Sans CJK JP", "Arial Unicode MS", "Yu Gothic", "Microsoft YaHei")


def plot_result(result: Result, axes: Axes | None = None) -> Axes:
    """Draw into `axes`, or into a new figure of pyplot's."""
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.figure(figsize=_size(result), layout="constrained").add_subplot()
    start, end = result.annotation.start, result.annotation.end
    tiers = _tiers(result)
    sound = _sound(result.origin, start, end)
    top = 0.0 if sound is None else TOP_KHZ
    if sound is not None:
        draw_spectrogram(axes, sound, start)
        axes.set_ylabel("Frequency (kHz)", loc="top")
    for row, tier in enumerate(tiers):
        _draw_tier(axes, tier, -row * _TIER_KHZ, end - start)
    edges = {phone.start for speaker in result.speakers for phone in speaker.phones[1:]}
    axes.vlines(sorted(edges), 0, top, _BOUNDARY_COLOUR, linewidth=0.5, alpha=0.6)
    kilohertz = list(range(2, int(top) + 1, 2))
    rows = [-(row + 0.5) * _TIER_KHZ for row in range(len(tiers))]
    names = [*map(str, kilohertz), *(tier.name for tier in tiers)]
    axes.set_yticks([*kilohertz, *rows], names, family=_fonts(), parse_math=False)
    axes.set(xlim=(start, end), ylim=(-len(tiers) * _TIER_KHZ, top), xlabel="Time (s)")
    return axes


def format_picture(result: Result, kind: str, title: str = "") -> bytes:
    """Return the picture as a file of the `kind` png, svg or pdf, without touching pyplot."""
    figure, file = Figure(figsize=_size(result), layout="constrained"), io.BytesIO()
    plot_result(result, figure.add_subplot()).set_title(title, loc="left", size=_POINTS)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+|Matplotlib currently does not support")
        figure.savefig(file, format=kind, dpi=100)
    return file.getvalue()


def _tiers(result: Result) -> list[IntervalTier]:
    """For each speaker from the phones down to the words, so that phones touch the spectrogram."""
    several = len(result.speakers) > 1
    return [
        IntervalTier(f"{own.speaker} - {level}" if several else level, tuple(getattr(own, level)))
        for own in result.speakers
        for level in ("phones", "syllables", "words")
        if getattr(own, level)
    ]


def _size(result: Result) -> tuple[float, float]:
    seconds = result.annotation.end - result.annotation.start
    height = 0.7 + 0.4 * len(_tiers(result)) + (0 if result.origin.audio is None else 2.4)
    return min(max(3.5 * seconds, 7), 16), height


def _sound(origin: Origin, start: float, end: float) -> Audio | None:
    start, end = start + origin.offset, end + origin.offset
    if isinstance(audio := origin.audio, Path):
        return read_audio(audio, RATE, origin.channel, start, end, origin.track)
    if audio is None:
        return None
    stretch = audio.samples[round(start * audio.rate) : round(end * audio.rate)]
    return audio_from_array(stretch, audio.rate, RATE)


def _draw_tier(axes: Axes, tier: IntervalTier, top: float, seconds: float) -> None:
    edges = {time for segment in tier.segments for time in (segment.start, segment.end)}
    axes.axhline(top, color="black", linewidth=0.6)
    axes.vlines(sorted(edges), top - _TIER_KHZ, top, _BOUNDARY_COLOUR, linewidth=0.8)
    fonts, points_a_second = _fonts(), axes.bbox.width * 72 / axes.figure.dpi / seconds
    for segment in tier.segments:
        room = segment.duration * points_a_second
        if segment.label and room > _POINTS / 3:
            # The largest letters that fit, lying along the tier or standing across it.
            length = _LETTER_WIDTH * len(segment.label)
            along, across = room / length, min(room + 1, _TIER_POINTS / length)
            upright = along >= min(across, _POINTS - 2) or len(segment.label) == 1
            axes.text(
                (segment.start + segment.end) / 2,
                top - _TIER_KHZ / 2,
                segment.label,
                ha="center",
                va="center",
                size=min(max(along if upright else across, _POINTS / 2), _POINTS),
                rotation=0 if upright else 90,
                family=fonts,
                parse_math=False,
                clip_on=True,
            )


def _fonts() -> list[str]:
    installed = set(font_manager.get_font_names())
    return ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)]
