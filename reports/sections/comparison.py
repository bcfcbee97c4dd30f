"""A comparison of two versions, for readers and for programs."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, get_args

from ...bench.stats.changes import (
    ALPHA,
    CellChange,
    Change,
    Comparison,
    CostRatio,
    Observation,
    Pair,
    Rules,
    Values,
)
from ...core.units import format_bytes
from ..document import Block, Column, Document, Entry, Item, Listing, Table, TableRow, Tone
from .wording import UNITS, count, factor, mean_value

FORMAT = "chordalbench-comparison"
VERSION = 1

_TONES: dict[Change, Tone] = {"faster": "best", "fixed": "best", "same": "plain"}
_FILES_NAMED = 12


def comparison_document(comparison: Comparison) -> Document:
    """Describe a comparison for any format."""
    return Document(
        f"{comparison.new} against {comparison.base}",
        sections={"changes": lambda: comparison_blocks(comparison)},
        data=lambda: comparison_data(comparison),
    )


def comparison_blocks(comparison: Comparison) -> Iterator[Block]:
    """Give the table, what stands out from it, and last the outcome."""
    yield _table(comparison)
    remarks = [Item(text, tone="warning") for text in comparison.warnings]
    for lead, names in ("New", comparison.added), ("Removed", comparison.removed):
        if names:
            remarks.append(Item(f"{lead}, and so not compared: {', '.join(names)}."))
    for cell in comparison.cells:
        if cell.failure and not cell.regression:
            remarks.append(Item(str(cell.key), _failure(cell.failure), tone="warning"))
    remarks += [Item(text) for text in comparison.notes]
    if unseen := comparison.unseen_files:
        more = f" and {len(unseen) - _FILES_NAMED} more" if len(unseen) > _FILES_NAMED else ""
        lead = f"Different, but not seen to be used: {', '.join(unseen[:_FILES_NAMED])}{more}."
        text = "They were measured only if each version builds or reads its own copy."
        remarks.append(Item(lead, text, tone="warning"))
    if remarks:
        yield Listing("Remarks", remarks)
    yield _outcome(comparison)


def comparison_data(comparison: Comparison) -> dict[str, Any]:
    """Give the same as JSON values."""
    return {
        "format": FORMAT,
        "version": VERSION,
        "base": comparison.base,
        "new": comparison.new,
        "metric": comparison.rules.metric,
        "threshold": comparison.rules.threshold,
        "drift": comparison.rules.drift,
        "confidence": 1 - ALPHA,
        "regression": comparison.regression,
        "cells": [cell_data(cell, comparison.rules) for cell in comparison.cells],
        "added": list(comparison.added),
        "removed": list(comparison.removed),
        "warnings": list(comparison.warnings),
        "notes": list(comparison.notes),
        "unseen_files": list(comparison.unseen_files),
    }


def cell_data(cell: CellChange, rules: Rules) -> dict[str, Any]:
    """Give a cell's change as JSON values."""
    is_timed = rules.metric == "time"
    figures = {
        ("ratio", "low", "high"): cell.ratio and cell.ratio[:3],
        ("base_seconds", "new_seconds"): cell.costs if is_timed else None,
        ("base_instructions", "new_instructions"): None if is_timed else cell.costs,
        ("base_peak_bytes", "new_peak_bytes"): cell.peak_bytes,
        ("base_value", "new_value"): cell.values and (cell.values.base, cell.values.new),
    }
    record = cell.key._asdict() | {"verdict": cell.change, "regression": cell.regression}
    for names, values in figures.items():
        record |= dict(zip(names, values, strict=True)) if values else dict.fromkeys(names)
    failure = cell.failure
    return record | {
        "more_memory": cell.more_memory,
        "instances": cell.instances,
        "pairs": cell.rounds,
        "base_status": failure.base.status if failure else "ok",
        "new_status": failure.new.status if failure else "ok",
        "message": _failure(failure) if failure else "",
    }


def change_entry(cell: CellChange) -> Entry:
    """Name a cell's change."""
    by_memory = cell.more_memory and cell.change not in ("slower", "worse", "broken")
    tone = "bad" if cell.regression else _TONES.get(cell.change, "warning")
    return Entry("more memory" if by_memory else cell.change, tone=tone)


def findings(cell: CellChange, rules: Rules) -> str:
    """Say in sentences how a cell has changed, or may have."""
    said = []
    if cell.values and cell.values.quality != "no worse":
        values = cell.values
        said.append(f"{values.quality.capitalize()}: {values.name or 'value'} {_values(values)}.")
    if cell.ratio and cell.change in ("slower", "faster"):
        said.append(f"{cell.change.capitalize()}: {_estimate(cell.ratio)}.")
    elif cell.ratio and cell.ratio.estimate > 1 + rules.threshold:
        said.append(f"Perhaps slower: {_estimate(cell.ratio)}.")
    if cell.more_memory and cell.peak_bytes:
        said.append("Peak memory rose from {} to {}.".format(*map(format_bytes, cell.peak_bytes)))
    if cell.failure:
        said.append(_failure(cell.failure))
    return " ".join(said)


