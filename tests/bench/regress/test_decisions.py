"""What the gate decides from samples, with workers that have no process and no clock."""

import random
from itertools import count

import pytest
from fake_worker import FakeWorker

from chordalbench.bench.measure.catalog import AlgorithmInfo
from chordalbench.bench.measure.jobs import Job
from chordalbench.bench.measure.samples import Sample
from chordalbench.bench.regress.rounds import PairedSeries, StopRule, run_rounds
from chordalbench.bench.regress.sampling import sample_round
from chordalbench.bench.stats.changes import CellKey, Comparison, Rules
from chordalbench.bench.worker.protocol import Failure
from chordalbench.reports.renderers.console import to_text
from chordalbench.reports.sections.comparison import comparison_blocks, comparison_data


def gate(base, new, metric="time", better="less", turns=4):
    """Compare two functions that answer for a worker. Give the cell and what is printed."""
    info = AlgorithmInfo("coloring/a", "coloring", exact=False, better=better, value="colours")
    series = PairedSeries(CellKey(info.name, "tree", "", 10), 0, [Job(info, "", 0)] * 2)
    workers, rules = [FakeWorker(base), FakeWorker(new)], Rules.of(metric, None)

    def measure(_, number):
        own = range(turns * number, turns * (number + 1))
        return {series: sample_round(series, workers, own, metric)}

    ((cell, _),) = run_rounds([series], measure, rules, StopRule(budget=12), count().__next__)
    comparison = Comparison("old", "new", rules, [cell])
    assert comparison_data(comparison)["regression"] == cell.regression
    return cell, to_text(comparison_blocks(comparison))


def steady(seconds=1e-3, **fields):
    return lambda _: Sample(seconds, **fields)


def failing(reason):
    def answer(_):
        raise Failure(reason, "it went wrong")

    return answer


@pytest.mark.parametrize(
    ("ratio", "change"), [(1.0, "same"), (1.09, "same"), (1.11, "slower"), (0.8, "faster")]
)
def test_times_are_held_to_ten_per_cent(ratio, change):
    cell, _ = gate(steady(1e-3), steady(1e-3 * ratio))
    assert (cell.change, cell.rounds) == (change, 4)


@pytest.mark.parametrize(
    ("ratio", "change", "rounds"), [(1.01, "same", 1), (1.03, "slower", 2), (0.97, "faster", 2)]
)
def test_counts_are_held_to_two_per_cent_and_a_change_must_show_twice(ratio, change, rounds):
    new = steady(5.0, instructions=1e6 * ratio, spent=60)  # its time does not count
    cell, text = gate(steady(instructions=1e6), new, "instructions")
    assert (cell.change, cell.rounds) == (change, rounds)
    assert "1.00 M" in text


@pytest.mark.parametrize("metric", ["time", "instructions"])
def test_a_few_slow_labellings_count_with_their_whole_cost(metric):
    def uneven(request):
        factor = 1 if request.turn % 5 else 6
        return Sample(factor * 1e-3, instructions=factor * 1e6)

    cell, _ = gate(steady(instructions=1e6), uneven, metric, turns=20)
    assert (cell.change, cell.ratio.estimate) == ("slower", pytest.approx(2))
    assert cell.costs[1] == pytest.approx(2 * cell.costs[0])


def test_a_cost_that_only_moves_between_labellings_is_no_regression():
    def uneven(request):
        return Sample(5e-4 if request.turn % 5 else 3e-3)

    cell, _ = gate(uneven, steady(1e-3), turns=2)
    assert not cell.regression
    assert cell.ratio.low < 1 < cell.ratio.high


def test_only_the_labellings_that_both_versions_got_are_compared():
    base = steady(0.034, costs={0: 1e-3, 1: 1e-3, 2: 0.1})
    cell, _ = gate(base, steady(2e-3, costs={0: 2e-3, 1: 2e-3}))
    assert (cell.change, cell.costs) == ("slower", pytest.approx((1e-3, 2e-3)))


def test_counts_that_differ_in_one_pair_of_processes_alone_are_no_regression():
    def lucky(request):
        return Sample(1e-3, instructions=1.05e6 if request.turn < 8 else 1e6)

    assert not gate(steady(instructions=1e6), lucky, "instructions")[0].regression


def test_counts_of_a_randomised_algorithm_are_inconclusive_and_not_the_same():
    rng = random.Random(0)

    def randomised(_):
        return Sample(1e-3, instructions=rng.uniform(1e6, 2e6))

    assert gate(randomised, randomised, "instructions")[0].change == "inconclusive"


@pytest.mark.parametrize("metric", ["time", "instructions"])
@pytest.mark.parametrize(("better", "value"), [("less", 200), ("less", 6), ("more", 4)])
def test_worse_answers_fail_the_gate_however_fast_they_come(metric, better, value):
    base, new = steady(1, instructions=9, values=(5,)), steady(0.1, instructions=1, values=(value,))
    cell, text = gate(base, new, metric, better)
    assert (cell.change, cell.regression) == ("worse", True)
    assert f"Worse: colours 5 → {value}." in text


@pytest.mark.parametrize("base", [10**400, 1.5, -1.7e308], ids=["integer", "small", "float"])
def test_a_value_beyond_any_float_is_judged(base):
    cell, text = gate(steady(values=(base,)), steady(values=(10**400 + 1,)))
    assert (cell.change, cell.values.new) == ("worse", 10**400 + 1)
    assert "→ 1.000e+400" in text


def test_better_answers_pass_and_are_shown():
    cell, text = gate(steady(values=(5,)), steady(values=(4,)))
    assert cell.change == "same"
    assert "5 → 4" in text


def test_a_heuristic_is_compared_on_the_labellings_that_both_versions_got():
    cell, _ = gate(steady(values=(3, 4)), steady(values=(3, 4, 90, 90)))
    assert (cell.change, cell.values.new) == ("same", 3.5)


@pytest.mark.parametrize(("extra", "change"), [(0, "same"), (1, "worse")])
def test_a_randomised_heuristic_is_allowed_its_spread(extra, change):
    rng = random.Random(0)

    def heuristic(more):
        return lambda _: Sample(1e-3, values=tuple(rng.randint(4, 8) + more for _ in range(10)))

    assert gate(heuristic(0), heuristic(extra))[0].change == change


@pytest.mark.parametrize(
    ("base", "new", "change"),
    [
        (steady(), failing("wrong-answer"), "broken"),
        (steady(), failing("timeout"), "broken"),
        (steady(9.0), failing("timeout"), "inconclusive"),
        (steady(3.0, waited=6.0), failing("timeout"), "broken"),
        (steady(), failing("starved"), "inconclusive"),
        (failing("starved"), steady(), "inconclusive"),
        (failing("crash"), steady(), "fixed"),
        (failing("crash"), failing("crash"), "failing"),
    ],
)
def test_a_failure_is_a_regression_only_if_the_base_was_safely_right(base, new, change):
    cell, text = gate(base, new)
    assert (cell.change, cell.regression) == (change, change == "broken")
    assert "it went wrong" in text


def test_more_memory_fails_the_gate():
    cell, text = gate(steady(peak_bytes=2**20), steady(peak_bytes=2**24))
    assert cell.regression
    assert "Peak memory rose from 1.00 MiB to 16.0 MiB." in text
