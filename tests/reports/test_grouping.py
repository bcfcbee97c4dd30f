"""`--by`, `--x`, `--y` and `--baseline`, and what a report says of reversals and bounds."""

from statistics import fmean, geometric_mean

import made_up
import numpy as np
import pytest
from made_up import from_file, heuristic, row, sampled

import chordalbench as cb
from chordalbench.bench.results.merge import merge
from chordalbench.reports.renderers.console import to_text

LESS = {"better": {"fill": "less"}}
SIZES = (100, 200, 400, 800, 1600)
FAMILIES = [("tree", ""), ("k-tree", "k=2"), ("k-tree", "k=8")]


def view(rows, header=LESS, **options):
    return cb.report(made_up.run(rows, **header).frame, **options)


def prose(report, section=None):
    if section:
        report = to_text(report._document.sections[section]())
    return " ".join(str(report).split())


def time_of(name, params, n, seed):
    return 1e-6 * n * (1 + seed) * (1 + len(params)) * (3 if (name == "a") == bool(params) else 1)


STUDY = [
    sampled(
        f"peo/{name}",
        [time_of(name, params, n, seed)] * 6,
        generator=generator,
        params=params,
        n=n,
        seed=seed,
        recorded={"steps": (5 * n) ** 2 if name == "a" else 5 * n},
        peak_bytes=n * 2**20 * (1 if name == "a" else 4),
    )
    for name in "ab"
    for generator, params in FAMILIES
    for n in SIZES
    for seed in range(3)
]


def test_what_is_neither_key_nor_axis_is_pooled_by_geometric_mean_and_the_caption_says_so():
    report = view(STUDY, by="generator")
    cell = report.table().query("generator == 'k-tree' and n == 400 and algorithm == 'peo/a'")
    times = [time_of("a", params, 400, seed) for params in ("k=2", "k=8") for seed in range(3)]
    expected = [geometric_mean(times), min(times), max(times)]
    assert cell[["seconds", "low", "high"]].to_numpy().tolist() == [pytest.approx(expected)]
    assert "over 3–6 instances with up to 2 values of k" in prose(report)


def test_frames_have_a_column_for_each_key_and_for_the_axis():
    report = view(STUDY, by="generator,n", x="k")
    for name in ("timings", "ranking", "instances", "measurements"):
        assert {"generator", "n"} <= set(report.table(name))
    assert report.table()["k"].dropna().unique().tolist() == [2, 8]


def test_gaps_pool_by_mean_over_the_instances_that_all_algorithms_were_given():
    rows = [heuristic("fill/a", [11 + seed] * 3, seed=seed, optimum=10) for seed in range(3)]
    rows += [heuristic("fill/b", [20] * 3, seed=seed, optimum=10) for seed in range(2)]
    report = view(rows, by="generator", y="gap")
    assert report.table()["gap"].tolist() == pytest.approx([fmean([0.1, 0.2]), 1])
    assert "Instances that not all algorithms were given are left out" in prose(report)


def test_ranks_stand_side_by_side_and_further_keys_make_groups_of_rows():
    assert "a 2 3.0× 1 1.0× b 1 1.0× 2 3.0×" in prose(view(STUDY, by="generator"), "ranking")
    assert "peo, n = 200 a 2 3.0× 1" in prose(view(STUDY, by="generator,n"), "ranking")


def test_algorithm_without_the_parameter_is_in_the_group_of_each_value():
    rows = [row("peo/plain", 3.0), *(row(f"peo/r:tries={k}", 1.0 * k) for k in (1, 9))]
    leaders = view(rows, by="tries").table("ranking").query("rank == 1")
    assert leaders[["tries", "algorithm"]].to_numpy().tolist() == [
        [1, "peo/r:tries=1"],
        [9, "peo/plain"],
    ]


@pytest.mark.parametrize("by", [None, "generator"])
def test_quadratic_count_has_the_exponent_2(by):
    report = view(STUDY, y="steps", by=by)
    exponents = report.table("scaling").groupby("algorithm")["exponent"].agg(["min", "max"])
    assert exponents.to_numpy().tolist() == [pytest.approx([2, 2]), pytest.approx([1, 1])]
    assert "a 2.00±0.00" in prose(report, "scaling")


