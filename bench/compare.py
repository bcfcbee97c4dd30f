"""Comparing two results files, instance by instance."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from statistics import median

from ..core.errors import InputError
from .results.columns import to_frame
from .results.file import read_records
from .results.reasons import FINDINGS
from .results.records import FILE, GENERATE, PROCESS_NOISE, RUN_DRIFT, Header, Row, Value
from .stats.changes import CellChange, CellKey, Comparison, Observation, Pair, Rules, differences
from .stats.decisions import compare_values, decide_cell, nothing_compared
from .stats.intervals import COUNT_MARGIN, CostRatio, drifting_ratio
from .stats.noise import Noise, run_noise

_Matched = tuple[Row, Row]
_READING_A_FILE = f"{GENERATE}/{FILE}"  # timed once and outside a worker, which is no evidence
# For a run that has not measured its own. The largest difference seen is read as 2.5 σ.
_ASSUMED_NOISE = Noise(math.log1p(PROCESS_NOISE) / 2.5 / math.sqrt(2), 10**6)


@dataclass(frozen=True)
class ResultsFile:
    """A run, as it was stored."""

    name: str
    header: Header
    rows: Sequence[Row]

    @classmethod
    def read(cls, path: Path) -> "ResultsFile":
        """Read the rows that can be compared."""
        header, rows = read_records(path)
        return cls(str(path), header, [row for row in rows if row.algorithm != _READING_A_FILE])

    @property
    def algorithms(self) -> set[str]:
        """The algorithms and generators that have a row."""
        return {row.algorithm for row in self.rows}

    @cached_property
    def noise(self) -> Noise | None:
        """How its times differ between processes, if it has recorded enough to tell."""
        return run_noise(to_frame(self.rows))


def compare(
    base: ResultsFile, new: ResultsFile, threshold: float | None = None, drift: float | None = None
) -> Comparison:
    """Decide every algorithm and generator on the graphs that both runs gave it."""
    if (metric := new.header.metric) != base.header.metric:
        raise InputError(f"{base.name} measured {base.header.metric}, but {new.name} {metric}")
    usual = RUN_DRIFT if metric == "time" else 0.0
    rules = Rules.of(metric, threshold, usual if drift is None else drift)
    matched = list(_matched(base.rows, new.rows))
    grouped: dict[CellKey, list[_Matched]] = defaultdict(list)
    for before, after in matched:
        if "skipped" not in (before.status, after.status):
            grouped[_key(after)].append((before, after))
    cells = [_cell(key, rows, (base, new), len(grouped), rules) for key, rows in grouped.items()]
    cells += _added_and_broken(base, new, rules)
    # Every run times its generators, but they are not what it was made for.
    solving = [cell for cell in cells if not cell.key.algorithm.startswith(f"{GENERATE}/")]
    if not any(cell.compared for cell in solving) and not any(cell.regression for cell in cells):
        raise nothing_compared([_why_nothing(base, new)], solving)
    added, removed = sorted(new.algorithms - base.algorithms), base.algorithms - new.algorithms
    warnings = [*_circumstances(base, new), *_unmatched(base, new, matched)]
    notes = list(_noise_notes((base, new), cells, rules))
    return Comparison(base.name, new.name, rules, cells, added, sorted(removed), warnings, notes)


def _added_and_broken(base: ResultsFile, new: ResultsFile, rules: Rules) -> list[CellChange]:
    """Give the cells in which an algorithm that only the new run has is wrong or crashes."""
    known, failed = base.algorithms, defaultdict(list)
    for row in new.rows:
        if row.algorithm not in known and row.status in FINDINGS:
            seen = Observation(row.status, message=row.message)
            failed[_key(row)].append(Pair(row.seed, Observation("absent"), seen))
    return [decide_cell(key, pairs, None, None, 1, rules) for key, pairs in failed.items()]


def _key(row: Row) -> CellKey:
    return CellKey(row.algorithm, row.generator, row.params, row.n, row.data)


def _matched(base: Sequence[Row], new: Sequence[Row]) -> Iterator[_Matched]:
    """Match by graph and vertex data, or by the recipe where a graph could not be built."""
    by_key = {row.key: row for row in base}
    by_input = {(row.algorithm, _input(row)): row for row in base if row.instance}
    for row in new:
        if (namesake := by_key.get(row.key)) and not _got_other_inputs(namesake, row):
            yield namesake, row
        elif twin := by_input.get((row.algorithm, _input(row))):
            yield twin, row


def _got_other_inputs(base: Row, new: Row) -> bool:
    """Tell whether two rows of one name differ in input. A failed row may lack a part of it."""
    parts = zip(_input(base), _input(new), strict=True)
    is_whole = base.status == new.status == "ok"
    return any(was != now and (is_whole or (was and now)) for was, now in parts)


def _input(row: Row) -> tuple[str | None, ...]:
    """Identify what an algorithm was given: the graph and its vertex data."""
    return row.instance, row.data, row.data_fingerprint


def _cell(
    key: CellKey, rows: Sequence[_Matched], runs: Sequence[ResultsFile], cells: int, rules: Rules
) -> CellChange:
    header, problem = runs[-1].header, rows[0][1].problem
    timeout = header.suite.get("timeout")
    limit = timeout if isinstance(timeout, int | float) and timeout > 0 else math.inf
    pairs = [
        Pair(both[1].seed, *(_observation(row, limit, rules) for row in both)) for both in rows
    ]
    right = [both for both, pair in zip(rows, pairs, strict=True) if pair.ok]
    logs = [math.log(pair.new.cost / pair.base.cost) for pair in pairs if pair.ok]
    ratio = _ratio(logs, right, runs, cells, rules) if right else None
    answers = [_values(*both) for both in right]
    name = header.values.get(problem, "")
    better = header.better.get(problem) or runs[0].header.better.get(problem)
    values = compare_values(answers, 1 / cells, name, better, exact=rows[0][1].exact)
    return decide_cell(key, pairs, ratio, values, 1, rules)


def _values(base: Row, new: Row) -> list[tuple[Value, Value]]:
    """Pair the values of all checked calls, or else those of the first."""
    if base.values and new.values:
        return list(zip(base.values, new.values, strict=False))
    return [] if base.value is None or new.value is None else [(base.value, new.value)]


def _observation(row: Row, timeout: float, rules: Rules) -> Observation:
    seconds = row.seconds or 0.0
    cost = seconds if rules.metric == "time" else max(row.instructions or 0.0, 1.0)
    return Observation(row.status, cost, row.peak_bytes, row.message, seconds / timeout)


def _ratio(
    logs: Sequence[float],
    rows: Sequence[_Matched],
    runs: Sequence[ResultsFile],
    cells: int,
    rules: Rules,
) -> CostRatio:
    """Give a cell's ratio, with the noise of its samples, of the processes and of the drift.

    All instances of a run meet the same processes, so more of them do not reduce that noise.
    """
    drift = rules.drift or 0.0
    if rules.metric == "instructions":
        return drifting_ratio(logs, 0.0, 0.0, _ASSUMED_NOISE.freedom, drift + COUNT_MARGIN, cells)
    noises = [run.noise or _ASSUMED_NOISE for run in runs]
    processes = [
        max(len({name for row in side for name in row.processes}), 1) if run.noise else 1
        for run, side in zip(runs, zip(*rows, strict=True), strict=True)
    ]
    between = math.sqrt(sum(n.sigma**2 / count for n, count in zip(noises, processes, strict=True)))
    within = math.hypot(*(_error_of_median(row) for both in rows for row in both)) / len(rows)
    freedom = min(noise.freedom for noise in noises)
    return drifting_ratio(logs, within, between, freedom, drift, cells)


def _noise_notes(
    runs: Sequence[ResultsFile], cells: Sequence[CellChange], rules: Rules
) -> Iterator[str]:
    """Say what is known of the noise, and which slowdown it can hide."""
    if rules.metric != "time" or not any(row.processes for run in runs for row in run.rows):
        return
    for run in runs:
        if run.noise:
            yield f"In {run.name}, a time varies by {run.noise.sigma:.1%} between processes."
        else:
            yield f"{run.name} has not recorded its noise, so {PROCESS_NOISE:.0%} is assumed."
    if widths := [cell.ratio.high / cell.ratio.estimate for cell in cells if cell.ratio]:
        hidden = median(widths) * (1 + rules.threshold) - 1
        amount = f"of less than {hidden:.0%}" if hidden < 10 else "of any size"
        yield f"In a typical cell, these runs cannot tell a slowdown {amount} from noise and drift."


def _error_of_median(row: Row) -> float:
    """Estimate the standard error of a row's log time, from the median absolute deviation."""
    logs = [math.log(sample) for sample in row.samples] or [0.0]
    centre = median(logs)
    return 1.253 * 1.483 * median(abs(log - centre) for log in logs) / math.sqrt(len(logs))


