"""The look that all figures share, and saving them.

Build a figure from `matplotlib.figure.Figure` inside `with paper_style():`. pyplot is never used,
so no window opens and a user's own plots are left alone.
"""

import io
import warnings
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from ...core.io.atomic import atomic_write

# Okabe and Ito's palette for colour-blind readers, without the yellow that fades on white.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^vP<>"  # one more than the colours, so that 56 pairs differ

_SETTINGS: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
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
_UNDATED: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_DOTS_PER_INCH, _MOST_DOTS = 300, 20_000


def paper_style() -> AbstractContextManager[None]:
    """Set Matplotlib up for print, whatever the user's own settings are."""
    return matplotlib.style.context(_SETTINGS, after_reset=True)


def series_style(index: int) -> dict[str, Any]:
    """Give the colour and marker of a series. The markers tell them apart in grey too."""
    return {"color": PALETTE[index % len(PALETTE)], "marker": _MARKERS[index % len(_MARKERS)]}


def figure_bytes(figure: Figure, form: str) -> bytes:
    """Draw a figure as png, svg or pdf."""
    stream = io.BytesIO()
    dots = min(_DOTS_PER_INCH, _MOST_DOTS / max(figure.get_size_inches()))
    with paper_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the figure shows a box for it
        figure.savefig(stream, format=form, dpi=dots, metadata=_UNDATED.get(form))
    return stream.getvalue()


def save_figure(figure: Figure, path: Path, form: str, *, overwrite: bool = False) -> None:
    """Write a figure as png, svg or pdf, whole or not at all."""
    data = figure_bytes(figure, form)
    with atomic_write(path, overwrite=overwrite) as stream:
        stream.write(data)