def test_memory_is_ranked_like_time_and_leaves_the_seconds_as_they_are():
    report = view(STUDY, y="memory")
    assert report.table("ranking")["ratio"].tolist() == pytest.approx([1, 4])
    assert report.table()["seconds"].tolist() == view(STUDY).table()["seconds"].tolist()


def test_count_of_0_wins_and_has_no_ratio_but_a_bound():
    rows = [
        row(f"peo/{name}", 1.0, seed=seed, recorded={"swaps": swaps})
        for name, swaps in (("a", 9), ("b", 0))
        for seed in range(3)
    ]
    report = view(rows, y="swaps", by="generator")
    assert report.table()[["swaps", "fastest"]].to_numpy().tolist() == [[9, False], [0, True]]
    assert report.table()["ratio"].isna().all()
    assert report.table("ranking")["high"].iloc[1] == np.inf


def test_ratios_go_to_the_baseline_even_if_it_is_a_heuristic_and_the_ranks_stay():
    rows = [row("fill/a", 1.0), row("fill/b", 8.0), heuristic("fill/guess", [5], 2.0)]
    report = view(rows, baseline="fill/guess")
    assert report.table()["ratio"].tolist() == [0.5, 4, 1]
    ranking = report.table("ranking")[["rank", "ratio"]]
    assert ranking.to_numpy().tolist() == [pytest.approx([1, 0.5]), pytest.approx([2, 4])]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"by": "generatr"}, "did you mean 'generator'"),
        ({"by": "k", "x": "k"}, "both the axis and a key"),
        ({"y": "step"}, "did you mean 'steps'"),
        ({"y": "gap"}, "no row of these results has a figure for gap"),
        ({"baseline": "peo/c"}, "unknown baseline"),
        ({"baseline": "peo/*"}, "could be any of peo/a, peo/b"),
    ],
)
def test_bad_option_names_its_cause(options, cause):
    with pytest.raises(cb.InputError, match=cause):
        view(STUDY, **options)


def test_command_takes_the_options(cli, tmp_path):
    made_up.write(tmp_path / "run.jsonl", STUDY)
    options = "--by", "generator", "--y", "steps", "--baseline", "peo/b"
    expected = view(STUDY, {}, by="generator", y="steps", baseline="peo/b")
    assert cli("report", "run.jsonl", *options).stdout == f"{expected}\n"


@pytest.mark.parametrize("section", [None, "ranking"])
def test_generator_that_reverses_the_order_is_named_with_the_command_that_shows_it(section):
    text = prose(view(STUDY), section)
    assert "peo: the order is reversed on tree, where a beats b" in text
    assert "--by generator --table ranking" in text


@pytest.mark.parametrize("calls", [1, 6])
def test_one_family_of_a_generator_that_reverses_the_quality_is_named(calls):
    rng = np.random.default_rng(0)
    rows = [
        heuristic(
            f"fill/{name}",
            rng.normal(130 if (name == "a") == (k == 9) else 110, 1, calls).tolist(),
            generator="k-tree",
            params=f"k={k}",
            seed=seed,
        )
        for name in "ab"
        for k in (2, 4, 9)
        for seed in range(5)
    ]
    text = prose(view(rows))
    assert "reversed on k-tree:k=9, where b beats a" in text
    assert "--by family --table quality" in text


@pytest.mark.parametrize(("instances", "calls"), [(1, 6), (3, 1), (2, 3)])
def test_twins_on_many_families_show_no_reversal_in_19_of_20_runs(instances, calls):
    rng, rows, runs = np.random.default_rng(0), [], 20
    for problem, name in np.ndindex(runs, 3):
        luck = np.tile(rng.normal(0, 0.02, 3), 2)[:calls]  # of its processes
        for k, seed in np.ndindex(15, instances):
            where = {"generator": "k-tree", "params": f"k={k}", "seed": seed}
            times = np.exp(luck + rng.normal(0, 0.05 + k / 100, calls)).tolist()
            values = (10 + 5 * k + rng.poisson(1 + k, calls)).tolist()
            rows.append(sampled(f"t{problem}/{name}", times, **where))
            rows.append(heuristic(f"v{problem}/{name}", values, **where))
    better = {f"v{problem}": "less" for problem in range(runs)}
    alarms = {found.problem for found in made_up.report(rows, better=better).reversals}
    assert all(sum(problem.startswith(kind) for problem in alarms) <= 1 for kind in "tv")


