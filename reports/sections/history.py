"""A history of commits, or what a bisection has found, as tables, data and figures."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from ...bench.regress.bisection import Bisection
from ...bench.regress.history import CellAtCommit, History, Link, has_memory_step
from ...bench.regress.ranges import Skip
from ...bench.stats.changes import CellChange, Rules
from ...core.units import format_bytes
from ..document import Block, Column, Document, Entry, Item, Listing, Plot, Table, TableRow
from .comparison import (
    cell_data,
    change_entry,
    comparison_blocks,
    comparison_data,
    findings,
    percent,
)
from .wording import UNITS, count, listed, mean_value

if TYPE_CHECKING:
    from ..figures.chart import Chart
    from ..figures.history import Figure

FORMAT = "chordalbench-history"
VERSION = 1

_FEW_CELLS = 3  # for which a terminal shows every commit
_SUBJECT = 26  # characters of a commit's subject in a table
_FITTED = (
    "Costs are fitted to the ratios of neighbouring commits, which took turns. Only a named step "
    "is confirmed."
)

_BISECTION_FORMAT = "chordalbench-bisection"
_BISECTION_VERSION = 1


def bisection_document(found: Bisection) -> Document:
    """Describe a bisection for any format. Its last line names the commit."""
    return Document(
        f"{found.whole.base}..{found.whole.new}",
        sections={"bisection": lambda: _blocks(found)},
        data=lambda: _bisection_data(found),
    )


def _skipped_blocks(skipped: Sequence[Skip]) -> Iterator[Block]:
    """List the commits that could not be measured, if there are any."""
    by_cause: dict[str, list[str]] = {}
    for skip in skipped:
        by_cause.setdefault(skip.cause, []).append(skip.commit.label)
    items = [Item(", ".join(labels), cause, tone="warning") for cause, labels in by_cause.items()]
    if items:
        yield Listing(f"{count(len(skipped), 'commit')} passed over", items)


def _skipped_data(skipped: Sequence[Skip]) -> list[dict[str, str]]:
    """Give the same as JSON values."""
    return [{"commit": skip.commit.id, "cause": skip.cause} for skip in skipped]


def _blocks(found: Bisection) -> Iterator[Block]:
    whole = found.whole
    if found.warnings:
        yield Listing("The range", [Item(text, tone="warning") for text in found.warnings])
    *table_and_remarks, outcome = comparison_blocks(found.step or whole)
    yield from table_and_remarks
    yield from _skipped_blocks(found.skipped)
    if not found.suspects:
        yield outcome
        result = f"No regression found from {whole.base} to {whole.new}"
        unmeasured = [*whole.added, *(str(cell.key) for cell in whole.cells if not cell.compared)]
        if unmeasured:
            names = listed(unmeasured, "algorithm or cell", "algorithms or cells")
            result = f"Not measured at both ends: {names}. The others have not regressed"
        yield Listing("Result", [Item(f"{result}.", tone="warning" if unmeasured else "plain")])
        return
    items = [Item(str(c.key), findings(c, whole.rules), tone="bad") for c in found.cells]
    yield Listing(f"{found.suspects[-1].label} against {whole.base}", items)
    changes = {cell.change for cell in found.cells}
    kind = next((change for change in ("broken", "worse") if change in changes), "slower")
    if all(cell.more_memory and cell.change not in ("slower", kind) for cell in found.cells):
        kind = "larger"
    items = [Item(f"{commit.label} {commit.date} {commit.subject}") for commit in found.suspects]
    if not found.confirmed:
        doubt = "By itself, this step is no clear change. The cost may have risen bit by bit."
        items.append(Item(doubt, tone="warning"))
    if len(found.suspects) == 1:
        items.append(Item(f"First {kind} commit: {found.suspects[0].id}", tone="bad"))
    else:
        first, *_, last = found.suspects
        items.append(Item("Commits were passed over, so the range could only be narrowed."))
        among = f"{len(found.suspects)}, from {first.label} to {last.label}"
        items.append(Item(f"The first {kind} commit is one of {among}.", tone="bad"))
    yield Listing("Result", items)


def _bisection_data(found: Bisection) -> dict[str, Any]:
    return {
        "format": _BISECTION_FORMAT,
        "version": _BISECTION_VERSION,
        "commit": found.suspects[0].id if len(found.suspects) == 1 else None,
        "suspects": [asdict(commit) for commit in found.suspects],
        "confirmed": found.confirmed,
        "skipped": _skipped_data(found.skipped),
        "warnings": list(found.warnings),
        "whole": comparison_data(found.whole),
        "step": found.step and comparison_data(found.step),
    }


def history_document(history: History) -> Document:
    """Describe a history for any format."""
    rules = history.links[0].comparison.rules
    steps = partial(_steps, history, rules)
    cells, commits = partial(_cells, history, rules), partial(_commits, history, rules)
    noun = UNITS[rules.metric].noun.capitalize()
    costs = Plot(
        f"{noun} by commit",
        f"The change since the first commit. {_FITTED} A gap is a commit at which the cell fails.",
        partial(_charts, history, "cost"),
    )
    memory = Plot(
        "Memory by commit",
        "The peak memory of a call, for the cells in which it has a step.",
        partial(_charts, history, "memory"),
    )
    values = Plot(
        "Values by commit",
        "The mean value of the answers, for the cells in which it varies.",
        partial(_charts, history, "value"),
    )
    return Document(
        f"History from {history.commits[0].label} to {history.commits[-1].label}",
        sections={"steps": steps, "cells": cells, "commits": commits},
        terminal=lambda: [*(commits if len(history.points) <= _FEW_CELLS else cells)(), *steps()],
        frames={"points": lambda: pd.DataFrame(_point_data(history, rules))},
        data=partial(_data, history, rules),
        plots={"costs": costs, "memory": memory, "values": values},
        opening=["steps"],
    )


def _steps(history: History, rules: Rules) -> Iterator[Block]:
    def item(link: Link, cell: CellChange) -> Item:
        where = f"{link.new.label} {link.new.subject}"
        if link.commits > 1:
            where = f"{link.base.label}..{link.new.label} ({link.commits} commits)"
        return Item(where, f"{cell.key}. {findings(cell, rules)}", tone=change_entry(cell).tone)

    remarks = [Item(text, tone="warning") for text in _warnings(history)]
    for link in history.links:
        for lead, names in ("New", link.comparison.added), ("Removed", link.comparison.removed):
            if names:
                remarks.append(Item(f"{lead} at {link.new.label}: {', '.join(names)}."))
    remarks += [Item(text) for text in _notes(history)]
    if remarks:
        yield Listing("Remarks", remarks)
    yield from _skipped_blocks(history.skipped)
    steps = history.steps()
    unsure = [pair for pair in history.changes() if pair[1].is_suspicious(rules.threshold)]
    if unsure:
        yield Listing("Not confirmed", [item(*pair) for pair in unsure])
    share = f"{len(history.commits)} of {count(len(history.span), 'commit')}"
    threshold = f"{100 * rules.threshold:g}%"
    measured = f"{share} measured by {rules.metric}, with a threshold of {threshold}."
    if any(link.commits > 1 for link, _ in steps):
        measured += " chordalbench bisect narrows a step to one commit."
    gaps = [
        Item(f"{first.label}..{last.label} was not measured, and may hide a step.", tone="warning")
        for first, last in history.gaps
    ]
    if steps:
        title = count(len(steps), "step")
    else:
        title = "Only a part of the range was measured" if gaps else "No step found"
    yield Listing(title, [*(item(*pair) for pair in steps), *gaps, Item(measured)])


def _warnings(history: History) -> list[str]:
    texts = (text for link in history.links for text in link.comparison.warnings)
    return list(dict.fromkeys([*history.warnings, *texts]))


def _notes(history: History) -> list[str]:
    """Give the notes that hold for every link, such as where the packages came from."""
    first, *others = (link.comparison.notes for link in history.links)
    return [note for note in first if all(note in notes for notes in others)]


def _cells(history: History, rules: Rules) -> Iterator[Block]:
    rows = []
    for key, points in history.points.items():
        first, last = points[0], points[-1]
        steps = sum(point.change is not None and point.change.is_step for point in points)
        entries = [_cost(first, rules), _cost(last, rules), _since(last.cost, first.cost)]
        value = " → ".join(dict.fromkeys(_value(point).text for point in (first, last)))
        memory = " → ".join(_memory(point).text or "?" for point in (first, last))
        entries += [Entry(value), Entry(memory if has_memory_step(points) else "")]
        entries.append(Entry(str(steps), steps))
        rows.append(TableRow([Entry(key.algorithm), *entries], key.instances))
    groups = list(dict.fromkeys(row.group for row in rows))
    rows.sort(key=lambda row: groups.index(row.group))
    titles = "first", "last", "change", "value", "memory", "steps"
    columns = [Column("algorithm", align="left"), *map(Column, titles)]
    yield _table("The first and the last commit", columns, rows, rules, "instances")


def _commits(history: History, rules: Rules) -> Iterator[Block]:
    rows = []
    for key, points in history.points.items():
        for point in points:
            cell, subject = point.change, point.commit.subject
            if point.commit.tags:
                subject = f"({', '.join(point.commit.tags)}) {subject}"
            entries = [
                Entry(point.commit.label, history.commits.index(point.commit)),
                Entry(subject if len(subject) <= _SUBJECT else f"{subject[: _SUBJECT - 1]}…"),
                _cost(point, rules),
                _since(*reversed(cell.costs)) if cell and cell.costs else Entry(),
                _value(point),
                _memory(point) if has_memory_step(points) else Entry(),
                change_entry(cell) if cell and cell.is_step else Entry(),
            ]
            rows.append(TableRow(entries, str(key)))
    columns = [Column("commit", align="left"), Column("subject", align="left")]
    columns += [
        *map(Column, (rules.metric, "change", "value", "memory")),
        Column("step", align="left"),
    ]
    yield _table("Each commit against the one before", columns, rows, rules, "cell")


def _table(
    title: str, columns: Sequence[Column], rows: Sequence[TableRow], rules: Rules, group: str
) -> Table:
    """Make a table without the columns that are empty."""
    kept = [index for index in range(len(columns)) if any(row.entries[index].text for row in rows)]
    rows = [replace(row, entries=[row.entries[index] for index in kept]) for row in rows]
    caption = f"{UNITS[rules.metric].noun.capitalize()} per call. {_FITTED}"
    return Table(title, [columns[index] for index in kept], rows, caption, group_title=group)


def _cost(point: CellAtCommit, rules: Rules) -> Entry:
    if point.cost is None:
        return Entry("fails", tone="bad")
    return Entry(UNITS[rules.metric].write(point.cost), point.cost)


def _since(new: float | None, base: float | None) -> Entry:
    return Entry(percent(new / base), new / base) if base and new else Entry()


def _memory(point: CellAtCommit) -> Entry:
    peak = point.peak_bytes
    return Entry() if peak is None else Entry(format_bytes(peak), peak)


def _value(point: CellAtCommit) -> Entry:
    return Entry() if point.value is None else Entry(mean_value(point.value), point.value)


def _charts(history: History, figure: Figure) -> Iterator[Chart]:
    from ..figures.history import history_charts

    return history_charts(history, figure)


def _point_data(history: History, rules: Rules) -> list[dict[str, Any]]:
    return [
        key._asdict()
        | {
            "commit": point.commit.id,
            "date": point.commit.date,
            "seconds" if rules.metric == "time" else "instructions": point.cost,
            "value": point.value,
            "step": change_entry(point.change).text
            if point.change and point.change.is_step
            else "",
            "peak_bytes": point.peak_bytes,
        }
        for key, points in history.points.items()
        for point in points
    ]


def _data(history: History, rules: Rules) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": VERSION,
        "metric": rules.metric,
        "threshold": rules.threshold,
        "commits": [asdict(commit) for commit in history.commits],
        "skipped": _skipped_data(history.skipped),
        "gaps": [[first.id, last.id] for first, last in history.gaps],
        "warnings": _warnings(history),
        "notes": _notes(history),
        "steps": [
            {"commit": link.new.id, "base": link.base.id, "commits": link.commits}
            | cell_data(cell, rules)
            for link, cell in history.steps()
        ],
        "points": _point_data(history, rules),
    }
