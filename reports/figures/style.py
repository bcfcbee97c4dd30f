"""The look that all figures share."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from ...core.text import printable

WIDTH = 7.0  # of a paper's text, in inches

# Okabe and Ito's palette for colour-blind readers, without the yellow that fades on white.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^vP<>"  # one more than the colours, so that 56 pairs differ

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
    """Break text into lines of at most this width: at spaces and punctuation, where it can."""

    def fits(line: str) -> bool:
        return text_width(line, title=title) <= inches

    lines = [""]
    for word in re.split(r"(?<=[-:,/ ])(?=\S)", printable(text)):
        for piece in [word] if fits(word) else word:
            if lines[-1] and not fits(lines[-1] + piece):
                lines.append("")
            lines[-1] += piece
    return "\n".join(line.rstrip() for line in lines)
