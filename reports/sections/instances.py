"""The table that papers print: a row for each instance, and a column for each algorithm."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from statistics import geometric_mean
from typing import Any

import pandas as pd

from ...bench.results.columns import exact_column
from ...bench.results.records import FILE, GENERATE, Value
from ...bench.stats.summary import Measurement, grouped
from ...core.values import same_value
from ..analysis import Report
from ..document import Column, Entry, Table, TableRow, Tone
from .grid import count_entry, failure_entry
from .instance_names import name_instances, shortened
from .wording import (
    FEW_CALLS,
    factor,
    format_gap,
    mean_value,
    natural,
    number,
    share,
    short,
    unproven_note,
    value_entry,
)


@dataclass(frozen=True)
class _InstanceResults:
    """The results of all algorithms on one instance."""

    results: dict[str, Measurement]
    winners: set[str]

    @property
    def first(self) -> Measurement:
        return next(iter(self.results.values()))

    @property
    def optimum(self) -> Value | None:
        return self.first.best if self.first.settled else None

    @property
    def exact_value(self) -> Value | None:
        """The value on which the exact algorithms agree."""
        exact = [r for r in self.results.values() if r.exact and r.is_trusted and not r.beaten]
        values = [result.value for result in exact if result.value is not None]
        return values[0] if values and same_value(min(values), max(values)) else None


@dataclass(frozen=True)
class InstanceTable:
    """The results of one problem at one site, by instance."""

    results: Sequence[Measurement]
    report: Report

    @classmethod
    def all_of(cls, report: Report) -> list["InstanceTable"]:
        """Make one for each problem and site."""
        solving = (row for row in report.rows if row.problem != GENERATE)
        parts = grouped(solving, lambda row: (row.site, row.problem))
        return [cls(parts[key], report) for key in sorted(parts)]

    @cached_property
    def shows_values(self) -> bool:
        """Whether the columns hold answers and not costs: by default, if a heuristic takes part."""
        if self.report.y is not None:
            return not self.report.grouping.y.is_cost
        comparable = any(r.best is not None or r.answered == 0 for r in self.results)
        return comparable and any(not result.exact or result.beaten for result in self.results)

    @cached_property
    def algorithms(self) -> list[str]:
        """The algorithms, in the order of their names."""
        return sorted({result.algorithm for result in self.results}, key=natural)

    @cached_property
    def lines(self) -> list[_InstanceResults]:
        """The instances: generated ones by family, size and seed, and then files by name."""

        def order(results: list[Measurement]) -> tuple[object, ...]:
            first = results[0]
            group = natural(self._group(first))
            if first.generator == FILE:
                return group, True, natural(self._paths[first.params]), natural(first.setting)
            return group, False, natural(first.family), first.n or 0, first.seed

        instances = sorted(grouped(self.results, lambda result: result.graph).values(), key=order)
        winners = partial(self.report.winners, by_value=self.shows_values)
        return [_InstanceResults({r.algorithm: r for r in own}, winners(own)) for own in instances]

    @cached_property
    def _paths(self) -> dict[str, str]:
        return shortened({result.params for result in self.results if result.generator == FILE})

    def _group(self, result: Measurement) -> str:
        return result.group if self.report.grouping.pools else ""

    def table(self) -> Table:
        """Lay the results out for readers."""
        first, lines = self.results[0], self.lines
        labels = self.report.labels.for_values() if self.shows_values else self.report.labels
        value_name = labels.values.get(first.problem) or "value"
        generated = all(line.first.generator != FILE for line in lines)
        names = name_instances(
            [line.first for line in lines], self._paths, labels.shared if generated else ""
        )
        facts = [*(names | self._facts(value_name)).items()]
        rows = []
        for line, *known in zip(lines, *(entries for _, entries in facts), strict=True):
            figures = (self._entry(line, name) for name in self.algorithms)
            rows.append(TableRow([*known, *figures], self._group(line.first)))
        blanks = [Entry()] * (len(facts) - 1)
        for name, entries in self._totals():
            rows.append(TableRow([Entry(name), *blanks, *entries], total=True))
        titles = [title for title, _ in facts[1:]]
        titles += (labels.entry(short(name), [name]).text for name in self.algorithms)
        noun = value_name if self._measure == "value" else labels.y.noun
        is_median = self.report.grouping.y.column != "recorded" and not self.shows_values
        figure = f"{'Median' if is_median else 'Mean'} {noun}"
        return Table(
            labels.title(f"{first.problem} by instance", first.site, generated=generated),
            [Column("instance", align="left"), *map(Column, titles)],
            rows,
            f"{figure} per call. The best is bold, with all that are within the noise of it.",
            [*labels.notes(self.algorithms), *self._notes(rows)],
            mark_best=True,
            repeated=len(names) - 1,
            label=labels.title(f"instances {first.problem}", first.site),
        )

    def _facts(self, value_name: str) -> dict[str, list[Entry]]:
        """Give the columns of what is known of each instance."""
        lines = self.lines
        facts = {
            "n": [count_entry(line.first.n) for line in lines],
            "m": [count_entry(line.first.m) for line in lines],
            "optimum": [_known(line.optimum) for line in lines],
            "bound": [_known(line.first.best if line.first.to_bound else None) for line in lines],
        }
        if not self.shows_values and any(line.optimum is None for line in lines):
            facts[value_name] = [_known(line.exact_value, line.first.settled) for line in lines]
        return {title: own for title, own in facts.items() if any(entry.text for entry in own)}

    def _entry(self, line: _InstanceResults, algorithm: str) -> Entry:
        if (result := line.results.get(algorithm)) is None:
            return Entry()
        if result.status != "ok":
            return failure_entry(result.status, result.reason)
        tone: Tone = "best" if algorithm in line.winners else "plain"
        if (figure := self._figure(result)) is None:
            return Entry("–", tone="muted")
        if self._measure == "value":
            text = mean_value(figure, result.error)
        elif self._measure == "gap":
            text = _gap_text(figure, [result], absolute=result.gap is None, proven=result.settled)
        else:
            text = self.report.labels.y.write(figure)
        if result.answered is not None and result.answered < 1:
            text += f" ({share(result.answered)})"
        return value_entry(text, figure, tone)

    def _figure(self, result: Measurement | None) -> Value | None:
        if result is None:
            return None
        return result.value if self._measure == "value" else result.figure

    @property
    def _measure(self) -> str:
        """What the entries are, by the name that exports give it."""
        if self.shows_values and self.report.y is None:
            return "value"
        return self.report.labels.y.column

    def _totals(self) -> Iterator[tuple[str, list[Entry]]]:
        if any(line.winners for line in self.lines):
            wins = (sum(name in line.winners for line in self.lines) for name in self.algorithms)
            yield "wins", [*map(count_entry, wins)]
        if not self.shows_values:
            ratios = [self._mean_ratio(name) for name in self.algorithms]
            if any(entry.text for entry in ratios):
                yield "mean ratio", ratios
            return
        known = [line for line in self.lines if line.first.best is not None]
        sets = grouped(known, lambda line: line.first.best == 0)
        for absolute, lines in sorted(sets.items()):
            name = "mean gap, best = 0" if absolute and len(sets) > 1 else "mean gap"
            yield name, [_mean_gap(lines, name, absolute=absolute) for name in self.algorithms]

    @property
    def _baseline(self) -> str | None:
        return self.report.grouping.baselines.get(self.results[0].problem)

    def _mean_ratio(self, algorithm: str) -> Entry:
        """Average the ratios to the baseline, or to the best that was given the same."""
        given = next(result.given for result in self.results if result.algorithm == algorithm)
        least, ratios = self.report.grouping.y.resolution, []
        for line in self.lines:
            costs = {name: r.figure for name, r in line.results.items() if r.is_trusted}
            winners = [name for name in line.winners if line.results[name].given == given]
            bases = [
                costs.get(name) or 0 for name in ([self._baseline] if self._baseline else winners)
            ]
            if (base := min(bases, default=0)) > least:
                ratios.append((costs.get(algorithm) or 0) / base)
        if not (known := [ratio for ratio in ratios if ratio > 0]):
            return Entry()
        text = f"{factor(geometric_mean(known))}×"
        return Entry(text if len(known) == len(ratios) else f"({text})", geometric_mean(known))

    def _notes(self, rows: Sequence[TableRow]) -> Iterator[str]:
        totals = [entry.text for row in rows if row.total for entry in row.entries]
        if any(
            r.status == "ok" and r.answered is not None and r.answered < 1 for r in self.results
        ):
            yield "(%) the share of the calls that had an answer in time"
        if any(text.startswith("(") for text in totals):
            yield "( ) the mean of only the instances that it answered"
        if "mean ratio" in totals:
            base = short(self._baseline) if self._baseline else "the best"
            yield f"mean ratio: the geometric mean of the ratios to {base} on each instance"
        if self.shows_values and any(
            self.report.too_few_calls([*line.results.values()], line.winners) for line in self.lines
        ):
            yield FEW_CALLS
        if any("~" in entry.text for row in rows for entry in row.entries[1:]):
            yield self._unproven_note()

    def _unproven_note(self) -> str:
        optimises = any(line.first.best is not None for line in self.lines)
        unproven = sum(not line.first.settled for line in self.lines)
        bounded = sum(line.first.to_bound for line in self.lines)
        return unproven_note(unproven, len(self.lines), optimises=optimises, bounded=bounded)

    def columns(self) -> dict[str, list[Any]]:
        """Lay the results out for programs, with full names and nothing rounded."""
        firsts = [line.first for line in self.lines]
        names = ("site", "problem", "generator", "params", "setting", "seed", "n", "m")
        columns = {name: [getattr(first, name) for first in firsts] for name in names}
        columns["optimum"] = [line.optimum for line in self.lines]
        columns["measure"] = [self._measure] * len(firsts)
        columns["winners"] = [" ".join(sorted(line.winners, key=natural)) for line in self.lines]
        for name in self.algorithms:
            columns[name] = [self._figure(line.results.get(name)) for line in self.lines]
        return columns


def instance_frame(tables: Sequence[InstanceTable]) -> pd.DataFrame:
    """Export these tables as one frame, with a row for each problem and instance."""
    frames = []
    for table in tables:
        columns, index = table.columns(), pd.RangeIndex(len(table.lines))
        figures = {
            name: exact_column(columns.pop(name), index) for name in ("optimum", *table.algorithms)
        }
        frames.append(pd.DataFrame(columns).astype({"n": "Int64", "m": "Int64"}).assign(**figures))
    frame = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()
    return frame.rename(columns={"setting": "data"})


def _known(value: Value | None, proven: bool = True) -> Entry:
    return Entry() if value is None else value_entry(("" if proven else "~") + number(value), value)


def _mean_gap(lines: Sequence[_InstanceResults], algorithm: str, *, absolute: bool) -> Entry:
    results = [r for line in lines if (r := line.results.get(algorithm)) and r.is_trusted]
    found = (result.excess if absolute else result.gap for result in results)
    if not (gaps := [gap for gap in found if gap is not None]):
        return Entry()
    mean, proven = sum(gaps) / len(gaps), all(line.first.settled for line in lines)
    text = _gap_text(mean, results, absolute=absolute, proven=proven)
    return Entry(text if len(gaps) == len(lines) else f"({text})", mean)


def _gap_text(mean: float, results: Sequence[Measurement], *, absolute: bool, proven: bool) -> str:
    error = math.hypot(*(r.error if absolute else r.gap_error for r in results)) / len(results)
    return format_gap(mean, absolute=absolute, proven=proven, error=error)
