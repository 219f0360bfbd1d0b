"""What the plots have in common: each system's line, and SVG whose text stays text."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib import style
from matplotlib.figure import Figure

from htkseg.evaluate.page.markup import escaped

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_DASHES = ((), (4, 1.5), (1, 1), (4, 1, 1, 1), (2, 2))
_STYLE = {
    "svg.fonttype": "none",  # the browser's fonts have more of the IPA than matplotlib's
    "svg.hashsalt": "htkseg",  # the same scores give the same bytes
    "text.parse_math": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#e3e7ea",
    "axes.axisbelow": True,
}


@contextmanager
def house_style() -> Iterator[None]:
    """Set the report's plotting style within this block, whatever the user's matplotlibrc says."""
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+|Matplotlib currently does not support")
        yield


def colour_of(system: int) -> str:
    return _COLOURS[system % len(_COLOURS)]


def line_of(system: int) -> dict[str, Any]:
    dashes = _DASHES[system % len(_DASHES)]
    return {"color": colour_of(system), "linestyle": (0, dashes) if dashes else "-"}


def keyed(system: int, name: str) -> str:
    """Return a system's name after a sample of its line, as HTML."""
    dashes = " ".join(f"{2.5 * length:g}" for length in _DASHES[system % len(_DASHES)]) or "none"
    stroke = f'stroke="{colour_of(system)}" stroke-width="3" stroke-dasharray="{dashes}"'
    sample = f'<svg aria-hidden="true"><path d="M0 5H26" {stroke}/></svg>'
    return f'<span class="system">{sample}<bdi>{escaped(name)}</bdi></span>'


def inline_svg(figure: Figure, description: str) -> str:
    drawn = io.StringIO()
    figure.savefig(
        drawn, format="svg", dpi=110, metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"])
    )
    svg = drawn.getvalue().partition("<svg")[2]
    svg = re.sub(r'<g id="[^"]*"', "<g", svg)  # every figure numbers its groups from 1
    return f'<svg role="img" aria-label="{escaped(description)}"{svg}'
