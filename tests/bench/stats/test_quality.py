import math

import made_up
import numpy as np
import pytest
from made_up import from_file, heuristic, report, row
from scipy import stats

from chordalbench.bench.results.merge import merge
from chordalbench.bench.stats.answers import AnswerValues
from chordalbench.reports.analysis import Report


def answers(name, seconds, *values, exact=False, **fields):
    """The values on instance 0, 1, …; a status where there is none."""
    return [
        row(f"fill/{name}", seed=seed, exact=exact, status=value, **fields)
        if isinstance(value, str)
        else row(f"fill/{name}", seconds, seed=seed, exact=exact, value=value, **fields)
        for seed, value in enumerate(values)
    ]


def study(*lines, better="less"):
    return report([one for line in lines for one in line], better={"fill": better})


def named(frame):
    return frame.set_index(frame["algorithm"].str.removeprefix("fill/"))


@pytest.mark.parametrize(("better", "gaps"), [("less", [0, 0.25]), ("more", [-0.2, 0])])
def test_without_an_optimum_the_gap_is_to_the_best_valid_answer(better, gaps):
    wrong = [row("fill/c", status="wrong", value=1 if better == "less" else 999)]
    cells = study(answers("a", 1, 80), answers("b", 1, 100), wrong, better=better).cells
    assert [*cells["gap"][:2]] == pytest.approx(gaps)
    assert not cells["proven"].any()


def test_gap_is_to_the_optimum_where_any_row_knows_it():
    cells = study(answers("a", 1, 60, optimum=50), answers("b", 1, 100)).cells
    assert ([*cells["gap"]], cells["proven"].all()) == (pytest.approx([0.2, 1]), True)


def test_problem_that_does_not_say_which_is_better_has_no_gap_without_an_optimum():
    found = report(answers("a", 1, 80) + answers("b", 1, 100))
    assert found.cells["gap"].isna().all()
    assert found.gaps.empty


def test_best_heuristic_ranks_first_although_it_is_slowest():
    lines = answers("good", 9, 229), answers("fair", 3, 626), answers("poor", 1, 802)
    found = named(study(*lines, answers("useless", 5, 700)).gaps)
    assert found["rank"].to_dict() == {"good": 1, "fair": 2, "useless": 3, "poor": 4}
    assert [*found.index[~found["unbeaten"]]] == ["useless"]


def test_instances_with_an_optimum_of_0_are_ranked_apart_by_their_difference():
    zero = [answers(name, 1, value, optimum=0) for name, value in (("a", 626), ("b", 229))]
    other = [answers(name, 1, value, n=9, optimum=10) for name, value in (("a", 11), ("b", 15))]
    found = study(*zero, *other).gaps
    assert found[["absolute", "algorithm", "gap"]].to_numpy().tolist() == [
        [False, "fill/a", 0.1],
        [False, "fill/b", 0.5],
        [True, "fill/b", 229],
        [True, "fill/a", 626],
    ]


def test_missing_an_optimum_of_0_once_is_not_averaged_away():
    cell = study(answers("a", 1, 0, 8, optimum=0)).cells.iloc[0]
    assert (math.isnan(cell["gap"]), cell["excess"]) == (True, 4)


def test_failing_on_the_large_instance_gains_neither_rank_nor_time():
    steady = [*answers("steady", 1, 11), *answers("steady", 100, 11, n=999)]
    quitter = [*answers("quitter", 2, 10), *answers("quitter", 2, "timeout", n=999)]
    found = named(study(steady, quitter).gaps)
    assert found["cost"].to_dict() == pytest.approx({"steady": 10, "quitter": 20})
    assert ([*found["rank"]], [*found["unbeaten"]]) == ([1, 2], [True, False])


def test_equal_answers_within_noise_of_each_other_are_both_unbeaten():
    found = study(answers("a", 1, 5), answers("b", 1.05, 5), answers("c", 2, 5)).gaps
    assert ([*found["unbeaten"]], found["tied"].all()) == ([True, True, False], True)


