"""A comparison of two versions, for readers and for programs."""

import json
import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from decimal import Decimal
from functools import partial
from typing import Any

from ...bench.results.records import Value
from ...bench.stats.changes import (
    CellChange,
    Comparison,
    Hotspot,
    Observation,
    Pair,
    Rules,
    Values,
)
from ...bench.stats.intervals import ALPHA, CostRatio
from ...core.units import format_bytes
from ..document import Block, Column, Document, Entry, Item, Listing, Table, TableRow, Tone
from ..renderers.markdown import folded, to_markdown
from .wording import UNITS, count, factor, mean_value

FORMAT = "chordalbench-comparison"
VERSION = 1

_TONES: dict[str, Tone] = {
    "faster": "best",
    "fixed": "best",
    "less memory": "best",
    "same": "plain",
}
_FILES_NAMED = 12
_NAME_ROOM = 24  # a longer name of a function does not widen the other lines


def comparison_document(comparison: Comparison) -> Document:
    """Describe a comparison for any format."""
    return Document(
        f"{comparison.new} against {comparison.base}",
        sections={"changes": lambda: comparison_blocks(comparison)},
        data=lambda: comparison_data(comparison),
        exports={"markdown": lambda: _for_pull_request(comparison)},
    )


def comparison_blocks(comparison: Comparison) -> Iterator[Block]:
    """Give the table, what stands out from it, and last the outcome."""
    yield _table(comparison, comparison.cells)
    if remarks := _remarks(comparison):
        yield Listing("Remarks", remarks)
    yield from _causes(comparison.cells)
    yield from _how_to_accept(comparison)
    yield _outcome(comparison)


def _for_pull_request(comparison: Comparison) -> str:
    """Write Markdown that opens with the outcome, and folds away what has not changed."""
    threshold, outcome = comparison.rules.threshold, _outcome(comparison)
    sign = "❌" if comparison.regression else "✅"
    changed: list[CellChange] = []
    unchanged: list[CellChange] = []
    for cell in comparison.cells:
        is_news = cell.is_step or cell.accepted or cell.is_suspicious(threshold)
        (changed if is_news or _is_wrong(cell) or _is_edited(comparison) else unchanged).append(
            cell
        )
    text = to_markdown([replace(outcome, title=f"{sign} {outcome.title}")])
    details: list[Block] = [_table(comparison, changed, signs=True)] if changed else []
    details += [*_causes(changed), *_how_to_accept(comparison)]
    if remarks := _remarks(comparison):
        details.append(Listing("Remarks", remarks))
    if details:
        text += "\n" + to_markdown(details, level=3)
    if unchanged:
        summary = f"{count(len(unchanged), 'cell')} with no clear change"
        text += "\n" + folded(summary, [_table(comparison, unchanged)])
    return text


def _is_edited(comparison: Comparison) -> bool:
    """Tell whether the change alters the suite that judges it."""
    return bool(comparison.suite and comparison.suite.differences)


def _is_wrong(cell: CellChange) -> bool:
    return cell.failure is not None and cell.failure.new.status == "wrong"


def _how_to_accept(comparison: Comparison) -> Iterator[Listing]:
    """Give the lines or the flags that accept each regression which can be accepted."""
    cells = [cell for cell in comparison.cells if cell.regression and cell.acceptable]
    if not cells:
        return
    if (suite := comparison.suite) is None:
        names = dict.fromkeys(cell.key.algorithm for cell in cells)
        flags = " ".join(f"--accept {shlex.quote(name)}" for name in names)
        yield Listing("If this is intended", [Item("Run the gate again with:", literal=[flags])])
        return
    # A reason names the base, so that it differs from that of every earlier change.
    reasons = {cell.key.algorithm: f"{cell.verdict} than {comparison.base}" for cell in cells}
    quoted = partial(json.dumps, ensure_ascii=False)
    lines = [f"{quoted(key)} = {quoted(why)}" for key, why in {**suite.accept, **reasons}.items()]
    lead = f"Put these lines at the end of {suite.file}, in place of any [accept] that it has."
    item = Item(lead, "Add your reason. They count until they are merged.", ["[accept]", *lines])
    yield Listing("If this is intended", [item])


def _remarks(comparison: Comparison) -> list[Item]:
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
    return remarks


def _causes(cells: Sequence[CellChange]) -> Iterator[Listing]:
    """Show where each slower cell got slower, and how to see each new failure again."""
    slower = [
        Item(str(cell.key), cell.hotspots_note, _hotspot_lines(cell.hotspots))
        for cell in cells
        if cell.hotspots or cell.hotspots_note
    ]
    if slower:
        yield Listing("Where it got slower", slower)
    if broken := [Item(str(cell.key), literal=cell.repeat) for cell in cells if cell.repeat]:
        yield Listing("How to see the failure", broken)


def _hotspot_lines(hotspots: Sequence[Hotspot]) -> list[str]:
    """Line up each function's own cost in both versions, its name and its place."""
    lines = []
    width = min(max((len(spot.function) for spot in hotspots), default=0), _NAME_ROOM)
    for spot in hotspots:
        was, now = (
            UNITS[spot.metric].write(cost) if cost else "0" for cost in (spot.base, spot.new)
        )
        place = f"{spot.file}:{spot.line}" if spot.line else spot.file
        lines.append(f"{was:>7} → {now:>7}  {spot.function or '(no symbols)':{width}}  {place}")
    return lines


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
        "suite": comparison.suite and asdict(comparison.suite),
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
        "less_memory": cell.less_memory,
        "accepted": cell.accepted,
        "reason": cell.reason,
        "hotspots": [asdict(hotspot) for hotspot in cell.hotspots],
        "hotspots_note": cell.hotspots_note,
        "repeat": "\n".join(cell.repeat),
    }


