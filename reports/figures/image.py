"""From drawings to a figure, and from a figure to an image.

pyplot is never used, so no window opens and a user's own plots are left alone.
"""

import io
from collections.abc import Sequence

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ...core.errors import InputError
from ..document import Drawing, Plot
from .style import WIDTH, paper_style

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
    rows = [drawings[at : at + across] for at in range(0, len(drawings), across)]
    heights = [max(drawing.size[1] for drawing in row) for row in rows]
    with paper_style():
        figure = _NotebookFigure(figsize=(across * widest, sum(heights)), layout="constrained")
        FigureCanvasAgg(figure)  # which measures text
        grid = figure.add_gridspec(len(rows), across, height_ratios=heights)
        for at, drawing in enumerate(drawings):
            drawing.draw(figure.add_subfigure(grid[divmod(at, across)]))
    return figure


def figure_bytes(figure: Figure, form: str, dots_per_inch: int = 300) -> bytes:
    """Render a figure as png, svg or pdf."""
    stream = io.BytesIO()
    dots = min(dots_per_inch, _MOST_DOTS / max(figure.get_size_inches()))
    with paper_style():
        figure.savefig(stream, format=form, dpi=dots, metadata=_UNDATED.get(form))
    return stream.getvalue()
