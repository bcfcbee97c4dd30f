"""Rounds of measurement, each with a new pair of processes, until the cells are decided."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count
from statistics import fmean, median

from ..stats.changes import (
    FIRST_LOOK,
    CellChange,
    CellKey,
    CostRatio,
    Rules,
    compare_values,
    counted_ratio,
    decide_cell,
    spent,
    timed_ratio,
)
from .series import PairedSeries, Round

_LEAST_BUDGET = 30.0  # seconds
_BUDGET_FACTOR = 3  # times what the first rounds took


@dataclass(frozen=True)
class Effort:
    """How long to go on with cells that are undecided."""

    budget: float | None = None  # seconds for the rounds after the first look
    screen: bool = False  # whether to stop as soon as an estimate is within half the threshold


def decide(
    series: Sequence[PairedSeries],
    sample: Callable[[Sequence[PairedSeries], int], None],
    rules: Rules,
    effort: Effort,
    clock: Callable[[], float] = time.monotonic,
) -> list[CellChange]:
    """Sample the undecided cells round by round, until none is left or the budget ends.

    `sample` is given some series and the round's number, and adds a round to each of them.
    """
    grouped: dict[CellKey, list[PairedSeries]] = defaultdict(list)
    for each in series:
        grouped[each.key].append(each)
    cells: dict[CellKey, CellChange] = {}
    undecided, start, deadline = set(grouped), clock(), math.inf
    for number in count(1):
        sample([each for each in series if each.key in undecided and not each.failed], number)
        for key in list(undecided):
            cells[key] = cell = _cell(grouped[key], len(grouped), rules)
            if _is_decided(cell, rules) or (effort.screen and _looks_unchanged(cell, rules)):
                undecided.remove(key)
        if number == FIRST_LOOK[rules.metric]:
            usual = max(_LEAST_BUDGET, _BUDGET_FACTOR * (clock() - start))
            deadline = clock() + (usual if effort.budget is None else effort.budget)
        if not undecided or clock() >= deadline:
            break
    return [cells[key] for key in grouped]


def _cell(series: Sequence[PairedSeries], cells: int, rules: Rules) -> CellChange:
    key, info = series[0].key, series[0].algorithm
    rounds = list(zip(*(each.rounds for each in series if not each.failed), strict=True))
    share = spent(len(rounds), rules.metric) if len(rounds) >= FIRST_LOOK[rules.metric] else 0.0
    answers = [[both for each in instances for both in each.values] for instances in rounds]
    values = None
    if info:
        values = compare_values(answers, share / cells, info.value, info.better, exact=info.exact)
    pairs = [each.summary() for each in series]
    return decide_cell(key, pairs, _ratio(rounds, cells, rules), values, len(rounds), rules)


def _ratio(rounds: Sequence[Sequence[Round]], cells: int, rules: Rules) -> CostRatio | None:
    """Average over the instances of each round."""
    by_round = [[each.log_ratios for each in instances] for instances in rounds]
    if rules.metric == "instructions" and rounds:
        return counted_ratio([[*map(fmean, zip(*each, strict=False))] for each in by_round])
    if len(rounds) < FIRST_LOOK[rules.metric]:
        return None
    return timed_ratio([fmean(map(median, each)) for each in by_round], cells)


def _is_decided(cell: CellChange, rules: Rules) -> bool:
    if cell.change == "broken" or cell.instances == 0:
        return True
    if cell.regression:
        return cell.rounds >= FIRST_LOOK[rules.metric]
    return cell.change != "inconclusive"


def _looks_unchanged(cell: CellChange, rules: Rules) -> bool:
    if cell.costs is None or cell.regression or cell.perhaps_worse:
        return False
    return abs(math.log(cell.costs[1] / cell.costs[0])) < math.log1p(rules.threshold) / 2