def percent(ratio: float) -> str:
    """Write a ratio as a percentage, or as a factor once that is easier to read.

    >>> percent(1.254), percent(0.5), percent(1.031), percent(0.9999), percent(31.2)
    ('+25%', '-50%', '+3.1%', '0%', '×31')
    """
    change = round(100 * (ratio - 1), 1)
    if ratio >= 3:
        return f"×{factor(ratio)}"
    return f"{change:+.{0 if abs(change) >= 10 else 1}f}%" if change else "0%"


def _table(comparison: Comparison) -> Table:
    groups = list(dict.fromkeys(cell.key.instances for cell in comparison.cells))
    cells = sorted(comparison.cells, key=lambda cell: groups.index(cell.key.instances))
    titles = ["base", "new", "change", "interval"]
    if has_values := any(cell.values for cell in cells):
        titles.append("value")
    rows = []
    for cell in cells:
        entries = [Entry(cell.key.algorithm), *_figures(cell, comparison.rules)]
        if has_values:
            entries.append(Entry(_values(cell.values) if cell.values else ""))
        rows.append(TableRow([*entries, change_entry(cell)], cell.key.instances))
    return Table(
        f"{comparison.new} against {comparison.base}",
        [Column("algorithm", align="left"), *map(Column, titles), Column("verdict", align="left")],
        rows,
        _caption(comparison),
        group_title="instances",
    )


def _caption(comparison: Comparison) -> str:
    rules = comparison.rules
    caption = (
        f"{UNITS[rules.metric].noun.capitalize()} per call. The threshold is "
        f"{100 * rules.threshold:g}%, and the intervals have {1 - ALPHA:.0%} confidence"
    )
    if rules.drift is not None:
        return (
            f"{caption} together if the runs drifted apart by at most {100 * rules.drift:g}%. Here "
            '"same" says only that the measured change is within the threshold.'
        )
    most = max(cell.rounds for cell in comparison.cells)
    return f"{caption}, from up to {count(most, 'pair')} of processes." if most else f"{caption}."


def _figures(cell: CellChange, rules: Rules) -> list[Entry]:
    write = UNITS[rules.metric].write

    def alone(outcome: Observation) -> Entry:
        if outcome.status == "ok":
            return Entry(write(outcome.cost), outcome.cost)
        return Entry(outcome.status, tone="bad")

    if cell.change == "broken" or not (cell.costs and cell.ratio):
        assert cell.failure is not None
        return [alone(cell.failure.base), alone(cell.failure.new), Entry(), Entry()]
    tone = "plain" if cell.change == "worse" else change_entry(cell).tone
    return [
        *(Entry(write(cost), cost) for cost in cell.costs),
        Entry(percent(cell.ratio.estimate), cell.ratio.estimate, tone),
        Entry(_interval(cell.ratio), tone="muted"),
    ]


def _values(values: Values) -> str:
    return " → ".join(dict.fromkeys(map(mean_value, (values.base, values.new))))


def _interval(ratio: CostRatio) -> str:
    if ratio.high < 1e6:
        return f"{percent(ratio.low)} to {percent(ratio.high)}"
    return f"{percent(ratio.low)} or more"


def _estimate(ratio: CostRatio) -> str:
    return f"{percent(ratio.estimate)} ({_interval(ratio)})"


def _outcome(comparison: Comparison) -> Listing:
    rules, cells = comparison.rules, comparison.cells
    items = [Item(str(c.key), findings(c, rules), tone="bad") for c in cells if c.regression]
    title = count(len(items), "regression") if items else "No regression found"
    suspicious = (cell for cell in cells if cell.is_suspicious(rules.threshold))
    items += [Item(str(cell.key), findings(cell, rules), tone="warning") for cell in suspicious]
    tally = Counter(cell.change for cell in cells)
    counted = ", ".join(f"{tally[each]:,} {each}" for each in get_args(Change) if tally[each])
    advice = ""
    if any(cell.change == "inconclusive" and not cell.regression for cell in cells):
        remedy = "A larger --budget" if rules.drift is None else "chordalbench regress"
        advice = f"An inconclusive cell may hide a regression. {remedy} narrows the intervals."
    return Listing(title, [*items, Item(f"{count(tally.total(), 'cell')}: {counted}.", advice)])


def _failure(pair: Pair) -> str:
    was, now = (
        outcome.status + (f" ({outcome.message})" if outcome.message else "")
        for outcome in (pair.base, pair.new)
    )
    change = f"{now} in both" if was == now else f"was {was}, is now {now}"
    return f"Seed {pair.seed}: {change}."
