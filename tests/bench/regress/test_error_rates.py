"""Seeded simulations of 100 cells, with luck for each process and a machine that drifts."""

import math
import random
from itertools import count

import made_up
import numpy as np
import pytest
from fake_worker import FakeWorker
from scipy import stats

from chordalbench.bench.compare import ResultsFile, compare
from chordalbench.bench.measure.catalog import AlgorithmInfo
from chordalbench.bench.measure.jobs import Job
from chordalbench.bench.measure.samples import Sample
from chordalbench.bench.regress.rounds import PairedSeries, Round, StopRule, run_rounds, summary
from chordalbench.bench.regress.sampling import sample_round
from chordalbench.bench.stats.changes import CellKey, Observation, Pair, Rules
from chordalbench.bench.stats.intervals import (
    ALPHA,
    COUNT_MARGIN,
    Totals,
    counted_ratio,
    drifting_ratio,
    error_share,
    quality_of,
    timed_ratio,
)

CELLS = 100
FIRST_LOOK = 4
LUCK = 0.03  # of one process in one cell: two of them then differ by 11% at 2.5 σ
DRIFT = math.log(1.26)


def simulate(rng, ratios, rounds, screen=False):
    """Run the gate's own loop, on a clock that ticks once a round."""
    truth = {
        PairedSeries(CellKey(f"peo/{index}", "tree", "", 10), 0, [None] * 2): ratio
        for index, ratio in enumerate(ratios)
    }
    right, sampled = Pair(0, Observation("ok"), Observation("ok")), []

    def measure(undecided, number):
        sampled.append(len(undecided))
        level = rng.uniform(-DRIFT, DRIFT)
        shared = [rng.gauss(0, LUCK / 2) for _ in range(2)]  # by all cells of a process
        taken = {}
        for series in undecided:
            base, new = (math.exp(level + own + rng.gauss(0, LUCK)) for own in shared)
            taken[series] = Round(right, [Totals(base, new * truth[series])])
        return taken

    stop_rule = StopRule(rounds - FIRST_LOOK, screen)
    cells = run_rounds(list(truth), measure, Rules(0.1), stop_rule, lambda: len(sampled))
    return [cell.change for cell, _ in cells], sampled


def test_rounds_of_equal_cost_give_students_interval_at_the_cells_share_of_the_error_rate():
    logs = np.array([0.1, 0.11, 0.09, 0.12, 0.103])
    rounds = [[Totals(math.exp(-log / 2), math.exp(log / 2))] for log in logs]
    expected = stats.ttest_1samp(logs, 0).confidence_interval(1 - 0.05 * 4 / 30 / 7)
    assert timed_ratio(rounds, cells=7)[1:3] == pytest.approx(np.exp(expected), rel=1e-4)


def misses(ratio, truth):
    return not ratio.low <= truth <= ratio.high


def test_all_intervals_of_all_rounds_hold_together_where_plain_ones_mostly_do_not():
    rng, gates, cells, rounds = np.random.default_rng(0), 200, 8, 7
    levels = rng.uniform(-DRIFT, DRIFT, (gates, 1, rounds, 1, 1))
    costs = np.exp(levels + rng.normal(0, LUCK, (gates, cells, rounds, 1, 2))) * [1, 1.09]
    looks = range(FIRST_LOOK, rounds + 1)
    missed = sum(
        any(misses(timed_ratio(cell[:k], cells), 1.09) for cell in gate for k in looks)
        for gate in costs
    )
    assert 0 < missed <= ALPHA * gates
    logs = np.log(costs[..., 0, 1] / costs[..., 0, 0] / 1.09)
    assert (stats.ttest_1samp(logs, 0, axis=2).pvalue < ALPHA).any(axis=1).mean() > 0.25


def test_all_intervals_of_counts_hold_together():
    rng, gates, cells, rounds = np.random.default_rng(0), 100, 8, 3
    processes = rng.uniform(0, COUNT_MARGIN, (gates, cells, rounds, 1, 1, 2))
    costs = np.exp(processes + rng.normal(0, 0.05, (gates, cells, rounds, 3, 1, 2))) * [1, 1.019]
    missed = sum(
        any(misses(counted_ratio(cell[:k], cells), 1.019) for cell in gate for k in (1, 2, 3))
        for gate in costs
    )
    assert missed <= ALPHA * gates


