"""What holds for every shape of answer."""

from typing import get_args

import numpy as np
import pytest

import chordalbench as cb
from chordalbench.algorithms.answers.shapes import SHAPES
from chordalbench.core.plugins import problems

NAMES = get_args(problems.Shape)


def test_each_name_that_a_problem_may_give_has_a_shape():
    assert set(SHAPES) == {None, *NAMES}


@pytest.mark.parametrize("name", NAMES)
def test_guesses_are_well_formed_and_vary(name):
    shape, rng = SHAPES[name], np.random.default_rng(1)
    guesses = [(shape.guess(n, rng), n) for n in range(1, 7) for _ in range(10)]
    assert all(shape.validate(guess, n) is not None for guess, n in guesses)
    assert len({repr(guess) for guess, n in guesses if n == 6}) > 1


@pytest.mark.parametrize(
    "numbers", [[1, 0], [100, 200], [-1, 0], [0, 2**40], [-1, 2**63], [10**30, 1]]
)
@pytest.mark.parametrize("form", [list, iter, lambda numbers: dict(enumerate(numbers))])
def test_a_users_checker_and_solve_get_the_integers_of_a_per_vertex_answer(registry, numbers, form):
    edge = cb.Graph.from_edges(2, [(0, 1)])
    cb.problem("starts", answer="per-vertex")(lambda graph, start: start.tolist() == numbers)
    cb.algorithm("starts", name="mine")(lambda graph: form(numbers))
    assert cb.verify("starts", edge, form(numbers))
    assert cb.solve("starts", edge).tolist() == numbers
    assert cb.verify("coloring", edge, form(numbers))


def test_the_words_of_a_per_vertex_answer_are_numbered(registry):
    cb.problem("words", answer="per-vertex")(lambda graph, color: color.tolist() == [0, 1, 0])
    assert cb.verify("words", cb.Graph.from_edges(3, []), ["red", "blue", "red"])
