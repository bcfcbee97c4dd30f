"""What a gate accepts, and what it says of a failure."""

from pathlib import Path

import pytest

from chordalbench.bench.measure.catalog import AlgorithmInfo
from chordalbench.bench.regress.gate import accepting, before_repeating
from chordalbench.bench.regress.versions import Tree, Version
from chordalbench.bench.stats.changes import CellChange, CellKey
from chordalbench.bench.suite.definition import Suite


def cell(change, name="coloring/mine:tries=2", **fields):
    return CellChange(CellKey(name, "tree", "", 10), change, **fields)


def fails(changed, patterns, exact=False):
    name = changed.key.algorithm
    algorithms = {name: AlgorithmInfo(name, "coloring", exact=exact)}
    return accepting(changed, patterns, algorithms).regression


@pytest.mark.parametrize(
    "pattern", ["coloring", "coloring/mine", "coloring/mine:tries=2", "*/mine", "col*"]
)
def test_a_problem_an_id_or_a_glob_accepts_cost_memory_and_quality(pattern):
    for changed in cell("slower"), cell("worse"), cell("same", more_memory=True):
        assert fails(changed, ["peo", "coloring/mine:tries=3"])
        assert not fails(changed, ["peo", pattern])


def test_a_failure_is_never_accepted_nor_an_exact_algorithms_worse_answer():
    assert fails(cell("broken", more_memory=True), ["*"])
    assert fails(cell("worse"), ["*"], exact=True)
    assert not fails(cell("slower"), ["*"], exact=True)


@pytest.mark.parametrize(
    ("commit", "keys", "steps"),
    [
        (None, {"build": "make"}, None),  # the gate has built the working tree
        (None, {"install": ("lib",)}, "install lib with pip"),
        ("abc1234", {}, "check out abc1234"),
        ("abc1234", {"build": "make"}, "check out abc1234, then run make"),
    ],
)
def test_a_failure_says_how_to_get_the_code_that_failed(commit, keys, steps):
    version = Version(commit, Path(), tree=Tree("", "", commit, {}, frozenset()))
    expected = [f"To repeat it, first {steps}."] if steps else []
    assert before_repeating(version, Suite(**keys)) == expected
