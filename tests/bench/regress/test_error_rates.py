"""Seeded simulations of 100 cells, with luck for each process and a machine that drifts."""

import math
import random
from itertools import count

import made_up
import numpy as np
import pytest
from fake_worker import FakeWorker
from scipy import stats

from chordalbench.bench.compare import Stored, compare
from chordalbench.bench.measure.calls import Sample, TakeSample
from chordalbench.bench.regress.rounds import decide
from chordalbench.bench.regress.trials import Trial, sample_pair
from chordalbench.bench.stats.changes import Match, Reading, Rules, Subject
from chordalbench.bench.stats.ratios import ALPHA, FIRST_LOOK, paired_change

CELLS = 100
LUCK = 0.03  # of one process in one cell: two of them then differ by 11% at 2.5 σ
DRIFT = math.log(1.26)


def simulate(rng, ratios, rounds):
    """Run the gate's own loop, on a clock that ticks once a round."""
    trials = [Trial(Subject(f"peo/{at}", "tree", "", 10), 0, ()) for at in range(len(ratios))]
    truth = {trial.subject: ratio for trial, ratio in zip(trials, ratios, strict=True)}
    played = []

    def play_round(undecided, number):
        played.append(len(undecided))
        level = rng.uniform(-DRIFT, DRIFT)
        shared = [rng.gauss(0, LUCK / 2) for _ in range(2)]  # by all cells of a process
        for trial in undecided:
            base, new = (math.exp(level + own + rng.gauss(0, LUCK)) for own in shared)
            new *= truth[trial.subject]
            trial.rounds.append(Match(0, Reading("ok", base), Reading("ok", new)))

    cells = decide(trials, play_round, Rules(0.1, 10), rounds - FIRST_LOOK, lambda: len(played))
    return [cell.verdict for cell in cells], played


def test_an_interval_is_students_at_the_level_that_its_look_spends():
    values = [0.1, 0.14, 0.09, 0.2, 0.13]
    expected = stats.ttest_1samp(values, 0).confidence_interval(1 - 0.05 / 7 * 4 / 30)
    assert paired_change(values, cells=7)[1:] == pytest.approx(np.exp(expected))


def test_all_intervals_of_all_looks_hold_together_where_uncorrected_ones_do_not():
    runs, pairs = 200, 10
    noise = np.random.default_rng(0).normal(0, LUCK * math.sqrt(2), (runs, CELLS, pairs))
    missed = 0
    for run in noise.tolist():
        looks = (paired_change(c[:k], CELLS) for c in run for k in range(FIRST_LOOK, pairs + 1))
        missed += any(not change.low <= 1 <= change.high for change in looks)
    assert 0 < missed <= ALPHA * runs
    assert (stats.ttest_1samp(noise, 0, axis=2).pvalue < ALPHA).any(axis=1).mean() > 0.9


def test_a_slowed_cell_is_found_among_99_unchanged_ones_that_raise_no_alarm():
    rng = random.Random(0)
    runs = [simulate(rng, [1.25] + [1] * (CELLS - 1), rounds=24) for _ in range(10)]
    assert all(verdicts[0] == "slower" for verdicts, _ in runs)
    assert {v for verdicts, _ in runs for v in verdicts[1:]} <= {"same", "inconclusive"}
    assert sum(verdicts.count("same") for verdicts, _ in runs) > 0.9 * CELLS * len(runs)


def test_only_undecided_cells_get_further_rounds_and_only_within_the_budget():
    verdicts, played = simulate(random.Random(1), [5, 0.2, 1.1], rounds=9)
    assert verdicts == ["slower", "faster", "inconclusive"]
    assert played == [3] * 4 + [1] * 5


def test_taking_turns_cancels_a_machine_that_slows_down_steadily():
    clock = count()
    worker = FakeWorker(lambda _: Sample(1e-3 * 1.05 ** next(clock)))
    trial = Trial(Subject("peo/a", "tree", "", 10), 0, [TakeSample("peo/a", "", 0)] * 2)
    match = sample_pair(trial, [worker, worker], range(6))
    assert match.log_ratio == pytest.approx(0, abs=1e-12)


def test_separate_runs_that_drift_raise_no_alarm_where_a_plain_threshold_mostly_does():
    rng = random.Random(0)

    def run(level, first=1.0):
        rows = []
        for cell in range(CELLS):
            seconds = math.exp(level + rng.gauss(0, LUCK)) * (1 if cell else first)
            rows += [
                made_up.row(f"peo/{cell}", seconds * rng.gauss(1, 0.02), seed=s) for s in (0, 1)
            ]
        return Stored("run", made_up.header(), rows)

    alarms = plain = caught = 0
    for _ in range(50):
        doubled, *cells = compare(run(0), run(rng.uniform(-DRIFT, DRIFT), 2.0), 0.1, 0.26).cells
        alarms += any(cell.regression for cell in cells)
        plain += any(cell.change.ratio > 1.1 for cell in cells)
        caught += doubled.verdict == "slower"
    assert alarms <= 1
    assert plain > 20
    assert caught >= 48
