import math

import numpy as np
import pytest
from made_up import report, row, run, sampled
from scipy import stats

from chordalbench import InputError
from chordalbench.bench.results.merge import merge
from chordalbench.bench.stats.noise import LEAST_NOISE, paired_noise, run_noise, student
from chordalbench.reports.analysis import Report
from chordalbench.reports.frames import FRAMES

LATER = "2026-02-02T00:00:00+00:00"


def rank(study):
    return Report(study).ranks


def simulated(rng, factor, *, cells, instances=2, luck=0.0, scatter=0.0, turns=0.0):
    """Rows of a and b. `luck` lasts for a process and algorithm; both share that of a turn."""
    lasting = rng.normal(0, luck, (2, 3))
    for n in range(10, 10 + cells):
        for seed in range(instances):
            shared = rng.normal(0, 0.5) + rng.normal(0, turns, 6)
            for at, name in enumerate("ab"):
                logs = shared + np.tile(lasting[at], 2) + rng.normal(0, scatter, 6)
                yield sampled(f"peo/{name}", factor**at * np.exp(logs), n=n, seed=seed)


def winners(rows):
    cells = report(list(rows)).cells
    return cells.groupby("algorithm")["fastest"].mean().tolist()


@pytest.mark.parametrize("scatter", [0.01, 0.1, 0.3])
def test_twins_get_a_winner_in_at_most_one_cell_of_20_however_noisy(scatter):
    rng = np.random.default_rng(0)
    assert sum(winners(simulated(rng, 1, cells=400, scatter=scatter, turns=0.2))) <= 0.05


@pytest.mark.parametrize(("factor", "least", "most"), [(1, 0, 0.02), (1.3, 0.9, 1)])
def test_a_machine_with_two_speeds_makes_no_winner_and_hides_none(factor, least, most):
    rng, rows = np.random.default_rng(0), []
    for n in range(100, 400):
        is_slow = rng.random(12) < 0.5  # in each turn; it seldom changes within one
        for name, cost in ("peo/a", 1.0), ("peo/b", factor):
            samples = cost * np.where(is_slow ^ (rng.random(12) < 0.05), 1.5, 1.0)
            rows.append(sampled(name, samples.tolist(), "abc" * 4, n=n))
    assert least <= sum(winners(rows)) <= most


def share_with_a_winner(factor, luck, scatter, instances, in_cell, runs):
    """Simulate the log-ratios of a pair in three processes, and judge one cell of each run."""
    rng = np.random.default_rng(0)
    instance, process = np.divmod(np.arange(3 * instances), 3)
    decided = 0
    for _ in range(runs):
        noise = rng.normal(0, luck, 3)[process] + rng.normal(0, scatter, len(process))
        logs = math.log(factor) + math.sqrt(2) * noise
        margin = paired_noise(logs, instance, process, instances).margin(np.arange(in_cell))
        decided += abs(logs[: 3 * in_cell].mean()) > margin
    return decided / runs


@pytest.mark.parametrize(
    ("luck", "scatter", "instances", "in_cell", "most"),
    [
        (0, 0.05, 1, 1, 0.01),
        (0, 0.1, 100, 1, 0.01),
        (0.03, 0.01, 30, 30, 0.01),
        (0.05, 0.02, 30, 3, 0.01),
        (0.3, 0.05, 30, 3, 0.05),
    ],
)
def test_equal_pair_gets_a_winner_as_rarely_as_the_manual_says(
    luck, scatter, instances, in_cell, most
):
    assert share_with_a_winner(1, luck, scatter, instances, in_cell, runs=1200) <= most


def test_30_percent_more_work_loses_although_processes_have_their_luck():
    assert share_with_a_winner(1.3, 0.02, 0.05, instances=3, in_cell=3, runs=500) >= 0.95


@pytest.mark.parametrize("freedom", [1, 2, 2.7, 30, 10**6])
@pytest.mark.parametrize("level", [0.5, 0.95, 0.99, 1 - 1e-9])
def test_students_factor_is_scipys(freedom, level):
    assert student(freedom, level) == pytest.approx(stats.t.isf((1 - level) / 2, freedom), rel=1e-9)


def test_luck_that_lasts_for_a_process_is_not_averaged_away_by_many_cells():
    rng = np.random.default_rng(0)
    runs = (simulated(rng, 1, cells=20, luck=0.1, scatter=0.02) for _ in range(20))
    assert np.mean([sum(winners(rows)) for rows in runs]) <= 0.1  # a run errs as a whole


def test_30_percent_more_work_loses_although_instances_and_turns_vary_by_more():
    rng = np.random.default_rng(0)
    a, b = winners(simulated(rng, 1.3, cells=200, luck=0.01, scatter=0.08, turns=0.2))
    assert (a >= 0.9, b) == (True, 0)


