"""A comparison of two versions, for readers and for programs."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, get_args

from ...bench.results.records import FILE
from ...bench.stats import changes
from ...bench.stats.changes import Comparison, Match, Reading, Subject
from ...bench.stats.ratios import ALPHA, Change
from ...core.units import format_bytes, format_seconds
from ..table import Block, Cell, Column, Item, Listing, Table, TableRow, Tone
from .wording import count, factor

FORMAT = "chordalbench-comparison"
VERSION = 1

_TONES: dict[str, Tone] = {"slower": "bad", "broken": "bad", "faster": "best", "fixed": "best"}
_TONES |= {"same": "plain", "inconclusive": "warning", "failing": "warning"}


def comparison_blocks(comparison: Comparison) -> Iterator[Block]:
    """Give the table, what stands out from it, and last the outcome."""
    yield _table(comparison)
    remarks = [Item(text, tone="warning") for text in comparison.warnings]
    for lead, names in ("New", comparison.added), ("Removed", comparison.removed):
        if names:
            remarks.append(Item(f"{lead}, and so not compared: {', '.join(names)}."))
    for cell in comparison.cells:
        if cell.failure and not cell.regression:
            remarks.append(Item(_name(cell.subject), _failure(cell.failure), tone="warning"))
    if remarks := remarks + [Item(text) for text in comparison.notes]:
        yield Listing("Remarks", remarks)
    yield _outcome(comparison)


def comparison_document(comparison: Comparison) -> dict[str, Any]:
    """Give the same as JSON values."""
    return {
        "format": FORMAT,
        "version": VERSION,
        "base": comparison.base,
        "new": comparison.new,
        "threshold": comparison.rules.threshold,
        "drift": comparison.rules.drift,
        "confidence": 1 - ALPHA,
        "regression": comparison.regression,
        "cells": [_record(cell) for cell in comparison.cells],
        "added": list(comparison.added),
        "removed": list(comparison.removed),
        "warnings": list(comparison.warnings),
        "notes": list(comparison.notes),
    }


def _record(cell: changes.Cell) -> dict[str, Any]:
    figures = {
        ("ratio", "low", "high"): cell.change,
        ("base_seconds", "new_seconds"): cell.seconds,
        ("base_peak_bytes", "new_peak_bytes"): cell.peak_bytes,
    }
    record = cell.subject._asdict() | {"verdict": cell.verdict, "regression": cell.regression}
    for names, values in figures.items():
        record |= dict(zip(names, values, strict=True)) if values else dict.fromkeys(names)
    failure = cell.failure
    return record | {
        "more_memory": cell.more_memory,
        "instances": cell.instances,
        "pairs": cell.pairs,
        "base_status": failure.base.status if failure else "ok",
        "new_status": failure.new.status if failure else "ok",
        "message": _failure(failure) if failure else "",
    }


def _table(comparison: Comparison) -> Table:
    sites = list(dict.fromkeys(_site(cell.subject) for cell in comparison.cells))
    cells = sorted(comparison.cells, key=lambda cell: sites.index(_site(cell.subject)))
    columns = [
        Column("algorithm", align="left"),
        *map(Column, ("base", "new", "change", "interval")),
    ]
    return Table(
        f"{comparison.new} against {comparison.base}",
        [*columns, Column("verdict", align="left")],
        [TableRow(_row(cell), _site(cell.subject)) for cell in cells],
        _caption(comparison),
        group_title="instances",
    )


def _caption(comparison: Comparison) -> str:
    rules = comparison.rules
    caption = (
        f"Time per call. The threshold is {100 * rules.threshold:g}%, and the intervals hold "
        f"together with {1 - ALPHA:.0%} confidence"
    )
    if rules.drift is not None:
        return (
            f"{caption} if the runs drifted apart by at most {100 * rules.drift:g}%. Here "
            '"same" says only that the measured change is within the threshold.'
        )
    most = max(cell.pairs for cell in comparison.cells)
    return f"{caption}, from up to {count(most, 'pair')} of processes." if most else f"{caption}."


def _row(cell: changes.Cell) -> list[Cell]:
    tone = "bad" if cell.regression else _TONES[cell.verdict]
    if cell.verdict == "broken" or not (cell.seconds and cell.change):
        assert cell.failure is not None
        figures = [_reading(cell.failure.base), _reading(cell.failure.new), Cell(), Cell()]
    else:
        ratio, low, high = cell.change
        figures = [Cell(format_seconds(seconds), seconds) for seconds in cell.seconds]
        figures += [Cell(_change(ratio), ratio, tone), Cell(_span(low, high), tone="muted")]
    verdict = "more memory" if cell.more_memory and cell.verdict != "slower" else cell.verdict
    return [Cell(cell.subject.algorithm), *figures, Cell(verdict, tone=tone)]


def _reading(reading: Reading) -> Cell:
    if reading.status == "ok":
        return Cell(format_seconds(reading.seconds), reading.seconds)
    return Cell(reading.status, tone="bad")


def _change(ratio: float) -> str:
    """Write a ratio as a percentage, or as a factor once that is easier to read.

    >>> _change(1.254), _change(0.5), _change(0.999), _change(31.2)
    ('+25%', '-50%', '0%', '×31')
    """
    percent = round(100 * (ratio - 1))
    return f"×{factor(ratio)}" if ratio >= 3 else f"{percent:+}%" if percent else "0%"


def _span(low: float, high: float) -> str:
    return f"{_change(low)} to {_change(high)}" if high < 1e6 else f"{_change(low)} or more"


def _estimate(change: Change) -> str:
    return f"{_change(change.ratio)} ({_span(change.low, change.high)})"


def _outcome(comparison: Comparison) -> Listing:
    items = [
        Item(_name(cell.subject), " ".join(_findings(cell)), tone="bad")
        for cell in comparison.cells
        if cell.regression
    ]
    title = count(len(items), "regression") if items else "No regression found"
    items += [
        Item(_name(cell.subject), f"Perhaps slower: {_estimate(cell.change)}.", tone="warning")
        for cell in comparison.cells
        if cell.change
        and not cell.regression
        and cell.change.ratio > 1 + comparison.rules.threshold
    ]
    tally = Counter(cell.verdict for cell in comparison.cells)
    counted = ", ".join(f"{tally[v]:,} {v}" for v in get_args(changes.Verdict) if tally[v])
    advice = ""
    if any(cell.verdict == "inconclusive" and not cell.regression for cell in comparison.cells):
        remedy = "A larger --budget" if comparison.rules.drift is None else "chordalbench regress"
        advice = f"An inconclusive cell may hide a slowdown. {remedy} narrows the intervals."
    return Listing(title, [*items, Item(f"{count(tally.total(), 'cell')}: {counted}.", advice)])


def _findings(cell: changes.Cell) -> Iterator[str]:
    if cell.verdict == "slower" and cell.change:
        yield f"Slower: {_estimate(cell.change)}."
    if cell.more_memory and cell.peak_bytes:
        yield "Peak memory rose from {} to {}.".format(*map(format_bytes, cell.peak_bytes))
    if cell.failure:
        yield _failure(cell.failure)


def _failure(match: Match) -> str:
    was, now = (
        reading.status + (f" ({reading.message})" if reading.message else "")
        for reading in (match.base, match.new)
    )
    change = f"{now} in both" if was == now else f"was {was}, is now {now}"
    return f"Seed {match.seed}: {change}."


def _site(subject: Subject) -> str:
    if subject.generator == FILE:
        return subject.params
    family = ":".join(filter(None, (subject.generator, subject.params)))
    return family if subject.n is None else f"{family}, n = {subject.n:,}"


def _name(subject: Subject) -> str:
    return f"{subject.algorithm} on {_site(subject)}"
