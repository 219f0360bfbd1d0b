"""Plots of all the errors: cumulative curves, histograms and class-pair heat maps."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from htkseg.evaluate.page.drawing import colour_of, line_of
from htkseg.evaluate.page.markup import showable
from htkseg.evaluate.points import ScoredPoint, found_errors

Points = Sequence[ScoredPoint]

REACH_MS = 100
BIN_MS = 5
HEAT_TOLERANCE_MS = 20
FEW_POINTS = 10
MAX_CLASSES = 14


def share_within(points: Points, limits: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the percentage of all points within each limit; a missed point is within none."""
    sizes = np.sort(np.abs(found_errors(points)))
    return 100 * np.searchsorted(sizes, limits, "right") / len(points)


def cumulative_curves(systems: Sequence[Points], reach: int) -> Figure:
    figure = Figure(figsize=(6, 3.3), layout="constrained")
    axes = figure.subplots()
    limits = np.linspace(0, reach, 501, dtype=np.float64)
    for index, points in enumerate(systems):
        axes.plot(limits, share_within(points, limits), linewidth=1.8, **line_of(index))
    axes.set(xlim=(0, reach), ylim=(0, 100.5))
    axes.set(xlabel="Tolerance (ms)", ylabel="Points within it (%)")
    axes.grid()
    return figure


def bin_shares(points: Points) -> NDArray[np.float64]:
    """Return the percentage of errors in each bin, from -REACH_MS to REACH_MS. The outer two take
    all beyond."""
    half = REACH_MS // BIN_MS
    bins = np.clip(np.floor(found_errors(points) / BIN_MS + 0.5), -half, half).astype(int) + half
    return 100 * np.bincount(bins, minlength=2 * half + 1) / len(points)


def histograms(systems: Sequence[Points]) -> list[Figure]:
    """Draw a histogram of the errors for each system, all on the same scale."""
    shares = [bin_shares(points) for points in systems]
    top = 1.08 * max(1.0, *(each.max() for each in shares))
    figures = []
    for index, heights in enumerate(shares):
        figure = Figure(figsize=(6, 2.4), layout="constrained")
        axes = figure.subplots()
        centres = np.arange(-REACH_MS, REACH_MS + 1, BIN_MS)
        axes.bar(centres, heights, 0.88 * BIN_MS, color=colour_of(index))
        axes.axvline(0, color="black", linewidth=0.7)
        ticks = np.linspace(-REACH_MS, REACH_MS, 9)
        names = [f"{tick:g}".replace("-", "−") for tick in ticks]
        axes.set_xticks(ticks, [f"≤ {names[0]}", *names[1:-1], f"≥ {names[-1]}"])
        axes.set(
            ylim=(0, top),
            xlabel="Error (ms): early to the left, late to the right",
            ylabel="Points (%)",
        )
        axes.grid(axis="y")
        figures.append(figure)
    return figures


def by_class_pair(points: Points, classes: Mapping[str, str]) -> dict[tuple[str, str], Points]:
    pairs = defaultdict(list)
    for point in points:
        left, right = (classes.get(label, label) or "silence" for label in point.sides)
        pairs[left, right].append(point)
    return dict(pairs)


def commonest_classes(pairs: Mapping[tuple[str, str], Points]) -> list[str]:
    counts: dict[str, int] = defaultdict(int)
    for pair, points in pairs.items():
        for name in pair:
            counts[name] += len(points)
    return sorted(counts, key=lambda name: (-counts[name], name))


def heat_map(pairs: Mapping[tuple[str, str], Points], classes: Sequence[str]) -> Figure:
    figure = Figure(figsize=(6, 2.2 + 0.26 * len(classes)), layout="constrained")
    axes = figure.subplots()
    shares = np.full((len(classes), len(classes)), np.nan)
    for (left, right), points in pairs.items():
        if left not in classes or right not in classes:
            continue
        row, column = classes.index(left), classes.index(right)
        share = share_within(points, np.array([float(HEAT_TOLERANCE_MS)]))[0]
        colour = "#6b747c"
        if len(points) >= FEW_POINTS:
            shares[row, column] = share
            colour = "white" if share < 40 else "black"
        x, y = column + 0.5, row + 0.5
        axes.text(x, y - 0.12, f"{share:.0f}", ha="center", va="center", color=colour, size=9.5)
        axes.text(x, y + 0.26, f"{len(points)}", ha="center", va="center", color=colour, size=6.5)
    mesh = axes.pcolormesh(shares, cmap="OrRd_r", vmin=0, vmax=100)
    for draw_lines in (axes.hlines, axes.vlines):
        draw_lines(range(1, len(classes) + 1), 0, len(classes), color="#d8dde2", linewidth=0.6)
    figure.colorbar(mesh, label=f"Within {HEAT_TOLERANCE_MS} ms (%)", aspect=30)
    ticks, names = np.arange(len(classes)) + 0.5, [showable(name)[:24] for name in classes]
    axes.set_xticks(ticks, names, rotation=35, ha="right", rotation_mode="anchor")
    axes.set_yticks(ticks, names)
    axes.set(ylim=(len(classes), 0), xlabel="After the boundary", ylabel="Before the boundary")
    return figure
