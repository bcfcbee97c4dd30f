"""The gate's loop: rounds of measurement, each in new processes, until the cells are decided.

A *series* is one algorithm on one instance, and a cell has one for each of its instances. In a
round, the two versions take turns on each series of the cells that are still undecided.
"""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from statistics import median

from ..measure.jobs import Job
from ..measure.samples import Sample
from ..results.records import Metric, Value
from ..stats.changes import CellChange, CellKey, Observation, Pair, Rules
from ..stats.decisions import compare_values, decide_cell
from ..stats.intervals import FIRST_LOOK, CostRatio, Totals, counted_ratio, error_share, timed_ratio
from ..worker.protocol import Failure
from .versions import NEW

_LEAST_BUDGET = 30.0  # seconds
_BUDGET_FACTOR = 3  # times what the first rounds took


@dataclass(frozen=True)
class StopRule:
    """How long to go on with cells that are undecided."""

    budget: float | None = None  # seconds for the rounds after the first test
    screen: bool = False  # whether to stop as soon as an estimate is within half the threshold


@dataclass(frozen=True, eq=False)
class PairedSeries:
    """One algorithm on one instance: each version's job, or its failure to build the instance."""

    key: CellKey
    seed: int
    jobs: Sequence[Job | Failure | None]  # None for a base that lacks the algorithm


@dataclass(frozen=True)
class Round:
    """What one pair of processes gave for a series."""

    pair: Pair
    turns: Sequence[Totals] = ()
    values: Sequence[tuple[Value, Value]] = ()  # of both answers, on each labelling that both got
    failure: Failure | None = None  # of the new version
    samples: Sequence[Sample] = ()  # of both versions


Evidence = Mapping[PairedSeries, Sequence[Round]]  # the rounds so far, of each series of a cell
MeasureRound = Callable[[Sequence[PairedSeries], int], Mapping[PairedSeries, Round]]


def run_rounds(
    series: Sequence[PairedSeries],
    measure: MeasureRound,
    rules: Rules,
    stop_rule: StopRule,
    clock: Callable[[], float] = time.monotonic,
) -> list[tuple[CellChange, Evidence]]:
    """Measure the undecided cells round by round, until none is left or the budget ends.

    `measure` is given some series and the round's number. A series ends with its first failure.
    """
    evidence: dict[CellKey, dict[PairedSeries, list[Round]]] = {}
    for paired in series:
        evidence.setdefault(paired.key, {})[paired] = []
    changes: dict[CellKey, CellChange] = {}
    start, deadline, number = clock(), math.inf, 0
    while series and clock() < deadline:
        number += 1
        rounds = measure(series, number)
        for paired, taken in rounds.items():
            evidence[paired.key][paired].append(taken)
        for key in {paired.key for paired in series}:
            changes[key] = _change(evidence[key], len(evidence), rules)
        series = [
            paired
            for paired in series
            if rounds[paired].pair.ok and not _is_decided(changes[paired.key], rules, stop_rule)
        ]
        if number == FIRST_LOOK[rules.metric]:
            usual = max(_LEAST_BUDGET, _BUDGET_FACTOR * (clock() - start))
            deadline = clock() + (usual if stop_rule.budget is None else stop_rule.budget)
    return [(changes[key], evidence[key]) for key in evidence]


def _is_decided(cell: CellChange, rules: Rules, stop_rule: StopRule) -> bool:
    if cell.change == "broken" or cell.costs is None:
        return True
    if cell.regression or cell.less_memory:
        return cell.rounds >= FIRST_LOOK[rules.metric]
    looks_the_same = max(cell.costs) < min(cell.costs) * math.sqrt(1 + rules.threshold)
    is_screened = stop_rule.screen and looks_the_same and not cell.perhaps_worse
    return cell.change != "inconclusive" or is_screened


def _change(evidence: Evidence, cells: int, rules: Rules) -> CellChange:
    """Decide one of so many cells, from all its rounds so far."""
    right = {paired: rounds for paired, rounds in evidence.items() if rounds[-1].pair.ok}
    by_round = list(zip(*right.values(), strict=True))
    values = None
    if right and isinstance(job := next(iter(right)).jobs[NEW], Job):
        answers = [[both for taken in rounds for both in taken.values] for rounds in by_round]
        share, info = error_share(len(by_round), rules.metric) / cells, job.algorithm
        values = compare_values(answers, share, info.value, info.better, exact=info.exact)
    pairs = [summary(rounds) for rounds in evidence.values()]
    key, ratio = next(iter(evidence)).key, _ratio(by_round, cells, rules.metric)
    return decide_cell(key, pairs, ratio, values, len(by_round), rules)


def _ratio(by_round: Sequence[Sequence[Round]], cells: int, metric: Metric) -> CostRatio | None:
    if metric == "instructions" and by_round:
        turns = [[*zip(*(taken.turns for taken in rounds), strict=False)] for rounds in by_round]
        return counted_ratio(turns, cells)
    if len(by_round) < FIRST_LOOK[metric]:
        return None
    return timed_ratio([[_added(taken.turns) for taken in rounds] for rounds in by_round], cells)


def summary(rounds: Sequence[Round]) -> Pair:
    """Give the failure of a series, or else its mean costs and its median peaks."""
    if not (last := rounds[-1].pair).ok:
        return last
    totals = _added([turn for taken in rounds for turn in taken.turns])

    def observed(total: float, seen: Sequence[Observation]) -> Observation:
        peaks = [one.peak_bytes for one in seen if one.peak_bytes is not None]
        return Observation("ok", total / totals.calls, median(peaks) if peaks else None)

    _, base, new = zip(*(taken.pair for taken in rounds), strict=True)
    return Pair(last.seed, observed(totals.base, base), observed(totals.new, new))


def _added(turns: Sequence[Totals]) -> Totals:
    base, new, calls = zip(*turns, strict=True)
    return Totals(sum(base), sum(new), sum(calls))
