"""How algorithms compare over all instances: by cost or by value, or group by group."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean
from typing import TypeVar

from ...bench.results.records import SMALLEST_MEMORY
from ...bench.stats.grouping import key_label
from ...bench.stats.quality import QualityRank
from ...bench.stats.ranking import SpeedRank
from ...bench.stats.summary import grouped
from ..analysis import Report
from ..document import Column, Entry, Table, TableRow, Tone
from .reversals import reversal_lines
from .wording import (
    FEW_CALLS,
    Labels,
    contradict,
    coverage,
    factor,
    format_gap,
    format_memory,
    mean_value,
    natural,
    rank_entry,
    share,
    short,
    unproven_note,
    value_entry,
)

_Rank = TypeVar("_Rank", SpeedRank, QualityRank)

_TITLES = ("rank", "ratio", "95% interval", "shared", "failed", "within 2×", "peak memory")
_BOUNDS = "≥, ≤ a bound: a timeout counts as its limit, and a cost near 0 as the least that shows"
_TIE = "= no winner: the difference is within noise, or varies too much by instance"


def ranking_tables(report: Report) -> Iterator[Table]:
    """Tabulate the ranks of the exact algorithms, with a table for each machine or cluster."""
    labels, sites = report.labels, grouped(report.speeds, lambda row: row.site)
    cost = "" if report.ranked_by.is_time and not report.y else f" in {report.ranked_by.noun}"
    for site, rows in sites.items():
        baselines = " or ".join(sorted({row.baseline for row in rows} - {""}))
        if baselines and not all(row.baseline for row in rows):
            baselines += ", or else the leader"
        notes = labels.notes(row.algorithm for row in rows)
        if report.by:
            columns, lines = _side_by_side(rows, partial(_speed_entries, labels=labels), "ratio")
            notes += _speed_notes(rows, intervals=False)
        else:
            titles = [title for title in _TITLES if title != "shared" or _partly_shared(rows)]
            columns = [*map(Column, titles)]
            lines = []
            for row in rows:
                entries = _speed_entries(row, labels)
                shown = [entries[title] for title in ("algorithm", *titles)]
                lines.append(TableRow(shown, _heading(row)))
            notes += [*_speed_notes(rows), *_reversals(report, "ranking", site)]
        yield Table(
            _title("ranking", report) + (f", on {site}" if len(sites) > 1 else ""),
            [Column("algorithm", align="left"), *columns],
            lines,
            f"By fewest failures, then by the geometric mean of the ratios{cost} to "
            f"{baselines or 'the leader'}{', ' + _coverage(rows, report) if report.by else ''}.",
            notes,
            group_title="problem",
        )


def _title(subject: str, report: Report) -> str:
    return f"{subject}, by {', '.join(report.by)}" if report.by else subject


def _heading(row: SpeedRank | QualityRank) -> str:
    """Name the algorithms among which one is ranked."""
    if isinstance(row, SpeedRank):
        among = row.problem
    else:
        among = "where the best value is 0" if row.absolute else ""
    return ", ".join(filter(None, [among, row.given and f"given {row.given}"]))


def _reversals(report: Report, table: str, site: str, problem: str = "") -> Iterator[str]:
    own = [found for found in report.reversals if (found.table, found.site) == (table, site)]
    return reversal_lines([found for found in own if problem in ("", found.problem)], report.labels)


def _side_by_side(
    rows: Sequence[_Rank], entries_of: Callable[[_Rank], dict[str, Entry]], figure: str
) -> tuple[list[Column], list[TableRow]]:
    """Give each value of the first key a column of ranks and one of figures.

    The other keys make groups of rows. In each, the best mean rank comes first.
    """

    def span(row: _Rank) -> str:
        return key_label(*next(iter(row.keys.items())))

    def heading(row: _Rank) -> str:
        others: list[str] = [key_label(*key) for key in row.keys.items()][1:]
        return ", ".join(filter(None, [_heading(row), *others]))

    spans, lines = sorted(set(map(span, rows)), key=natural), []
    headings = grouped(rows, heading)
    for group in sorted(headings, key=natural):
        algorithms = grouped(headings[group], lambda row: row.algorithm).values()
        for own in sorted(algorithms, key=_mean_rank):
            entries = {span(row): entries_of(row) for row in own}
            name = entries[span(own[0])]["algorithm"]
            shown: list[Entry] = [
                entries.get(s, {}).get(t, Entry()) for s in spans for t in ("rank", figure)
            ]
            lines.append(TableRow([name, *shown], group))
    return [Column(title, span) for span in spans for title in ("rank", figure)], lines


def _coverage(rows: Sequence[SpeedRank | QualityRank], report: Report) -> str:
    """Say what a group's rank pools: all that its cells do, and the axis."""
    problems, axis = {row.problem for row in rows}, report.axis
    cells = [cell for cell in report.points if cell.problem in problems]
    pooled: dict[str, int] = {}
    for name, amount in {pair for cell in cells for pair in cell.pooled}:
        pooled[name] = max(amount, pooled.get(name, 0))
    if axis.owner != "algorithm":
        lines = grouped(cells, lambda cell: (cell.problem, cell.group or cell.family)).values()
        pooled[axis.name] = max(len({cell.x for cell in line}) for line in lines)
    instances = [row.attempted if isinstance(row, SpeedRank) else row.instances for row in rows]
    return coverage(instances, sorted(pair for pair in pooled.items() if pair[1] > 1))


