"""What a table of costs says of one cell, and the notes that explain it."""

from typing import Any

import pandas as pd

from ..table import Entry, Tone
from .wording import Unit, factor, format_gap, mean_value, number, status_tone

_NAMED_REASONS = ("dropped", "contradiction")  # these say more than their status


def cost_entry(cell: Any, unit: Unit) -> Entry:
    """Give the cost, or the failure in its place."""
    if cell.cost is not None:
        return Entry(unit.write(cell.cost), cell.cost, "best" if cell.fastest else "plain")
    if cell.status == "ok":  # its instructions were not counted
        return Entry("–", tone="muted")
    text = cell.reason if cell.reason in _NAMED_REASONS else cell.status
    return Entry(text, tone=status_tone(cell.status))


def share_entry(cell: Any) -> Entry | None:
    """Give the share of the instances that failed or were measured, unless that is all of them."""
    if 0 < cell.failed < cell.instances:
        return Entry(f"{cell.failed}/{cell.instances}", tone=status_tone(cell.status))
    if cell.cost is not None and cell.ok < cell.instances:
        return Entry(f"{cell.ok}/{cell.instances}", tone="warning")
    return None


def spread_entry(cell: Any) -> Entry:
    """Give half the interquartile range, as a share of the median."""
    return Entry() if cell.spread is None else Entry(f"{cell.spread:.0%}", cell.spread, "muted")


def ratio_entry(cell: Any) -> Entry:
    """Give the ratio to the fastest exact algorithm. That of a heuristic is no rank."""
    if cell.over_exact is None:
        return Entry()
    text = f"{'≈' if cell.tied else ''}{factor(cell.over_exact)}×"
    tone: Tone = "muted" if cell.ratio is None else "best" if cell.fastest else "plain"
    return Entry(text, cell.over_exact, tone)


def value_entry(cell: Any) -> Entry:
    """Give the mean value of the answers. A claim to be exact has a ~ unless it was checked."""
    if cell.value is None:
        return Entry()
    mark = "~" if cell.exact and not cell.proven else ""
    return Entry(mark + mean_value(cell.value), cell.value)


def gap_entry(cell: Any) -> Entry:
    """Give the gap; where the best value is 0, the difference. An exact optimum needs none."""
    if cell.excess is None or (cell.exact and cell.excess == 0):
        return Entry()
    gap = cell.excess if cell.gap is None else cell.gap
    return Entry(format_gap(gap, absolute=cell.gap is None, proven=cell.proven), gap)


def count_entry(amount: float | None) -> Entry:
    """Give a whole number, if it is known."""
    return Entry() if amount is None else Entry(number(round(amount)), amount)


def cell_notes(cells: pd.DataFrame) -> list[str]:
    """Explain the marks that occur among these cells."""
    margin = cells["margin"][cells["tied"]].max()
    partly_failed = (cells["failed"] > 0) & (cells["failed"] < cells["instances"])
    partly_measured = cells["cost"].notna() & (cells["ok"] < cells["instances"])
    notes = {
        f"≈ no winner: within the noise (up to {margin:.0%}), or it depends on the instance": (
            cells["tied"]
        ),
        "k/n after a failure: on k of n instances; the others get no figure": partly_failed,
        "k/n after a figure: only k of n instances were measured": partly_measured,
        "dropped: too slow at a smaller size": cells["reason"] == "dropped",
    }
    return [note for note, where in notes.items() if where.any()]
