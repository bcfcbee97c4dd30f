import math

import pytest
from made_up import report, row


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
