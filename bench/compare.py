"""Comparing two results files, instance by instance."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from .results.read import read_records
from .results.records import FILE, GENERATE, Header, Row
from .stats.changes import (
    Cell,
    Comparison,
    Match,
    Reading,
    Rules,
    Subject,
    differences,
    judge,
    nothing_compared,
)
from .stats.ratios import drifting_change

_Pair = tuple[Row, Row]
_READING_A_FILE = f"{GENERATE}/{FILE}"  # timed once and outside a worker, which is no evidence


@dataclass(frozen=True)
class Stored:
    """A results file."""

    name: str
    header: Header
    rows: Sequence[Row]

    @classmethod
    def read(cls, path: Path) -> "Stored":
        """Read the rows that can be compared."""
        header, rows = read_records(path)
        return cls(str(path), header, [row for row in rows if row.algorithm != _READING_A_FILE])

    @property
    def algorithms(self) -> set[str]:
        """The algorithms and generators that have a row."""
        return {row.algorithm for row in self.rows}


def compare(base: Stored, new: Stored, threshold: float, drift: float) -> Comparison:
    """Judge every algorithm and generator on the graphs that both runs gave it."""
    timeout = new.header.suite.get("timeout")
    rules = Rules(threshold, timeout if isinstance(timeout, int | float) else math.inf, drift)
    matched = list(_matched(base.rows, new.rows))
    grouped: dict[Subject, list[_Pair]] = defaultdict(list)
    for before, after in matched:
        if "skipped" not in (before.status, after.status):
            subject = Subject(after.algorithm, after.generator, after.params, after.n)
            grouped[subject].append((before, after))
    cells = [_cell(subject, pairs, len(grouped), rules) for subject, pairs in grouped.items()]
    # Every run times its generators, but they are not what it was made for.
    solving = [cell for cell in cells if not cell.subject.algorithm.startswith(f"{GENERATE}/")]
    if not any(cell.compared for cell in solving) and not any(cell.regression for cell in cells):
        raise nothing_compared([_why_nothing(base, new)], solving)
    added, removed = new.algorithms - base.algorithms, base.algorithms - new.algorithms
    warnings = [*_circumstances(base, new), *_unmatched(base, new, matched)]
    return Comparison(base.name, new.name, rules, cells, sorted(added), sorted(removed), warnings)


def _matched(base: Sequence[Row], new: Sequence[Row]) -> Iterator[_Pair]:
    """Match by the graph's fingerprint, or by its recipe where a graph could not be built."""
    by_key = {row.key: row for row in base}
    by_graph = {(row.algorithm, row.instance): row for row in base if row.instance}
    for row in new:
        namesake = by_key.get(row.key)
        if namesake and (
            namesake.instance == row.instance or not (namesake.instance and row.instance)
        ):
            yield namesake, row
        elif twin := by_graph.get((row.algorithm, row.instance or "")):
            yield twin, row


def _cell(subject: Subject, pairs: Sequence[_Pair], cells: int, rules: Rules) -> Cell:
    matches = [Match(after.seed, _reading(before), _reading(after)) for before, after in pairs]
    timed = [pair for pair, match in zip(pairs, matches, strict=True) if match.timed]
    change = None
    if timed:
        error = math.hypot(*(_error_of_median(row) for pair in timed for row in pair)) / len(timed)
        log_ratios = [match.log_ratio for match in matches if match.timed]
        change = drifting_change(log_ratios, error, rules.drift or 0.0, cells)
    return judge(subject, matches, change, 1, rules)


def _reading(row: Row) -> Reading:
    return Reading(row.status, row.seconds or math.nan, row.peak_bytes, row.message)


def _error_of_median(row: Row) -> float:
    """Estimate it for the logarithm, from the median absolute deviation of normal samples."""
    logs = [math.log(sample) for sample in row.samples] or [0.0]
    centre = median(logs)
    return 1.253 * 1.483 * median(abs(each - centre) for each in logs) / math.sqrt(len(logs))


def _why_nothing(base: Stored, new: Stored) -> str:
    for run in base, new:
        if not run.rows:
            return f"{run.name} holds no measurement"
    if all(name.startswith(f"{GENERATE}/") for name in base.algorithms & new.algorithms):
        return f"{base.name} and {new.name} have no algorithm in common"
    return f"no algorithm ran on the same graph in {base.name} and in {new.name}"


def _circumstances(base: Stored, new: Stored) -> Iterator[str]:
    was, now = (
        " and ".join(
            sorted({row.machine or str(run.header.machine.get("name")) for row in run.rows})
        )
        for run in (base, new)
    )
    hardware = differences(_hardware(base.header), _hardware(new.header))
    names = differences({"name": was}, {"name": now})
    if changed := ", ".join(filter(None, (names, hardware))):
        yield f"The machines differ, which no interval allows for: {changed}."
    if changed := differences(base.header.versions, new.header.versions):
        yield f"The versions differ: {changed}."
    if changed := differences(_settings(base.header), _settings(new.header)):
        yield f"The settings differ: {changed}."


def _hardware(header: Header) -> dict[str, object]:
    return {key: header.machine.get(key) for key in ("cpu", "cores", "system")}


def _settings(header: Header) -> dict[str, object]:
    limits = {key: header.suite[key] for key in ("timeout", "memory_limit") if key in header.suite}
    return limits | {"jobs": header.jobs}


def _unmatched(base: Stored, new: Stored, matched: Sequence[_Pair]) -> Iterator[str]:
    shared = base.algorithms & new.algorithms
    was, now = ({row.instance for row in run.rows} - {None} for run in (base, new))
    if was != now:
        yield (
            f"The instances differ: {len(was & now):,} in both runs, {len(was - now):,} only in "
            f"{base.name} and {len(now - was):,} only in {new.name}. Only the first are compared."
        )
    kept = {(row.algorithm, row.instance) for row, after in matched if after.status != "skipped"}
    lost = {
        row.algorithm
        for row in base.rows
        if row.status == "ok" and row.instance in now and (row.algorithm, row.instance) not in kept
    }
    if lost & shared:
        names = ", ".join(sorted(lost & shared))
        yield f"{new.name} skipped or lacks measurements that {base.name} has: {names}."
