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
from chordalbench.bench.measure.calls import Sample, TakeSample
from chordalbench.bench.measure.catalog import AlgorithmInfo
from chordalbench.bench.measure.jobs import Job
from chordalbench.bench.regress.rounds import Effort, decide
from chordalbench.bench.regress.series import PairedSeries, Round, sample_round
from chordalbench.bench.stats.changes import (
    ALPHA,
    CellKey,
    Observation,
    Pair,
    Rules,
    quality_of,
    spent,
    timed_ratio,
)

CELLS = 100
FIRST_LOOK = 4
LUCK = 0.03  # of one process in one cell: two of them then differ by 11% at 2.5 σ
DRIFT = math.log(1.26)


def simulate(rng, ratios, rounds, screen=False):
    """Run the gate's own loop, on a clock that ticks once a round."""
    series = [
        PairedSeries(CellKey(f"peo/{at}", "tree", "", 10), 0, ()) for at in range(len(ratios))
    ]
    truth = {each.key: ratio for each, ratio in zip(series, ratios, strict=True)}
    sampled = []

    def sample(undecided, number):
        sampled.append(len(undecided))
        level = rng.uniform(-DRIFT, DRIFT)
        shared = [rng.gauss(0, LUCK / 2) for _ in range(2)]  # by all cells of a process
        for each in undecided:
            base, new = (math.exp(level + own + rng.gauss(0, LUCK)) for own in shared)
            new *= truth[each.key]
            pair = Pair(0, Observation("ok", base), Observation("ok", new))
            each.rounds.append(Round(pair, [math.log(new / base)]))

    effort = Effort(rounds - FIRST_LOOK, screen)
    cells = decide(series, sample, Rules(0.1), effort, lambda: len(sampled))
    return [cell.change for cell in cells], sampled


def test_an_interval_is_students_at_the_level_that_its_look_spends():
    values = [0.1, 0.14, 0.09, 0.2, 0.13]
    expected = stats.ttest_1samp(values, 0).confidence_interval(1 - 0.05 * 4 / 30)
    assert timed_ratio(values, cells=7)[1:3] == pytest.approx(np.exp(expected))


def test_no_cell_differs_at_any_look_where_uncorrected_tests_mostly_find_one():
    runs, pairs = 100, 10
    noise = np.random.default_rng(0).normal(0, LUCK * math.sqrt(2), (runs, CELLS, pairs))
    alarms = missed = 0
    for run in noise.tolist():
        cells = [[timed_ratio(c[:k], CELLS) for k in range(FIRST_LOOK, pairs + 1)] for c in run]
        alarms += any(ratio.differs for looks in cells for ratio in looks)
        missed += sum(any(not ratio.low <= 1 <= ratio.high for ratio in looks) for looks in cells)
    assert 0 < alarms <= ALPHA * runs
    assert 0 < missed <= ALPHA * runs * CELLS
    assert (stats.ttest_1samp(noise, 0, axis=2).pvalue < ALPHA).any(axis=1).mean() > 0.9


@pytest.mark.parametrize("by_process", [False, True])
def test_a_randomised_heuristic_is_seldom_called_worse_than_itself(by_process):
    rng, runs, rounds = np.random.default_rng(0), 300, 8
    shape = runs, rounds, 1 if by_process else 6
    losses = np.broadcast_to(
        rng.binomial(4, 0.5, shape) - rng.binomial(4, 0.5, shape), (*shape[:2], 6)
    )

    def is_worse(run):
        looks = range(FIRST_LOOK, rounds + 1)
        return any(quality_of(run[:k].tolist(), spent(k, "time")) == "worse" for k in looks)

    assert sum(map(is_worse, losses)) <= runs / 50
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
    worker = FakeWorker(lambda _: Sample(1e-3 * 1.05 ** next(clock)))
    series = PairedSeries(
        CellKey("peo/a", "tree", "", 10),
        0,
        [TakeSample(Job(AlgorithmInfo("peo/a", "peo"), "", 0))] * 2,
    )
    _, base, new = sample_round(series, [worker, worker], range(6), "time").pair
    assert new.cost == pytest.approx(base.cost, rel=1e-12)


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