def _why_nothing(base: ResultsFile, new: ResultsFile) -> str:
    for run in base, new:
        if not run.rows:
            return f"{run.name} holds no measurement"
    if all(name.startswith(f"{GENERATE}/") for name in base.algorithms & new.algorithms):
        return f"{base.name} and {new.name} have no algorithm in common"
    if _with_other_data(base, new):
        return f"the vertex data differs between {base.name} and {new.name}"
    return f"no algorithm ran on the same graph in {base.name} and in {new.name}"


def _circumstances(base: ResultsFile, new: ResultsFile) -> Iterator[str]:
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


def _unmatched(base: ResultsFile, new: ResultsFile, matched: Sequence[_Matched]) -> Iterator[str]:
    shared = base.algorithms & new.algorithms
    was, now = ({(r.instance, r.data) for r in run.rows if r.instance} for run in (base, new))
    if was != now:
        yield (
            f"The instances differ: {len(was & now):,} in both runs, {len(was - now):,} only in "
            f"{base.name} and {len(now - was):,} only in {new.name}. Only the first are compared."
        )
    kept = {row.key for row, after in matched if after.status != "skipped"}
    lost = {
        row.algorithm
        for row in base.rows
        if row.status == "ok" and (row.instance, row.data) in now and row.key not in kept
    }
    if lost & shared:
        names = ", ".join(sorted(lost & shared))
        yield f"{new.name} skipped or lacks measurements that {base.name} has: {names}."
    if other := _with_other_data(base, new):
        yield f"The vertex data differs on the same graphs, which are not compared: {other}."


def _with_other_data(base: ResultsFile, new: ResultsFile) -> str:
    """Name the algorithms that got the same graph in both runs, but never with the same data."""
    was, now = (
        {(row.algorithm, *_input(row)) for row in run.rows if row.data_fingerprint}
        for run in (base, new)
    )
    graphs = {given[:2] for given in was} & {given[:2] for given in now}
    graphs -= {given[:2] for given in was & now}
    return ", ".join(sorted({str(algorithm) for algorithm, _ in graphs}))