def _mean_rank(rows: Sequence[SpeedRank | QualityRank]) -> tuple[float, str]:
    ranks = [row.rank for row in rows if row.rank is not None]
    return fmean(ranks) if ranks else math.inf, rows[0].algorithm


def _speed_entries(row: SpeedRank, labels: Labels) -> dict[str, Entry]:
    name = labels.entry(short(row.algorithm), [row.algorithm])
    rank = rank_entry(row.rank, tied=row.tied)
    failed = Entry(
        f"{row.failed:,}/{row.attempted:,}",
        row.failed / row.attempted,
        "warning" if row.failed else "muted",
    )
    ratio = interval = shared = within = memory = Entry()
    if row.ratio is not None and (row.rank is not None or row.baseline):
        ratio, interval = _ratio_entries(row.ratio, row.low, row.high, rank.tone)
        shared = Entry(f"{row.shared:,}", row.shared)
    if row.within_2x is not None:
        within = Entry(share(row.within_2x), row.within_2x)
    if (peak := row.peak_bytes) is not None:
        if not row.failed:
            memory = Entry(format_memory(peak), peak)
        elif peak >= SMALLEST_MEMORY:
            memory = Entry(f"≥{format_memory(peak)}", peak)
    entries = (name, rank, ratio, interval, shared, failed, within, memory)
    return dict(zip(("algorithm", *_TITLES), entries, strict=True))


def _ratio_entries(
    mean: float, low: float | None, high: float | None, tone: Tone
) -> tuple[Entry, Entry]:
    if low == 0 and high == math.inf:
        return Entry("?", tone="muted"), Entry()
    sign = "≥" if high == math.inf else "≤" if low == 0 else ""
    ratio = Entry(f"{sign}{factor(mean)}×", mean, tone)
    if low is None or high is None or low == high or not 0.1 < (low or high) / mean < 10:
        return ratio, Entry()
    # Near 1, another digit shows on which side the interval ends.
    end = "{:.2f}".format if 0.1 <= (low or high) < 1.2 else factor
    interval = f"{sign}{end(low or high)}" if sign else f"{end(low)}–{end(high)}"
    return ratio, Entry(interval, low, "muted")


def _partly_shared(rows: Sequence[SpeedRank]) -> bool:
    problems = grouped((row for row in rows if row.rank is not None), _heading)
    return any(
        min(row.shared for row in ranked) < max(row.attempted for row in ranked)
        for ranked in problems.values()
    )


def _speed_notes(rows: Sequence[SpeedRank], *, intervals: bool = True) -> list[str]:
    ranked = [row for row in rows if row.rank is not None]
    trusted = [row for row in rows if not (row.ever_wrong or row.beaten or row.disputed)]
    notes = {
        _TIE: any(row.tied for row in ranked),
        _BOUNDS: any(row.low == 0 or row.high == math.inf for row in ranked),
        "No interval is given where the instances are too few or too unlike.": intervals
        and any(row.low is None or row.high is None for row in ranked),
        "– no exact rival, or no instance on which to compare": len(trusted) > len(ranked),
        "shared: the instances behind the ratio": intervals and _partly_shared(rows),
    }
    return [note for note, needed in notes.items() if needed]


def _lacks_answers(row: QualityRank) -> bool:
    return row.gap is not None and row.answered < row.instances


def _lacks_calls(row: QualityRank) -> bool:
    return row.share_answered is not None and row.share_answered < 1


_RANK_NOTES: dict[str, Callable[[QualityRank], bool]] = {
    "= no winner: the mean gaps are equal, or within the noise": lambda row: row.tied,
    FEW_CALLS: lambda row: row.few_calls,
    "( ) it lacks answers, so it ranks lower; its {} is scaled to all instances": _lacks_answers,
}
_QUALITY_NOTES: dict[str, Callable[[QualityRank], bool]] = {
    "unbeaten: nothing is better in both the gap and the {}": lambda row: row.unbeaten,
    "spread: the standard deviation of the gap between the calls on an instance": (
        lambda row: bool(row.spread)
    ),
    "answered: the share of the calls that had an answer in time": _lacks_calls,
    **_RANK_NOTES,
}


def quality_tables(report: Report, *, brief: bool = False) -> Iterator[Table]:
    """Tabulate the gaps of each problem.

    In `brief`, only where heuristics compete and the overview does not say enough: there are
    groups, no algorithm is exact, or some instances have a best value of 0 and others do not.
    """
    for (site, problem), rows in grouped(report.qualities, lambda r: (r.site, r.problem)).items():
        exact = any(row.exact and row.proven for row in rows) and not report.by
        lone = len({row.algorithm for row in rows}) == 1
        if brief and (exact or lone) and len({row.absolute for row in rows}) == 1:
            continue
        table = _quality_by_group(rows, report) if report.by else _quality_table(rows, report)
        reversed_on = [] if brief or report.by else _reversals(report, "quality", site, problem)
        yield replace(table, notes=[*table.notes, *_unproven(rows), *reversed_on])


