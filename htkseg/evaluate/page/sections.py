"""The page from top to bottom, and what it tells the reader."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from matplotlib.figure import Figure

from htkseg.core.errors import InputError
from htkseg.evaluate.analysis import Analysis
from htkseg.evaluate.page import charts
from htkseg.evaluate.page.drawing import house_style, inline_svg, keyed
from htkseg.evaluate.page.markup import counted, document, escaped
from htkseg.evaluate.page.recordings import Recordings
from htkseg.evaluate.page.score_table import lacking_files, score_table
from htkseg.evaluate.page.worst import boundary_figure, worst_points


def render_page(analysis: Analysis, audio: Path | None) -> str:
    if audio is not None and not audio.exists():
        raise InputError(audio, "no such file or folder")
    recordings = Recordings([audio] if audio else [analysis.reference, *analysis.folders])
    with house_style():
        sections = [
            ("comparison", "Comparison", _comparison(analysis)),
            ("curves", "Cumulative error", _curves(analysis)),
            ("histograms", "Early or late", _histograms(analysis)),
            ("classes", "By class pair", _heat_maps(analysis)),
            ("worst", "Worst boundaries", _worst(analysis, recordings)),
        ]
    unit = analysis.tier.removesuffix("s").capitalize()
    title = f"{unit} boundaries, scored against {analysis.reference.resolve().name}"
    links = "".join(f'<a href="#{key}">{name}</a>' for key, name, _ in sections)
    parts = [f'<section id="{key}"><h2>{name}</h2>{body}</section>' for key, name, body in sections]
    return document(title, [f"<h1>{escaped(title)}</h1><nav>{links}</nav>", *parts])


def _comparison(analysis: Analysis) -> str:
    points, unit = analysis.points[0], analysis.tier.removesuffix("s")
    recordings = counted(len({point.file for point in points}), "recording")
    explanation = _note(
        f"{counted(len(points), 'point')} in {recordings}: the start of every {unit} of the "
        f"reference, and its end where silence follows. A point is missed if the system has no "
        f"{unit} to pair with it, or no labels for the recording. Missed points count against the "
        f"percentages, and are left out of the errors. Points whose {unit} was paired with another "
        "label are scored like the rest. A positive mean error is late."
    )
    return score_table(analysis) + explanation + lacking_files(analysis.scores)


def _curves(analysis: Analysis) -> str:
    legend = " ".join(keyed(index, name) for index, name in enumerate(analysis.systems))
    figures = [
        _figure(charts.cumulative_curves(analysis.points, reach), f"Errors up to {reach} ms")
        for reach in (30, 2 * charts.REACH_MS)
    ]
    note = _note("Higher is better. Missed points keep a curve from reaching 100%.")
    return f'{note}<p class="legend">{legend}</p>{_grid(figures)}'


def _histograms(analysis: Analysis) -> str:
    note = _note(
        f"Errors in bins of {charts.BIN_MS} ms. The outermost bars also hold all larger errors."
    )
    return note + _for_each_system(analysis, charts.histograms(analysis.points), "Errors")


def _heat_maps(analysis: Analysis) -> str:
    pairs = [charts.by_class_pair(points, analysis.classes) for points in analysis.points]
    classes = charts.commonest_classes(pairs[0])
    shown = classes[: charts.MAX_CLASSES]
    note = (
        f"The percentage of points within {charts.HEAT_TOLERANCE_MS} ms, and under it the number "
        f"of points. Darker is worse. Cells of fewer than {charts.FEW_POINTS} points say little, "
        "and have no colour."
    )
    if len(shown) < len(classes):
        note += f" Of {len(classes)} classes, these are the {len(shown)} commonest."
    maps = [charts.heat_map(each, shown) for each in pairs]
    return _note(note) + _for_each_system(analysis, maps, "Accuracy by class pair")


def _worst(analysis: Analysis, recordings: Recordings) -> str:
    worst = [worst_points(points) for points in analysis.points]
    indices = {index for each in worst for index in each}
    figures = {index: boundary_figure(analysis, index, recordings) for index in indices}
    parts = [
        _note(
            "Each system's largest errors, at least a second apart. The black line and the "
            "labels are the reference's. Missed points are not shown."
        )
    ]
    files = {analysis.points[0][index].file for index in indices}
    if absent := sum(recordings.find(file) is None for file in files):
        parts.append(
            f'<p class="warning">Audio was not found for {counted(absent, "recording")}. '
            "For spectrograms, name the folder of recordings with <code>--audio</code>.</p>"
        )
    for system, (name, chosen) in enumerate(zip(analysis.systems, worst, strict=True)):
        parts.append(f"<h3>{keyed(system, name)}</h3>")
        shown = _grid((figures[index] for index in chosen), "narrow")
        parts.append(shown if chosen else _note("None of the points that it found is off."))
    return "".join(parts)


def _for_each_system(analysis: Analysis, figures: Sequence[Figure], subject: str) -> str:
    return _grid(
        f"<div><h3>{keyed(index, name)}</h3>{_figure(figure, f'{subject}: {name}')}</div>"
        for index, (name, figure) in enumerate(zip(analysis.systems, figures, strict=True))
    )


def _figure(figure: Figure, description: str) -> str:
    return f"<figure>{inline_svg(figure, description)}</figure>"


def _grid(items: Iterable[str], width: str = "wide") -> str:
    return f'<div class="grid {width}">{"".join(items)}</div>'


def _note(text: str) -> str:
    return f'<p class="note">{escaped(text)}</p>'
