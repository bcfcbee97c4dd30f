"""The look that all figures share, and the way from drawings to an image.

pyplot is never used, so no window opens and a user's own plots are left alone.
"""

import io
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from ...core.errors import InputError
from ..document import Drawing, Plot, break_lines

WIDTH = 7.0  # of a paper's text, in inches

# Okabe and Ito's palette for colour-blind readers, without the yellow that fades on white, and
# then a dark red and a grey.
PALETTE = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
PALETTE += ["#882255", "#8C8C8C"]
_MARKERS = "osD^vP<>"  # one fewer than the colours, so that 72 pairs differ

_SETTINGS: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "figure.titlesize": 9,
    "figure.titleweight": "bold",
    "figure.labelsize": 8,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.5,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "lines.markerfacecolor": "none",  # so that one curve cannot hide another
    "lines.markeredgewidth": 0.9,
    "legend.frameon": False,
    "text.parse_math": False,  # a name with dollar signs stays a name
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
    "svg.hashsalt": "chordalbench",  # the same figure gives the same bytes
}


@contextmanager
def paper_style() -> Iterator[None]:
    """Set Matplotlib up for print, whatever the user's own settings are."""
    with matplotlib.style.context(_SETTINGS, after_reset=True), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the figure shows a box for it
        yield


def series_style(index: int) -> dict[str, Any]:
    """Give the colour and marker of a series. The markers tell them apart in grey too."""
    return {"color": PALETTE[index % len(PALETTE)], "marker": _MARKERS[index % len(_MARKERS)]}


def text_width(text: str, *, title: bool = False) -> float:
    """Measure the longest line of a text, in inches."""
    font = FontProperties(size=9, weight="bold") if title else FontProperties(size=8)
    measure = text_to_path.get_text_width_height_descent
    return max(measure(line.rstrip(), font, False)[0] for line in text.split("\n")) / 72


def wrapped(text: str, inches: float, *, title: bool = False) -> str:
    """Break text into lines of at most this width. A word that is too long is broken anywhere."""
    lines = []
    for line in break_lines(text, lambda line: text_width(line, title=title) <= inches):
        share = inches / max(text_width(line, title=title), inches)
        lines += textwrap.wrap(line, max(1, int(share * len(line))))
    return "\n".join(lines)


_UNDATED: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_MOST_DOTS = 20_000  # along a side


class _NotebookFigure(Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        return figure_bytes(self, "png", dots_per_inch=130)


def draw_plot(name: str, plot: Plot) -> Figure:
    """Draw a plot, or say why it is empty."""
    if drawings := list(plot.drawings()):
        return draw(drawings)
    raise InputError(f"there is no {name} figure to draw: {plot.needs}")


def draw(drawings: Sequence[Drawing]) -> Figure:
    """Put drawings one below the other, or in two columns if each is half as wide as a page."""
    widest = max(drawing.size[0] for drawing in drawings)
    across = min(len(drawings), 2 if widest <= WIDTH / 2 else 1)
    rows = [drawings[index : index + across] for index in range(0, len(drawings), across)]
    heights = [max(drawing.size[1] for drawing in row) for row in rows]
    with paper_style():
        figure = _NotebookFigure(figsize=(across * widest, sum(heights)), layout="constrained")
        FigureCanvasAgg(figure)  # which measures text
        grid = figure.add_gridspec(len(rows), across, height_ratios=heights)
        for index, drawing in enumerate(drawings):
            drawing.draw(figure.add_subfigure(grid[divmod(index, across)]))
    return figure


def figure_bytes(figure: Figure, form: str, dots_per_inch: int = 300) -> bytes:
    """Render a figure as png, svg or pdf."""
    stream = io.BytesIO()
    dots = min(dots_per_inch, _MOST_DOTS / max(figure.get_size_inches()))
    with paper_style():
        figure.savefig(stream, format=form, dpi=dots, metadata=_UNDATED.get(form))
    return stream.getvalue()