def test_quiet_run_resolves_what_the_constant_of_version_1_cannot():
    rows = list(simulated(np.random.default_rng(0), 1.08, cells=3, scatter=0.005))
    assert [*report(rows).ranks["rank"]] == [1, 2]


def test_interval_on_one_instance_is_students_over_the_processes():
    a, b = np.array([1.0, 1.3, 0.8]), np.array([2.0, 2.8, 1.7])
    found = report([sampled("peo/a", a), sampled("peo/b", b)]).ranks.iloc[1]
    interval = stats.ttest_rel(np.log(b), np.log(a)).confidence_interval(0.99)
    half = math.hypot((interval.high - interval.low) / 2, LEAST_NOISE)
    assert [found["low"], found["high"]] == pytest.approx(2 * np.exp([-half, half]))


@pytest.mark.parametrize(("factor", "tied"), [(1.45, True), (3, False)])
def test_one_sample_of_one_instance_gives_no_interval_and_only_a_large_winner(factor, tied):
    found = report([sampled("peo/a", [1.0]), sampled("peo/b", [factor])])
    assert found.ranks.loc[1, ["low", "high"]].isna().all()
    assert [*found.ranks["tied"], *found.cells["tied"]] == [tied] * 4


def test_single_samples_of_several_instances_are_evidence():
    rows = [
        sampled(f"peo/{name}", [time * (1 + seed)], "abc"[seed % 3], seed=seed)
        for name, times in (("a", [1.0] * 4), ("b", [1.3, 1.33, 1.28, 1.31]))
        for seed, time in enumerate(times)
    ]
    assert [*report(rows).ranks["rank"]] == [1, 2]


@pytest.mark.parametrize("make", [row, lambda name, time, **at: sampled(name, [time] * 6, **at)])
@pytest.mark.parametrize("slow", [(35, 36), (35, 900), (35, 900, 20_000)])
def test_far_slower_on_every_instance_has_its_own_rank_and_no_absurd_interval(make, slow):
    rows = [make("peo/a", 1e-3, seed=seed) for seed in range(len(slow))]
    rows += [make("peo/b", 1e-3 * time, seed=seed) for seed, time in enumerate(slow)]
    ranks = report(rows).ranks
    assert [*ranks["rank"]] == [1, 2]
    assert ranks.loc[1, ["low", "high"]].isna().all()


def test_processes_of_different_runs_are_not_paired_although_their_names_agree():
    def line(name, time):
        return [sampled(f"peo/{name}", [time] * 6, seed=seed) for seed in range(4)]

    assert not rank(merge([run(line("a", 1.0) + line("b", 1.2))]))["tied"].any()
    assert rank(merge([run(line("a", 1.0)), run(line("b", 1.2), started=LATER)]))["tied"].all()


def test_rivals_of_one_run_keep_their_pairing_when_another_run_is_merged():
    first = [sampled(f"peo/{name}", [time] * 6) for name, time in (("a", 1.0), ("b", 1.2))]
    second = run([sampled("peo/c", [9.0] * 6)], started=LATER)
    assert [*rank(merge([run(first), second]))["rank"]] == [1, 2, 3]


def test_noise_of_a_run_is_the_deviation_between_its_processes():
    rng = np.random.default_rng(0)
    times = (np.tile(rng.lognormal(seed % 5, 0.07, 3), 2) for seed in range(500))
    noise = run_noise(run([sampled("peo/a", t, seed=at) for at, t in enumerate(times)]).frame)
    assert noise == (pytest.approx(0.07, rel=0.06), 1000)
    assert run_noise(run([row("peo/a", 1.0, samples=(1.0, 2.0, 3.0))]).frame) is None


@pytest.mark.parametrize(("count", "ranks"), [(1005, [1, 1]), (1030, [1, 2])])
def test_instruction_counts_are_ranked_and_their_seconds_are_not(count, ranks):
    rows = [
        sampled(f"peo/{name}", [time] * 6, instructions=counted * 10**seed, seed=seed)
        for name, time, counted in (("a", 9.0, 1000), ("b", 1.0, count))
        for seed in range(3)
    ]
    found = report(rows, metric="instructions")
    assert found.ranks.set_index("algorithm")["rank"].tolist() == ranks
    assert [*found.cells["tied"]] == [ranks == [1, 1]] * 2
    assert FRAMES["timings"](found)["seconds"].isna().all()
    assert [*FRAMES["timings"](found)["instructions"]] == [10_000, 10 * count]


def test_times_and_counts_are_not_merged():
    with pytest.raises(InputError, match="cannot be merged"):
        merge([run([]), run([], metric="instructions")])
