import math
import random
from dataclasses import replace
from statistics import geometric_mean

import numpy as np
import pandas as pd
import pytest
from made_up import row, run
from scipy import stats

from chordalbench.bench.results.merge import merge
from chordalbench.bench.results.records import PROCESS_NOISE
from chordalbench.reports.analysis import Report


def rows_of(outcomes, **fields):
    """For each algorithm, a time or a status on instance 0, 1, …; None where it was not tried."""
    return [
        row(f"peo/{name}", seed=seed, status=outcome, **fields)
        if isinstance(outcome, str)
        else row(f"peo/{name}", outcome, seed=seed, **fields)
        for name, line in outcomes.items()
        for seed, outcome in enumerate(line)
        if outcome is not None
    ]


def standings(*runs):
    frame = Report(merge(runs)).ranks
    return frame.set_index(frame["algorithm"].str.removeprefix("peo/"))


def ranked(**outcomes):
    return standings(run(rows_of(outcomes)))


def test_ratio_is_the_geometric_mean_with_students_interval_widened_by_noise():
    fast, slow = [1e-3, 2e-2, 0.3, 0.04, 0.5], [3e-3, 9e-2, 0.7, 0.2, 2.0]
    ratios = np.divide(slow, fast)
    student = stats.ttest_1samp(np.log(ratios), 0).confidence_interval()
    half = math.hypot((student.high - student.low) / 2, math.log(1 + PROCESS_NOISE))
    mean = geometric_mean(ratios)
    table = ranked(slow=slow, fast=fast)
    assert table["rank"].to_dict() == {"fast": 1, "slow": 2}
    assert [*table.loc["slow", ["low", "ratio", "high"]]] == pytest.approx(
        [mean / math.exp(half), mean, mean * math.exp(half)]
    )


@pytest.mark.parametrize(("instances", "scatter"), [(3, 0.5), (30, 0.3), (200, 0.05)])
def test_interval_covers_the_true_ratio_although_each_process_has_its_luck(instances, scatter):
    rng, repeats = np.random.default_rng(instances), 1000
    luck = rng.normal(0, math.log(1 + PROCESS_NOISE) / 1.96, (repeats, 1))
    times = 3 * np.exp(luck + rng.normal(0, scatter, (repeats, instances)))
    (rivals,) = Report(merge([run(rows_of({"a": [1.0], "b": [1.0]}))])).rivals
    graphs = np.arange(times.size)
    same = rivals.costs["peo/a"]._make(np.repeat(own, times.size) for own in rivals.costs["peo/a"])
    costs = {"peo/a": same, "peo/b": same._replace(logs=np.log(times.ravel()))}
    rivals = replace(rivals, graphs=graphs, costs=costs)
    ratios = (rivals.ratio("peo/b", "peo/a", at) for at in np.split(graphs, repeats))
    covered = sum(not (ratio.low > 3 or ratio.high < 3) for ratio in ratios)  # or none is given
    assert 0.93 <= covered / repeats <= 0.985


@pytest.mark.parametrize(("factor", "ranks"), [(1.0, [1, 1]), (1.1, [1, 1]), (1.15, [1, 2])])
def test_no_number_of_instances_makes_a_winner_within_noise(factor, ranks):
    table = ranked(a=[1.0] * 500, b=[factor] * 500)
    assert [*table["rank"]] == ranks
    assert table["tied"].all() == (ranks == [1, 1])


def test_algorithms_that_take_turns_at_winning_are_tied():
    assert ranked(a=[1, 4, 1, 4, 1], b=[4, 1, 4, 1, 4])["tied"].all()


def test_ties_do_not_chain_from_the_fastest_to_one_that_is_clearly_slower():
    table = ranked(a=[1.0] * 5, b=[1.08] * 5, c=[1.16] * 5)
    assert table["rank"].to_dict() == {"a": 1, "b": 1, "c": 3}


def test_separate_runs_need_a_wider_margin():
    first = run(rows_of({"a": [1.0] * 9}))
    second = run(rows_of({"b": [1.2] * 9}), started="2026-02-02T00:00:00+00:00")
    assert standings(first, second)["tied"].all()


@pytest.mark.parametrize("failure", ["timeout", "memory", "error"])
def test_failing_on_the_hard_instances_does_not_win(failure):
    table = ranked(quitter=[0.001, 0.001, failure], steady=[0.002, 0.002, 5.0])
    assert table["rank"].to_dict() == {"steady": 1, "quitter": 2}
    assert [*table.loc["quitter", ["failed", "attempted"]]] == [1, 3]


