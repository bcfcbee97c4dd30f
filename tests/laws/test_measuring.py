"""The laws of measuring, on random suites of simulated algorithms."""

import random
from dataclasses import replace
from functools import cache
from statistics import fmean, median

import pytest
from laws.simulation import Behaviour, Case, optimum, random_behaviour, random_case, simulate

SEEDS = range(60)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("laws")


@pytest.fixture(scope="module")
def measured(folder):
    """Give the run of a seed's case. The laws share it."""
    return cache(lambda seed: simulate(random_case(seed), folder))


def figures(run):
    """Give all that the algorithms' rows say, apart from the names of processes."""
    rows = (row for row in run.rows if row.problem != "generate")
    return {row.key: replace(row, process="", processes=()) for row in rows}


def assert_same_rows(part, whole):
    """Compare the rows of one run with those of another, which may have more.

    The laws have one exception. The test for a cache makes up to two more calls, only beside other
    algorithms. They are checked like any other, so they add a value, and may find a rare fault.
    """
    rows = figures(whole)
    for key, row in figures(part).items():
        calls = [*part.calls.get(key, []), *whole.calls.get(key, [])]
        if not any(call.tests_for_cache for call in calls):
            assert row == rows[key]
        elif row.status == rows[key].status == "ok":
            assert replace(row, values=()) == replace(rows[key], values=())


@pytest.mark.parametrize("seed", SEEDS)
def test_company_a_row_is_the_same_alone_as_beside_other_algorithms(seed, measured, folder):
    case = random_case(seed)
    chosen = random.Random(seed).choice(case.algorithms)
    assert_same_rows(simulate(replace(case, algorithms=(chosen,)), folder), measured(seed))


@pytest.mark.parametrize("seed", SEEDS)
def test_order_of_algorithms_and_instances_changes_no_row(seed, measured, folder):
    case = random_case(seed)
    keys = case.keys | {"generators": case.keys["generators"][::-1]}
    backwards = Case(case.algorithms[::-1], keys, case.files[::-1])
    assert_same_rows(simulate(backwards, folder), measured(seed))


@pytest.mark.parametrize("seed", SEEDS)
def test_order_the_last_instance_has_the_same_rows_when_it_is_the_first(seed, measured, folder):
    case = random_case(seed)
    last = case.keys["seed"] + case.keys["instances"] - 1
    keys = case.keys | {"seed": last, "instances": 1, "n": 10}
    keys["generators"] = case.keys["generators"][-1:]
    if keys["generators"]:
        assert_same_rows(simulate(Case(case.algorithms, keys), folder), measured(seed))


def assert_agreement(run):
    for key, row in figures(run).items():
        calls = run.calls.get(key, [])
        values = {call.value for call in calls if call.value is not None}
        faults = {call.ending for call in calls} - {"ok"}
        best = optimum(row.n, row.seed) if row.problem == "known" else min(values, default=None)
        if row.exact and values - {best}:
            faults.add("wrong")
        assert row.status in (faults or {"ok" if calls else "skipped"})
        if row.status == "ok" and "calls" not in run.header["suite"]:
            assert set(row.values) == values


@pytest.mark.parametrize("seed", SEEDS)
def test_agreement_the_verdict_on_a_row_takes_in_all_its_calls(seed, measured):
    assert_agreement(measured(seed))


@pytest.mark.parametrize("seed", range(10))
def test_agreement_holds_for_slow_solvers_with_few_calls_in_each_process(seed, folder):
    rng = random.Random(seed)
    solver = Behaviour("hard/solver", 10 ** rng.uniform(-2, 0), spread=1)
    keys = {"generators": "sim-ring", "n": 12, "instances": 8, "seed": 10 * seed}
    assert_agreement(simulate(Case((solver, random_behaviour(rng, "hard/rival")), keys), folder))


@pytest.mark.parametrize("seed", SEEDS)
def test_fidelity_no_sample_is_outside_the_costs_of_the_calls(seed, measured):
    for key, row in figures(run := measured(seed)).items():
        costs = [call.seconds for call in run.calls.get(key, [])]
        assert all(0.999 * min(costs) < seconds < 1.001 * max(costs) for seconds in row.samples)


@pytest.mark.parametrize("seed", range(30))
def test_fidelity_a_time_is_between_the_median_and_the_mean_of_uneven_calls(seed, folder):
    rng = random.Random(seed)
    share, factor = rng.choice([0.05, 0.2]), rng.choice([5, 30, 200])
    seconds, set_up = 10 ** rng.uniform(-4, -2), rng.choice([0, 0.2])
    uneven = Behaviour("ordering/uneven", seconds, 0, 0, set_up, share, factor)
    rival = random_behaviour(rng, "ordering/rival")
    keys = {"generators": "sim-tree", "n": 12, "instances": 9, "seed": 10 * seed}
    rows = simulate(Case((uneven, rival), keys), folder).rows
    typical = median(row.seconds for row in rows if row.algorithm == uneven.name)
    # The median of a count of rare events is at most 1 / ln 2 times its mean.
    assert 0.999 * seconds < typical < 1.45 * seconds * (1 + share * (factor - 1))


@pytest.mark.parametrize("seed", range(30))
def test_a_fixed_number_of_calls_gives_the_same_values_on_any_machine(seed, folder):
    rng, case = random.Random(seed), random_case(seed, most_algorithms=3, most_instances=2)
    count = rng.choice([1, 2, 5, 13, 30])
    sound = {"wrong_share": 0, "hang_share": 0, "hangs_from": None, "exact": False, "spread": 9}
    keys = case.keys | {"calls": count, "repeats": None, "timeout": 1e6, "n": 10}
    runs = []
    for speed, processes in (1, 3), (rng.choice([0.01, 30]), rng.choice([1, 2, 5])):
        algorithms = [replace(a, seconds=a.seconds / speed, **sound) for a in case.algorithms]
        changed = Case(tuple(algorithms), keys | {"processes": processes}, case.files)
        runs.append(figures(simulate(changed, folder)))
    for key, row in runs[0].items():
        assert (row.value, row.values) == (runs[1][key].value, runs[1][key].values)
        if row.status == "ok":
            assert len(row.values) == (0 if row.problem == "ordering" else count)


@pytest.mark.parametrize("count", [1, 2, 24, 300])
def test_a_fixed_number_of_calls_are_all_timed_and_recorded(count, folder):
    keys = {"generators": "sim-tree", "n": 12, "instances": 1, "calls": count, "processes": 1}
    run = simulate(Case((Behaviour("hard/a", 0.001, jitter=1.0, exact=False),), keys), folder)
    ((key, row),) = figures(run).items()
    _, *timed = (call.seconds for call in run.calls[key])
    assert len(timed) == len(row.values) == len(row.samples) * row.loops == count
    assert fmean(row.samples) == pytest.approx(fmean(timed), rel=1e-5)
    assert row.recorded == {"units": pytest.approx(fmean(timed))}