def test_exact_claim_is_marked_if_a_valid_answer_beats_it_even_where_that_is_hidden():
    found = study(answers("claim", 1, 5, 7, exact=True), answers("guess", 1, 6, 6)).study
    assert found.select(["fill/claim"]).rows["beaten"].all()
    assert not found.select(["fill/guess"]).rows["beaten"].any()


def test_contradicted_optimum_is_no_optimum():
    better = [row("fill/b", status="error", reason="contradiction", value=8, optimum=10)]
    found = study(answers("a", 1, 10, optimum=10), better)
    assert [*named(found.cells).loc["a", ["gap", "proven"]]] == [0.25, False]
    assert not found.gaps["failed"].any()


def calls(name, *instances, **fields):
    """The values of all calls on instance 0, 1, …."""
    return [
        heuristic(f"fill/{name}", values, seed=seed, **fields)
        for seed, values in enumerate(instances)
    ]


def test_heuristic_is_ranked_by_the_mean_of_its_calls_and_not_by_a_lucky_first():
    found = named(study(calls("lucky", [10] + [30] * 9), calls("steady", [20] * 10)).gaps)
    assert found["rank"].to_dict() == {"steady": 1, "lucky": 2}
    assert [*found.loc["lucky", ["value", "gap", "spread"]]] == pytest.approx([28, 1.8, 0.4**0.5])


def test_margin_of_one_instance_is_welchs():
    a, b = np.array([3.0, 5, 4, 8, 1, 2]), np.array([9.0, 9, 9, 9])
    one, other = (AnswerValues(*np.array([[x.mean()], [x.std(ddof=1)], [len(x)]])) for x in (a, b))
    interval = stats.t.interval(0.99, len(a) - 1, scale=stats.sem(a))
    assert one.margin(other, 0.99) == pytest.approx(interval[1])


@pytest.mark.parametrize(
    ("instances", "repeats", "draw"),
    [(1, 30, "normal"), (3, 3, "poisson"), (3, 1, "poisson"), (12, 1, "normal")],
)
def test_four_twins_of_a_randomised_heuristic_share_a_rank_in_19_of_20_runs(
    instances, repeats, draw
):
    rng, runs = np.random.default_rng(0), 20
    rows = []
    for problem in range(runs):
        for name in "abcd":
            for seed in range(instances):
                noise = rng.normal(0, 10, repeats) if draw == "normal" else rng.poisson(1, repeats)
                values = (100 * (1 + seed) + noise).round().tolist()
                rows.append(heuristic(f"p{problem}/{name}", values, seed=seed))
    gaps = report(rows, better={f"p{problem}": "less" for problem in range(runs)}).gaps
    assert (gaps.groupby("problem")["rank"].max() == 1).sum() >= 19


def test_randomised_heuristic_that_is_5_percent_worse_loses():
    rng = np.random.default_rng(0)
    a, b = (rng.normal(mean, 5, (3, 20)).tolist() for mean in (100, 105))
    assert [*study(calls("a", *a), calls("b", *b)).gaps["rank"]] == [1, 2]


def test_single_calls_on_one_instance_name_no_winner_that_is_not_twice_as_good():
    found = study(calls("a", [10]), calls("b", [12])).gaps
    assert ([*found["rank"]], found["few_calls"].all()) == ([1, 1], True)


def test_single_calls_that_are_far_worse_lose_despite_one_good_instance():
    good, bad = calls("a", [10], [10], [2], [15]), calls("b", [198], [197], [3281], [12])
    assert [*study(good, bad).gaps["rank"]] == [1, 2]


