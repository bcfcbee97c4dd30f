import math

import pytest
from made_up import from_file, row, run, suite

from chordalbench import InputError
from chordalbench.bench.results.merge import merge
from chordalbench.reports.analysis import Report

LATER = "2026-02-02T00:00:00+00:00"


def summarize(study):
    return Report(study).cells


def cells(*runs):
    return summarize(merge(runs)).set_index("algorithm")


def line(algorithm, *times, **fields):
    return [row(algorithm, time, seed=seed, **fields) for seed, time in enumerate(times)]


def test_cell_has_the_median_half_the_interquartile_range_and_the_ratio():
    found = cells(run(line("peo/a", 1, 2, 3, 4, 9) + line("peo/b", *[9.0] * 5)))
    assert [*found.loc["peo/a", ["cost", "spread", "ratio"]]] == pytest.approx([3, 1 / 3, 1])
    assert (found["ratio"]["peo/b"], [*found["fastest"]]) == (3, [True, False])


def test_lone_instance_takes_its_spread_from_its_samples():
    assert cells(run(line("peo/a", 2.0, samples=(1.0, 2.0, 3.0))))["spread"].item() == 0.25


@pytest.mark.parametrize("rival", [(1.1, 1.1, 1.1), (0.5, 1.25, 2.0)])
def test_cell_has_no_winner_within_noise_or_within_the_spread(rival):
    found = cells(run(line("peo/a", 1.0, 1.0, 1.0) + line("peo/b", *rival)))
    assert found["tied"].all()
    assert not found["fastest"].any()


def test_cell_with_one_failure_has_no_time():
    rows = [*line("peo/a", 0.1, 0.1), row("peo/a", seed=2, status="timeout")]
    cell = cells(run(rows + line("peo/b", 5, 5, 5))).loc["peo/a"]
    assert (cell["status"], cell["failed"], cell["instances"]) == ("timeout", 1, 3)
    assert cell[["cost", "ratio"]].isna().all()


def test_cell_that_lacks_an_instance_has_no_ratio():
    found = cells(run(line("peo/a", 0.1) + line("peo/b", 0.1, 9.0, 9.0)))
    assert math.isnan(found["ratio"]["peo/a"])


def test_heuristic_has_a_gap_and_takes_no_part_in_the_ratios():
    guess = line("coloring/guess", 0.1, exact=False, value=11, optimum=10)
    found = cells(run(guess + line("coloring/a", 5.0, value=10, optimum=10)))
    assert found["ratio"].dropna().to_dict() == {"coloring/a": 1}
    assert found["gap"]["coloring/guess"] == pytest.approx(0.1)


def test_each_machine_has_its_own_fastest():
    laptop = run(line("peo/b", 9.0, machine="laptop"), machine={"name": "laptop"})
    assert [*cells(run(line("peo/a", 1.0)), laptop)["ratio"]] == [1, 1]


def test_generators_are_compared_only_at_the_same_target():
    rows = [
        row(f"generate/{name}", time, generator=name, params=params)
        for name, time, params in (("a", 1, "degree=8"), ("b", 3, "degree=8"), ("c", 9, "degree=9"))
    ]
    assert [*cells(run(rows))["ratio"]] == [1, 3, 1]


def test_file_given_twice_or_with_an_earlier_copy_counts_once():
    rows = suite()
    study = merge([run(rows), run(rows), run(rows[:50])])
    assert (len(study.rows), len(study.headers)) == (len(rows), 1)


def test_instance_measured_in_several_runs_is_one_instance_with_the_median_time():
    runs = [run(line("peo/a", time), started=f"200{time}") for time in (1, 2, 9)]
    assert [*cells(*runs).loc["peo/a", ["cost", "low", "high", "instances"]]] == [2, 1, 9, 1]


def test_timeout_is_forgiven_only_by_an_answer_under_a_longer_limit():
    timed_out = run([row("peo/a", status="timeout")])
    patient = run(line("peo/a", 30.0), suite={"timeout": 60}, started=LATER)
    lucky = run(line("peo/a", 1.0), started=LATER)
    assert cells(timed_out, patient)["cost"].item() == 30
    assert cells(timed_out, lucky)["status"].item() == "timeout"


def test_selection_takes_problems_globs_and_generators():
    rows = merge([run(suite())]).select(["peo", "*/networkx-g*"], ["andreou"]).rows
    assert set(rows["generator"]) == {"andreou"}
    assert set(rows["algorithm"]) == {
        *("peo/mcs", "peo/lexbfs", "peo/igraph", "coloring/networkx-greedy")
    }


def test_selection_does_not_hide_that_an_algorithm_was_wrong():
    rows = [*line("peo/a", 1.0), row("peo/a", generator="hard", status="wrong")]
    assert merge([run(rows)]).select(families=["tree"]).rows["ever_wrong"].all()


def test_unknown_selection_suggests_the_nearest_name():
    with pytest.raises(InputError, match="peo/mcs"):
        merge([run(suite())]).select(["peo/msc"])


def test_error_bar_is_the_interval_of_the_sign_test():
    found = cells(run(line("peo/a", *range(1, 21)) + line("peo/b", 3, 1, 2) + line("peo/c", 1)))
    assert found.loc[["peo/a", "peo/b"], ["low", "high"]].to_numpy().tolist() == [[6, 15], [1, 3]]
    assert found.loc["peo/c", ["low", "high"]].isna().all()


def test_dropped_size_is_no_failure():
    dropped = [row("peo/b", n=999, status="skipped", reason="dropped")]
    found = summarize(merge([run(line("peo/a", 1.0, n=999) + dropped)])).iloc[1]
    assert [*found[["failed", "status", "reason"]]] == [0, "skipped", "dropped"]


def test_times_with_different_data_share_no_cell_and_no_ratio():
    light = run(line("peo/a", 1.0, data="size=2"))
    heavy = run(
        line("peo/a", 5.0, data="size=9") + line("peo/b", 10.0, data="size=9"), started=LATER
    )
    found = summarize(merge([light, heavy]))
    assert found[["family", "cost", "ratio"]].to_numpy().tolist() == [
        ["tree:degree=8 with size=2", 1, 1],
        ["tree:degree=8 with size=9", 5, 1],
        ["tree:degree=8 with size=9", 10, 2],
    ]


def test_files_of_a_folder_are_one_family():
    times = {"roads/a.gr": 1.0, "roads/b.gr": 2.0, "roads/c.g6#1": 9.0, "d.gr": 4.0}
    study = merge([run([row("peo/a", time, **from_file(path)) for path, time in times.items()])])
    found = summarize(study.by_folder())
    assert found[["family", "instances", "cost"]].to_numpy().tolist() == [
        [".", 1, 4],
        ["roads", 3, 2],
    ]
