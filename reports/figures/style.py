"""The look that all figures share."""

import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from ..table import break_lines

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
