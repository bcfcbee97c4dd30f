"""Our algorithms against brute force, on every graph with up to seven vertices."""

import pytest

import chordalbench as cb

from .brute_force import OURS, PROBLEMS, plain, problem_of, small_chordal_graphs, small_graphs


def test_there_are_ten_problems():
    assert len(PROBLEMS) == 10


def test_brute_force_finds_the_published_numbers_of_chordal_graphs():
    sizes = [truth.n for truth in small_chordal_graphs()]
    assert [sizes.count(n) for n in range(1, 8)] == [1, 2, 4, 10, 27, 94, 393]  # OEIS A048193


@pytest.mark.parametrize("name", OURS)
def test_answers_on_chordal_graphs_are_right_and_accepted(name):
    problem = problem_of(name)
    for truth in small_chordal_graphs():
        answer = cb.solve(name, truth.graph)
        assert truth.accepts(problem, plain(problem, answer)), truth
        assert cb.verify(problem, truth.graph, answer), truth


def test_recognition_proves_either_answer():
    for truth in small_graphs():
        answer = cb.solve("recognition", truth.graph)
        assert truth.accepts("recognition", plain("recognition", answer)), truth
        for claim in True, False:
            assert cb.verify("recognition", truth.graph, claim).ok == (claim != bool(truth.holes))


@pytest.mark.parametrize("name", [name for name in OURS if problem_of(name) != "recognition"])
def test_other_graphs_are_refused_with_a_hole(name):
    for truth in small_graphs():
        if truth.holes:
            with pytest.raises(cb.NotChordalError) as caught:
                cb.solve(name, truth.graph)
            assert truth.is_hole(caught.value.hole), truth


@pytest.mark.parametrize("name", [name for name in OURS if problem_of(name) != "recognition"])
def test_skipping_the_test_on_other_graphs_is_safe_and_never_certified(name):
    for truth in small_graphs()[::3]:
        if truth.holes:
            try:
                answer = cb.solve(name, truth.graph, check=False)
            except cb.NotChordalError:
                assert name == "clique-tree/mcs"  # a CliqueTree is never built from non-subtrees
            else:
                assert not cb.verify(problem_of(name), truth.graph, answer).valid, truth