def test_program_without_an_answer_keeps_its_place_with_the_share_that_it_answered():
    none = {"status": "timeout", "reason": "no-answer", "exact": False}
    late = [*calls("late", [10, 10], unanswered=2), row("fill/late", seed=1, **none)]
    never = [row("fill/never", seed=seed, **none) for seed in range(2)]
    found = named(study(calls("quick", [12, 12], [12, 12]), late, never).gaps)
    assert found["share_answered"].to_dict() == {"quick": 1, "late": 0.25, "never": 0}
    assert found["rank"].dropna().to_dict() == {"quick": 1, "late": 2}
    assert [*study(never).gaps["algorithm"]] == ["fill/never"]


def test_data_that_a_problem_does_not_take_makes_no_further_instance():
    rows = [
        heuristic(f"{problem}/a", [10], data=f"size={size},top={top}")
        for problem in ("plain", "sized")
        for size in (2, 5)
        for top in (1, 9)
    ]
    taken = {"plain": (), "sized": ("size",)}
    found = report(rows, better=dict.fromkeys(taken, "less"), data_parameters=taken)
    assert [*found.gaps["instances"]] == [1, 2]
    assert [*found.cells["data"]] == ["", "size=2", "size=5"]


def test_file_with_its_own_weights_is_one_instance_in_a_sweep():
    rows = [
        heuristic("fill/a", [10], data=f"top={top}", data_fingerprint=data, **from_file(path))
        for top in (1, 9)
        for path, data in (("own.col", "same"), ("bare.col", f"drawn {top}"))
    ]
    families = ["bare.col with top=1", "bare.col with top=9", "own.col"]
    assert [*study(rows).cells["family"]] == families


def test_best_value_is_that_of_the_same_data():
    light, heavy = calls("a", [10], data="weight=1"), calls("b", [500], data="weight=50")
    assert [*study(light, heavy).cells["gap"]] == [0, 0]
    edited = [
        made_up.run(
            calls(name, [value], data_fingerprint=name), better={"fill": "less"}, started=name
        )
        for name, value in (("a", 10), ("b", 500))
    ]
    assert [*Report(merge(edited)).cells["gap"]] == [0, 0]


def count(name, value, seconds=1.0, **fields):
    return row(f"count/{name}", seconds, value=value, values=(value,), **fields)


@pytest.mark.parametrize("value", [7, 2**63, 10**5000], ids=["small", "64 bits", "huge"])
def test_exact_algorithms_that_disagree_by_1_are_neither_blamed_nor_ranked(value):
    found = report([count("a", value), count("b", value + 1, 9.0)])
    assert found.study.has_findings
    assert found.ranks["rank"].isna().all()
    assert found.cells["ratio"].isna().all()
    assert not found.cells[["ever_wrong", "beaten"]].any(axis=None)
    assert not report([count("a", value), count("b", value)]).study.has_findings


def test_proved_answer_is_not_in_doubt_and_other_data_is_no_disagreement():
    found = report([count("a", 7, proven=True), count("b", 8)])
    assert [*found.cells["disputed"]] == [False, True]
    assert not report([count("a", 7, data="k=1"), count("b", 8, data="k=2")]).study.has_findings
    assert not report([count("a", 7, proven=True), count("b", 8, proven=True)]).study.has_findings


def test_exact_claim_that_any_call_of_a_rival_beats_is_a_finding():
    found = study(answers("claim", 1, 2**60, exact=True), calls("guess", [2**61, 2**60 - 1]))
    assert found.study.has_findings
    assert [*found.cells["beaten"]] == [True, False]


def test_heuristics_that_take_turns_at_winning_are_tied_as_times_are():
    one, other = [[10] * 5, [14] * 5] * 3, [[15] * 5, [10] * 5] * 3
    assert study(calls("a", *one), calls("b", *other)).gaps["tied"].all()


def test_few_calls_on_one_instance_are_judged_with_the_noise_of_all():
    steady = [[100] * 3] * 9
    found = study(calls("a", [100] * 3, *steady), calls("b", [131, 125, 131], *steady))
    assert found.winners([row for row in found.rows if row.seed == 0], by_value=True) == {"fill/a"}