def _notes_that_apply(
    notes: dict[str, Callable[[QualityRank], bool]], rows: Sequence[QualityRank], labels: Labels
) -> list[str]:
    needed = (note for note, applies in notes.items() if any(map(applies, rows)))
    return [note.format(labels.unit.noun) for note in needed]


def _unproven(rows: Sequence[QualityRank]) -> Iterator[str]:
    sets = {(row.group, row.absolute): row for row in reversed(rows)}.values()
    if unproven := sum(row.unproven for row in sets):
        bounded = sum(row.bounded for row in sets)
        yield unproven_note(unproven, sum(row.instances for row in sets), bounded=bounded)


def _quality_by_group(rows: Sequence[QualityRank], report: Report) -> Table:
    first, labels = rows[0], report.labels.for_values()
    columns, lines = _side_by_side(rows, partial(_quality_entries, labels=labels), "gap")
    notes = labels.notes(row.algorithm for row in rows)
    notes += _notes_that_apply(_RANK_NOTES, rows, labels)
    return Table(
        labels.title(_title(f"{first.problem} by quality", report), first.site),
        [Column("algorithm", align="left"), *columns],
        lines,
        f"Mean gap, {_coverage(rows, report)}.",
        notes,
        "instances",
        label=labels.title(f"quality {first.problem}", first.site),
    )


def _quality_table(rows: Sequence[QualityRank], report: Report) -> Table:
    first, labels = rows[0], report.labels
    misleads = any(map(_values_mislead, grouped(rows, _heading).values()))
    baseline = report.grouping.baselines.get(first.problem)
    titles = {"rank": "rank", "gap": "gap"}
    if any(row.spread for row in rows):
        titles["spread"] = "spread"
    if not misleads:
        titles["value"] = labels.values.get(first.problem) or "value"
    if any(map(_lacks_calls, rows)):
        titles["answered"] = "answered"
    titles |= {"at best": "at best", "cost": labels.unit.noun}
    titles |= {"ratio": "ratio"} if baseline else {}
    titles |= {"unbeaten": "unbeaten"}
    bases = {row.absolute: row.cost for row in rows if row.algorithm == baseline}
    others = "where the best value is not 0" if any(row.absolute for row in rows) else ""
    lines = []
    for row in rows:
        entries = _quality_entries(row, labels)
        if row.cost and (base := bases.get(row.absolute)):
            entries["ratio"] = Entry(f"{factor(row.cost / base)}×", row.cost / base)
        shown = [entries.get(key, Entry()) for key in ("algorithm", *titles)]
        lines.append(TableRow(shown, _heading(row) or others))
    notes = labels.notes(row.algorithm for row in rows)
    notes += _notes_that_apply(_QUALITY_NOTES, rows, labels)
    if baseline:
        notes.append(f"ratio: of the {labels.unit.noun}, to that of {short(baseline)}")
    if misleads:
        notes.append("No mean value is shown, since the large instances would outweigh the others.")
    means = "Mean gap" if misleads else "Mean gap and value"
    return Table(
        labels.title(f"{first.problem} by quality", first.site),
        [Column("algorithm", align="left"), *map(Column, titles.values())],
        lines,
        f"{means}, answers that reach the best value, and typical {labels.unit.noun}.",
        notes,
        "instances",
    )


def _values_mislead(rivals: Sequence[QualityRank]) -> bool:
    complete = (row for row in rivals if not _lacks_answers(row))
    return contradict(
        (row.value, row.gap) for row in complete if row.value is not None and row.gap is not None
    )


def _quality_entries(row: QualityRank, labels: Labels) -> dict[str, Entry]:
    entries = {"algorithm": labels.entry(short(row.algorithm), [row.algorithm])}
    entries["rank"] = rank_entry(row.rank, tied=row.tied)
    if row.share_answered is not None:
        tone: Tone = "warning" if _lacks_calls(row) else "plain"
        entries["answered"] = Entry(share(row.share_answered), row.share_answered, tone)
    if row.gap is None or row.value is None:
        return entries
    form = "({})" if _lacks_answers(row) else "{}"
    error = row.error if row.absolute else row.gap_error
    gap = format_gap(row.gap, absolute=row.absolute, proven=row.proven, error=error)
    entries["gap"] = Entry(form.format(gap), row.gap)
    entries["value"] = value_entry(form.format(mean_value(row.value, row.error)), row.value)
    entries["at best"] = Entry(f"{row.at_best:,}/{row.instances:,}", row.at_best / row.instances)
    if row.spread is not None:
        spread = format_gap(row.spread, absolute=row.absolute, proven=True).replace("+", "±")
        entries["spread"] = Entry(spread, row.spread, "muted")
    if row.cost is not None:
        entries["cost"] = Entry(form.format(labels.unit.write(row.cost)), row.cost)
    if row.unbeaten:
        entries["unbeaten"] = Entry("yes", 1, "best")
    return entries
