"""What a table of times says of one algorithm, family and size, and the notes that explain it."""

from typing import Any

import pandas as pd

from ...core.units import format_seconds
from ..table import Cell
from .wording import factor, mark_notes, number, status_tone


def figures(cell: Any) -> tuple[Cell, Cell, Cell]:
    """The median, the spread, and the ratio or gap; or the failure in their place."""
    if cell.cost is None:
        tone = status_tone(cell.status)
        share = f"{cell.failed}/{cell.instances}" if 0 < cell.failed < cell.instances else ""
        return Cell(cell.status, tone=tone), Cell(share, tone=tone), Cell()
    tone = "best" if cell.fastest else "plain"
    if cell.ok < cell.instances:
        spread = Cell(f"{cell.ok}/{cell.instances}", tone="warning")
    else:
        spread = Cell("" if cell.spread is None else f"{cell.spread:.0%}", cell.spread, "muted")
    if not cell.exact:
        last = _gap_cell(cell.gap)
    elif cell.ratio is not None:
        last = Cell(f"{'≈' * cell.tied}{factor(cell.ratio)}×", cell.ratio, tone)
    else:
        last = Cell()
    return Cell(format_seconds(cell.cost), cell.cost, tone), spread, last


def _gap_cell(gap: float | None) -> Cell:
    if gap is None:
        return Cell("?", tone="muted")
    if gap == 0:
        return Cell("none", 0.0)
    digits = f"{100 * gap:+.1g}" if abs(gap) < 0.001 else f"{100 * gap:+.{int(abs(gap) < 0.1)}f}"
    return Cell(f"{digits}%", gap)


def count_cell(amount: float | None) -> Cell:
    """A whole number, if it is known."""
    return Cell() if amount is None else Cell(number(round(amount)), amount)


def figure_notes(cells: pd.DataFrame) -> list[str]:
    """Explain the marks that occur among these cells of the summary."""
    notes = mark_notes(cells)
    if cells["tied"].any():
        notes.append(f"≈ no winner: within noise ({cells['noise'].max():.0%}) or within the spread")
    if ((cells["failed"] > 0) & (cells["failed"] < cells["instances"])).any():
        notes.append("k/n after a failure: on k of n instances; the others get no median")
    if (cells["cost"].notna() & (cells["ok"] < cells["instances"])).any():
        notes.append("k/n after a time: only k of n instances were measured")
    return notes