def test_overview_says_which_sizes_it_leaves_out_and_what_its_gap_and_growth_mean():
    rows = [heuristic("fill/a", [11], 1e-6 * n, n=n, optimum=10) for n in SIZES]
    text = prose(view(rows))
    assert "Left out here: n = 200 and n = 800" in text
    assert "The gap is the mean over all 5 sizes, n = 100–1,600" in text
    assert "1 is linear, but a fixed cost lowers it" in text


@pytest.mark.parametrize("section", ["overview", "timings", "quality", "instances"])
def test_mean_has_no_more_digits_than_its_spread_supports_unless_the_calls_were_fixed(section):
    rows = [heuristic("fill/a", [8, 20, 9, 17, 7, 16, 10, 11, 14], optimum=7)]  # 12.44 ± 1.5
    assert " 12.4" not in prose(view(rows), section)
    assert " 12" in prose(view(rows), section)
    assert " 12.44" in prose(view(rows, LESS | {"suite": {"calls": 9}}), section)


def test_algorithm_that_is_given_more_is_marked_and_ranked_among_its_like():
    times = {"plain": 9.0, "slow": 40.0, "along": 1.0, "beside": 4.0}
    rows = [row(f"peo/{a}", t, given="clique-tree" * (t < 5)) for a, t in times.items()]
    report = view(rows)
    assert report.table("ranking")["rank"].tolist() == [1, 2, 1, 2]
    assert report.table().query("fastest")["algorithm"].tolist() == ["peo/along", "peo/plain"]
    assert report.table("instances")["winners"].item() == "peo/along peo/plain"
    assert "along @" in prose(report)
    assert "@ is given clique-tree" in prose(report)


def test_own_input_function_is_named():
    rows = [row("peo/a", 1.0, own_input="cliques_of"), row("peo/b", 19.0)]
    assert "own function cliques_of, which is not timed" in prose(view(rows), "ranking")


def test_gap_is_to_the_tightest_bound_where_no_optimum_is_known_and_says_so():
    rows = [heuristic("fill/a", [12], bound=8), heuristic("fill/b", [15], bound=10)]
    report = view(rows)
    assert report.table("quality")["gap"].tolist() == pytest.approx([0.2, 0.5])
    for section in ("overview", "timings", "quality", "instances"):
        assert "gaps there are to the bound" in prose(report, section)


def test_value_that_reaches_another_rows_bound_is_optimal_and_one_that_beats_it_is_a_finding():
    def rows(value):
        return [heuristic("fill/a", [value], bound=5), heuristic("fill/b", [15], bound=10)]

    assert view(rows(10)).table("quality")["proven"].all()
    assert merge([made_up.run(rows(9), **LESS)]).has_findings
    assert "the value 9 is better than the bound 10" in prose(view(rows(9)))
    assert view(rows(9)).table("quality")["gap"].tolist() == pytest.approx([0, 6 / 9])


def test_exact_algorithm_whose_stored_values_differ_is_in_doubt():
    rows = [row("fill/a", 1.0, value=3, values=(3, 8, 3, 8))]
    assert "its value is 3–8 and the best is 3" in prose(view(rows))
    assert "exact algorithms disagree" in prose(view(rows, {}))


@pytest.mark.parametrize(
    ("first", "data", "names"),
    [
        (from_file("net.gr"), "same", ["net.gr"]),
        ({"generator": "k-tree", "params": "k=2", "seed": 7}, "same", ["k=2"]),
        (from_file("net.gr"), "other", ["../net.gr", "net.gr"]),
    ],
)
def test_same_graph_and_data_are_one_instance_whatever_the_file_was_called(first, data, names):
    rows = [
        row("peo/a", 1.0, instance="g", data_fingerprint="same", **first),
        row("peo/b", 4.0, instance="g", data_fingerprint=data, **from_file("../net.gr")),
    ]
    header = {"data_parameters": {"peo": ()}}
    frames = [made_up.run([one], started=one.algorithm, **header).frame for one in rows]
    report = cb.report(frames)
    assert sorted(report.table("instances")["params"]) == names
    assert report.table("measurements")["params"].tolist() == [first["params"], "../net.gr"]
