"""A gate says when the two versions of a generator give other instances."""

import networkx as nx
import pytest

import chordalbench as cb
from chordalbench.bench.regress.planning import _generating
from chordalbench.bench.stats.changes import CellKey
from chordalbench.bench.suite.definition import Suite
from chordalbench.bench.suite.instances import instances_of
from chordalbench.bench.suite.preparation import ThisProcess, prepare


@pytest.mark.parametrize(
    ("graph", "weight", "other"),
    [
        (nx.empty_graph(3), 1, []),
        (nx.empty_graph(3), 2, ["vertex data"]),
        (nx.path_graph(3), 2, ["graphs"]),
    ],
)
def test_a_change_of_a_generators_graphs_or_data_is_named(registry, tmp_path, graph, weight, other):
    versions = [
        cb.Instance(nx.empty_graph(3), {"weights": [1] * 3}),
        cb.Instance(graph, {"weights": [weight] * 3}),
    ]
    cb.generator("mine")(lambda n, rng: versions.pop())
    (planned,) = instances_of(Suite(generators=("mine",), n=(3,), instances=1))
    sides = [prepare(planned, [], ThisProcess(), tmp_path, shuffle=True) for _ in range(2)]
    *remarks, _ = _generating(CellKey("generate/mine", "mine", "", 3, ""), 0, sides)
    assert remarks == [f"mine draws other {what} from the same seeds than it did" for what in other]