def test_turning_an_answer_into_a_failure_never_improves_a_rank():
    rng = random.Random(0)
    for _ in range(8):
        times = {name: [rng.lognormvariate(-4, 1) for _ in range(4)] for name in "abc"}
        before = ranked(**times)["rank"]["a"]
        times["a"][int(np.argmax(times["a"]))] = rng.choice(["timeout", "memory", "error"])
        assert ranked(**times)["rank"]["a"] == 3 >= before


def test_timeout_counts_as_the_limit_and_makes_the_ratio_a_lower_bound():
    slow = ranked(fast=[1.0, 1.0], slow=[2.5, "timeout"]).loc["slow"]
    assert (slow["ratio"], slow["high"], slow["shared"]) == (pytest.approx(5.0), math.inf, 2)


def test_size_skipped_after_a_timeout_is_a_failure_too():
    rows = rows_of({"fast": [1.0, 1.0], "slow": ["timeout"]})
    rows.append(
        row(
            "peo/slow",
            seed=1,
            status="skipped",
            reason="earlier-timeout",
            message="timed out at n = 100",
        )
    )
    slow = standings(run(rows)).loc["slow"]
    assert (slow["failed"], slow["ratio"]) == (2, pytest.approx(10.0))


def test_graph_that_is_not_chordal_counts_against_nobody():
    table = ranked(a=[1.0, "skipped"], b=[2.0, "skipped"])
    assert ([*table["failed"]], [*table["attempted"]]) == ([0, 0], [1, 1])


def test_slow_algorithm_gains_nothing_by_being_spared_the_hard_instances():
    table = ranked(fast=[0.1, 0.1, 0.1, "timeout"], slow=[5.0, 5.0, 5.0, None])
    assert table["rank"].to_dict() == {"fast": 1, "slow": 2}
    assert table["ratio"]["slow"] == pytest.approx(50)


def test_algorithm_that_was_ever_wrong_has_no_rank_and_no_ratio():
    table = ranked(cheat=[1e-6, 1e-6, "wrong"], a=[1.0] * 3, b=[2.0] * 3)
    assert pd.isna(table.loc["cheat", ["rank", "ratio"]]).all()
    assert table["rank"].dropna().to_dict() == {"a": 1, "b": 2}


def test_heuristic_is_not_in_the_ranking():
    rows = rows_of({"a": [1.0], "b": [2.0]}) + rows_of({"guess": [1e-6]}, exact=False)
    assert [*standings(run(rows)).index] == ["a", "b"]


def test_times_from_different_machines_are_never_ranked_together():
    laptop = run(rows_of({"b": [9.0] * 3}, machine="laptop"), machine={"name": "laptop"})
    table = standings(run(rows_of({"a": [1.0] * 3})), laptop)
    assert table["site"].to_dict() == {"a": "desk", "b": "laptop"}
    assert table["rank"].isna().all()


def test_namesakes_with_other_hardware_are_different_machines():
    other = run(rows_of({"b": [9.0] * 3}), machine={"name": "desk", "cpu": "6502", "cores": 1})
    assert standings(run(rows_of({"a": [1.0] * 3})), other)["rank"].isna().all()


def test_cluster_pools_ratios_that_were_each_taken_on_one_machine():
    rows = rows_of({"a": [1.0], "b": [2.0]}, machine="quick")
    rows += rows_of({"a": [None, 4.0], "b": [None, 8.0]}, machine="slow")
    rows += rows_of({"a": [None, None, 1.0]}, machine="quick")
    rows += rows_of({"b": [None, None, 8.0]}, machine="slow")  # a task that moved midway
    b = standings(run(rows)).loc["b"]
    assert (b["ratio"], b["shared"]) == (pytest.approx(2.0), 2)


def test_profile_divides_by_the_best_and_makes_failures_infinite():
    outcomes = {"a": [1.0, 4.0, "error", 1.0], "b": [2.0, 1.0, "timeout", None]}
    (rivals,) = Report(merge([run(rows_of(outcomes))])).rivals
    assert rivals.profile().to_numpy().tolist() == [[1, 2], [4, 1], [math.inf, math.inf]]
    assert ranked(**outcomes)["within_2x"].to_dict() == pytest.approx({"a": 1 / 3, "b": 2 / 3})
