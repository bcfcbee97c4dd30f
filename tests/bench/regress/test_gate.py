"""What a gate accepts."""

import pytest

from chordalbench.bench.measure.catalog import AlgorithmInfo
from chordalbench.bench.regress.gate import accepting
from chordalbench.bench.stats.changes import CellChange, CellKey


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
