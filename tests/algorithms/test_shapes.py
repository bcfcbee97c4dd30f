"""What holds for every shape of answer."""

from typing import get_args

import numpy as np
import pytest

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
