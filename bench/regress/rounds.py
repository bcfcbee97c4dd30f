"""Rounds of measurement, each with a fresh pair of processes, until the cells are decided."""

import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import count
from statistics import fmean

from ..stats.changes import Cell, Rules, Subject, judge
from ..stats.ratios import FIRST_LOOK, paired_change
from .trials import Trial

_LEAST_BUDGET = 30.0  # seconds
_BUDGET_FACTOR = 3  # times what the first rounds took


def decide(
    trials: Sequence[Trial],
    play_round: Callable[[Sequence[Trial], int], None],
    rules: Rules,
    budget: float | None,
    clock: Callable[[], float] = time.monotonic,
) -> list[Cell]:
    """Play the first rounds, and then further ones for `budget` seconds with the undecided cells.

    `play_round` is given the trials and the round's number, and adds a match to each trial.
    """
    grouped: dict[Subject, list[Trial]] = defaultdict(list)
    for trial in trials:
        grouped[trial.subject].append(trial)
    cells: dict[Subject, Cell] = {}
    undecided, start, deadline = set(grouped), clock(), float("inf")
    for number in count(1):
        play_round([t for t in trials if t.subject in undecided and not t.failed], number)
        for subject in list(undecided):
            cells[subject] = cell = _cell(subject, grouped[subject], len(grouped), rules)
            if not _is_open(cell):
                undecided.remove(subject)
        if number == FIRST_LOOK:
            usual = max(_LEAST_BUDGET, _BUDGET_FACTOR * (clock() - start))
            deadline = clock() + (usual if budget is None else budget)
        if not undecided or clock() >= deadline:
            break
    return [cells[subject] for subject in grouped]


def _cell(subject: Subject, trials: Sequence[Trial], cells: int, rules: Rules) -> Cell:
    rounds = zip(*(trial.rounds for trial in trials if not trial.failed), strict=True)
    log_ratios = [fmean(match.log_ratio for match in matches) for matches in rounds]
    change = paired_change(log_ratios, cells) if len(log_ratios) >= FIRST_LOOK else None
    return judge(subject, [trial.summary() for trial in trials], change, len(log_ratios), rules)


def _is_open(cell: Cell) -> bool:
    return cell.verdict == "inconclusive" and cell.instances > 0 and not cell.regression
