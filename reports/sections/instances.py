"""The table that papers print: a row for each instance, and a column for each algorithm."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, geometric_mean
from typing import Any

import numpy as np
import pandas as pd

from ...bench.results.merge import exact_column, same_value
from ...bench.results.records import FILE, GENERATE, Value
from ...bench.stats.quality import AnswerValues, best_answers
from ...bench.stats.ranking import ComparisonSet
from ...bench.stats.summary import Measurement, grouped
from ..document import Column, Entry, Table, TableRow, Tone
from .grid import count_entry, failure_entry
from .instance_names import name_instances, shortened
from .wording import (
    Labels,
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
    rivals: ComparisonSet | None  # its exact algorithms
    labels: Labels

    @classmethod
    def all_of(
        cls, rows: Sequence[Measurement], sets: Sequence[ComparisonSet], labels: Labels
    ) -> list["InstanceTable"]:
        """Make one for each problem and site."""
        solving = (row for row in rows if row.problem != GENERATE)
        parts = grouped(solving, lambda row: (row.site, row.problem))
        rivals = {(found.site, found.problem): found for found in sets}
        return [cls(parts[key], rivals.get(key), labels) for key in sorted(parts)]

    @cached_property
    def shows_values(self) -> bool:
        """Whether the columns hold values and not costs, as they do if a heuristic takes part."""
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
            if first.generator == FILE:
                return True, natural(self._paths[first.params]), natural(first.setting)
            return False, natural(first.family), first.n or 0, first.seed

        instances = sorted(grouped(self.results, lambda result: result.graph).values(), key=order)
        return [
            _InstanceResults({r.algorithm: r for r in own}, self._winners(own)) for own in instances
        ]

    @cached_property
    def _paths(self) -> dict[str, str]:
        return shortened({result.params for result in self.results if result.generator == FILE})

    def _winners(self, results: Sequence[Measurement]) -> set[str]:
        if len(self.algorithms) == 1:
            return set()
        if not self.shows_values:
            return self.rivals.fastest(results[0].graph) if self.rivals else set()
        answers = {
            r.algorithm: AnswerValues(*np.array([[abs(r.excess)], [r.deviation], [r.calls]], float))
            for r in results
            if r.is_trusted and r.excess is not None
        }
        return best_answers(answers)

    def table(self) -> Table:
        """Lay the results out for readers."""
        first, lines = self.results[0], self.lines
        labels = self.labels.for_values() if self.shows_values else self.labels
        value_name = labels.values.get(first.problem) or "value"
        generated = all(line.first.generator != FILE for line in lines)
        names = name_instances(
            [line.first for line in lines], self._paths, labels.shared if generated else ""
        )
        facts = [*names.items(), *self._facts(value_name).items()]
        rows = [
            TableRow([*known, *(self._entry(line, name) for name in self.algorithms)])
            for line, *known in zip(lines, *(entries for _, entries in facts), strict=True)
        ]
        blanks = [Entry()] * (len(facts) - 1)
        for name, entries in self._totals():
            rows.append(TableRow([Entry(name), *blanks, *entries], total=True))
        titles = [title for title, _ in facts[1:]]
        titles += (labels.entry(short(name), [name]).text for name in self.algorithms)
        figure = f"Mean {value_name}" if self.shows_values else f"Median {labels.unit.noun}"
        names_repeat = len({*zip(*names.values(), strict=True)}) < len(lines)
        return Table(
            labels.title(f"{first.problem} by instance", first.site, generated=generated),
            [Column("instance", align="left"), *map(Column, titles)],
            rows,
            f"{figure} per call. The best is bold, with all that are within the noise of it.",
            [*labels.notes(self.algorithms), *self._notes(rows)],
            mark_best=True,
            repeated=len(names) - 1 + (names_repeat and "n" in titles),
            label=labels.title(f"instances {first.problem}", first.site),
        )

    def _facts(self, value_name: str) -> dict[str, list[Entry]]:
        """Give the columns of what is known of each instance."""
        lines = self.lines
        facts = {
            "n": [count_entry(line.first.n) for line in lines],
            "m": [count_entry(line.first.m) for line in lines],
            "optimum": [_known(line.optimum) for line in lines],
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
        text = mean_value(figure) if self.shows_values else self.labels.unit.write(figure)
        if result.answered is not None and result.answered < 1:
            text += f" ({share(result.answered)})"
        return value_entry(text, figure, tone)

    def _figure(self, result: Measurement | None) -> Value | None:
        if result is None:
            return None
        return result.value if self.shows_values else result.cost

    def _totals(self) -> Iterator[tuple[str, list[Entry]]]:
        if any(line.winners for line in self.lines):
            wins = (sum(name in line.winners for line in self.lines) for name in self.algorithms)
            yield "wins", [*map(count_entry, wins)]
        if not self.shows_values:
            if lines := [line for line in self.lines if line.winners]:
                yield "mean ratio", [_mean_ratio(lines, name) for name in self.algorithms]
            return
        known = [line for line in self.lines if line.first.best is not None]
        sets = grouped(known, lambda line: line.first.best == 0)
        for absolute, lines in sorted(sets.items()):
            name = "mean gap, best = 0" if absolute and len(sets) > 1 else "mean gap"
            yield name, [_mean_gap(lines, name, absolute=absolute) for name in self.algorithms]

    def _notes(self, rows: Sequence[TableRow]) -> Iterator[str]:
        totals = [entry.text for row in rows if row.total for entry in row.entries]
        if any(
            r.status == "ok" and r.answered is not None and r.answered < 1 for r in self.results
        ):
            yield "(%) the share of the calls that had an answer in time"
        if any(text.startswith("(") for text in totals):
            yield "( ) the mean of only the instances that it answered"
        if not self.shows_values and any(line.winners for line in self.lines):
            yield "mean ratio: the geometric mean of the ratios to the best on each instance"
        if any("~" in entry.text for row in rows for entry in row.entries[1:]):
            optimises = any(line.first.best is not None for line in self.lines)
            unproven = sum(not line.first.settled for line in self.lines)
            yield unproven_note(unproven, len(self.lines), optimises=optimises)

    def columns(self) -> dict[str, list[Any]]:
        """Lay the results out for programs, with full names and nothing rounded."""
        firsts = [line.first for line in self.lines]
        measure = "value" if self.shows_values else self.labels.unit.column
        names = ("site", "problem", "generator", "params", "setting", "seed", "n", "m")
        columns = {name: [getattr(first, name) for first in firsts] for name in names}
        columns["optimum"] = [line.optimum for line in self.lines]
        columns["measure"] = [measure] * len(firsts)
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
    results = (line.results.get(algorithm) for line in lines)
    found = (r.excess if absolute else r.gap for r in results if r and r.is_trusted)
    if not (gaps := [gap for gap in found if gap is not None]):
        return Entry()
    proven = all(line.first.settled for line in lines)
    text = format_gap(fmean(gaps), absolute=absolute, proven=proven)
    return Entry(text if len(gaps) == len(lines) else f"({text})", fmean(gaps))


def _mean_ratio(lines: Sequence[_InstanceResults], algorithm: str) -> Entry:
    ratios = [
        result.cost / min(line.results[name].cost or math.inf for name in line.winners)
        for line in lines
        if (result := line.results.get(algorithm)) and result.is_trusted and result.cost
    ]
    if not ratios:
        return Entry()
    text = f"{factor(geometric_mean(ratios))}×"
    return Entry(text if len(ratios) == len(lines) else f"({text})", geometric_mean(ratios))