def change_entry(cell: CellChange) -> Entry:
    """Name a cell's change."""
    if cell.accepted:
        return Entry(f"{cell.verdict} (accepted)", tone="warning")
    return Entry(
        cell.verdict, tone="bad" if cell.regression else _TONES.get(cell.verdict, "warning")
    )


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
    if cell.peak_bytes and (cell.more_memory or cell.less_memory):
        was, now = map(format_bytes, cell.peak_bytes)
        said.append(f"Peak memory {'rose' if cell.more_memory else 'fell'} from {was} to {now}.")
    if cell.failure:
        said.append(_failure(cell.failure))
    if cell.reason:
        said.append(f"Reason: {cell.reason}")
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


def _table(comparison: Comparison, cells: Sequence[CellChange], *, signs: bool = False) -> Table:
    """Tabulate some cells. With `signs`, regressions stand out where there is no colour."""
    groups = list(dict.fromkeys(cell.key.instances for cell in cells))
    cells = sorted(cells, key=lambda cell: groups.index(cell.key.instances))
    titles = ["base", "new", "change", "interval"]
    if has_values := any(cell.values for cell in cells):
        titles.append("value")
    rows = []
    for cell in cells:
        entries = [Entry(cell.key.algorithm), *_figures(cell, comparison.rules)]
        if has_values:
            entries.append(Entry(_values(cell.values) if cell.values else ""))
        verdict = change_entry(cell)
        if signs and cell.regression:
            verdict = verdict._replace(text=f"❌ {verdict.text}")
        rows.append(TableRow([*entries, verdict], cell.key.instances))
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
        f"{100 * rules.threshold:g}%."
    )
    if rules.drift is not None:
        return (
            f"{caption} Each interval has {1 - ALPHA:.0%} confidence, and allows for a drift of "
            f'{100 * rules.drift:g}% between the runs. Here "same" says only that the measured '
            "change is within the threshold."
        )
    caption += f" All intervals hold together with {1 - ALPHA:.0%} confidence"
    most = max(cell.rounds for cell in comparison.cells)
    return f"{caption}, from up to {count(most, 'pair')} of processes." if most else f"{caption}."


def _figures(cell: CellChange, rules: Rules) -> list[Entry]:
    write = UNITS[rules.metric].write

    def alone(outcome: Observation) -> Entry:
        if outcome.status == "ok":
            return Entry(write(outcome.cost), outcome.cost)
        return Entry(outcome.status, tone="muted" if outcome.status == "absent" else "bad")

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
    was, now = _value(values.base), _value(values.new)
    return f"{was} → {now}" if was != now or values.quality != "no worse" else was


def _value(mean: Value) -> str:
    return mean_value(mean) if abs(mean) < 1e15 else f"{Decimal(mean):.3e}"


def _interval(ratio: CostRatio) -> str:
    if ratio.high < 1e6:
        return f"{percent(ratio.low)} to {percent(ratio.high)}"
    return f"{percent(ratio.low)} or more"


def _estimate(ratio: CostRatio) -> str:
    return f"{percent(ratio.estimate)} ({_interval(ratio)})"


def _outcome(comparison: Comparison) -> Listing:
    """Give what a reader must not miss, and last the count of each verdict."""
    rules, cells, suite = comparison.rules, comparison.cells, comparison.suite
    items = [Item(str(c.key), findings(c, rules), tone="bad") for c in cells if c.regression]
    if suite and suite.differences:
        lead = f"This change alters the suite {suite.file}, by which it is judged:"
        items.append(Item(lead, literal=suite.differences, tone="warning"))
    for cell in cells:
        if cell.accepted or cell.is_suspicious(rules.threshold):
            lead = f"Accepted: {cell.key}" if cell.accepted else str(cell.key)
            items.append(Item(lead, findings(cell, rules), tone="warning"))
    return Listing(_headline(comparison), [*items, *_tally(cells, rules)])


def _headline(comparison: Comparison) -> str:
    cells = comparison.cells
    if regressions := sum(cell.regression for cell in cells):
        title = count(regressions, "regression")
    else:
        title = "No regression found"
        if any(cell.accepted for cell in cells):
            title += " beyond what is accepted"
        if any(map(_is_wrong, cells)):
            title += ", but answers are wrong in both versions"
    return f"{title}, with a changed suite" if _is_edited(comparison) else title


def _tally(cells: Sequence[CellChange], rules: Rules) -> Iterator[Item]:
    tally = Counter(change_entry(cell).text for cell in cells)
    if tally["inconclusive"]:
        remedy = "A larger --budget" if rules.drift is None else "chordalbench regress"
        yield Item(f"An inconclusive cell may hide a regression. {remedy} narrows the intervals.")
    counted = ", ".join(f"{number:,} {verdict}" for verdict, number in sorted(tally.items()))
    yield Item(f"{count(len(cells), 'cell')}: {counted}.")


def _failure(pair: Pair) -> str:
    was, now = (
        outcome.status + (f" ({outcome.message})" if outcome.message else "")
        for outcome in (pair.base, pair.new)
    )
    change = f"{now} in both" if was == now else f"was {was}, is now {now}"
    if pair.base.status == "absent":
        change = f"it is new, and its status is {now}"
    return f"Seed {pair.seed}: {change}."