def test_a_hundred_cells_just_within_the_threshold_seldom_fail_the_gate():
    rng = random.Random(0)
    gates = [simulate(rng, [1.09] * CELLS, rounds=6)[0] for _ in range(20)]
    assert sum("slower" in changes for changes in gates) <= ALPHA * len(gates)


@pytest.mark.parametrize("by_process", [False, True])
def test_a_randomised_heuristic_is_seldom_called_worse_than_itself(by_process):
    rng, runs, rounds = np.random.default_rng(0), 300, 8
    shape = runs, rounds, 1 if by_process else 6
    losses = np.broadcast_to(
        rng.binomial(4, 0.5, shape) - rng.binomial(4, 0.5, shape), (*shape[:2], 6)
    )

    def is_worse(run):
        looks = range(FIRST_LOOK, rounds + 1)
        return any(quality_of(run[:k].tolist(), error_share(k, "time")) == "worse" for k in looks)

    assert sum(map(is_worse, losses)) <= runs / 100
    assert sum(map(is_worse, losses[:50] + 6)) == 50


def test_a_slowed_cell_is_found_among_99_unchanged_ones_that_raise_no_alarm():
    rng = random.Random(0)
    runs = [simulate(rng, [1.25] + [1] * (CELLS - 1), rounds=24) for _ in range(10)]
    assert all(changes[0] == "slower" for changes, _ in runs)
    assert {v for changes, _ in runs for v in changes[1:]} <= {"same", "inconclusive"}
    assert sum(changes.count("same") for changes, _ in runs) > 0.9 * CELLS * len(runs)


def test_only_undecided_cells_get_further_rounds_and_only_within_the_budget():
    changes, sampled = simulate(random.Random(1), [5, 0.2, 1.1], rounds=9)
    assert changes == ["slower", "faster", "inconclusive"]
    assert sampled == [3] * 4 + [1] * 5


def test_screening_drops_most_unchanged_cells_at_once_and_keeps_the_slowed_ones():
    changes, sampled = simulate(random.Random(2), [1.25] * 10 + [1] * 90, rounds=24, screen=True)
    assert changes.count("slower") == changes[:10].count("slower") == 10
    assert sampled[1] < CELLS / 2


def test_taking_turns_cancels_a_machine_that_slows_down_steadily():
    clock = count()
    worker = FakeWorker(lambda _: Sample(1e-3 * (1 + 0.05 * next(clock))))
    job = Job(AlgorithmInfo("peo/a", "peo"), "", 0)
    series = PairedSeries(CellKey("peo/a", "tree", "", 10), 0, [job, job])
    _, base, new = summary([sample_round(series, [worker, worker], range(6), "time")])
    assert new.cost == pytest.approx(base.cost, rel=1e-12)


def test_an_interval_from_separate_runs_holds_if_their_drift_is_seldom_larger_than_stated():
    rng, runs, error = np.random.default_rng(0), 2000, LUCK * math.sqrt(2)
    logs = rng.normal(0, DRIFT / 1.96, runs) + rng.normal(0, error, runs)
    ratios = (drifting_ratio([log], 0, error, 10**6, 0.26, cells=3) for log in logs)
    assert 0 < sum(misses(ratio, 1) for ratio in ratios) <= ALPHA * runs


def test_separate_runs_that_drift_raise_no_alarm_where_a_plain_threshold_mostly_does():
    rng = random.Random(0)

    def run(level, first=1.0):
        rows = []
        for cell in range(CELLS):
            seconds = math.exp(level + rng.gauss(0, LUCK)) * (1 if cell else first)
            rows += [
                made_up.row(f"peo/{cell}", seconds * rng.gauss(1, 0.02), seed=s) for s in (0, 1)
            ]
        return ResultsFile("run", made_up.header(), rows)

    alarms = plain = caught = 0
    for _ in range(50):
        doubled, *cells = compare(run(0), run(rng.uniform(-DRIFT, DRIFT), 2.0), 0.1, 0.26).cells
        alarms += any(cell.regression for cell in cells)
        plain += any(cell.ratio.estimate > 1.1 for cell in cells)
        caught += doubled.change == "slower"
    assert alarms <= 1
    assert plain > 20
    assert caught >= 48
