"""All the work of an answer is done before the timer stops."""

from collections import namedtuple
from collections.abc import Mapping, Sequence

import networkx as nx
import pandas as pd
import pytest

from chordalbench import Recognition
from chordalbench.core.lazy_answers import finished


def view(work):
    return nx.subgraph_view(nx.path_graph(3), filter_node=lambda v: work(v) is None).nodes


def sequence(work):
    items = {"__len__": lambda _: 3, "__getitem__": lambda _, at: work(range(3)[at]) or at}
    return type("Lazy", (Sequence,), items)()


def mapping(work):
    keys = {"__len__": lambda _: 3, "__iter__": lambda _: iter(range(3))}
    return type("Lazy", (Mapping,), keys | {"__getitem__": lambda _, key: work(key)})()


def list_subclass(work):
    return type("Lazy", (list,), {"__iter__": lambda _: map(work, range(3))})()


def result_with_a_property(work):
    return type("Lazy", (), {"order": property(lambda _: [work(v) or v for v in range(3)])})()


@pytest.mark.parametrize("keep_types", [False, True])
@pytest.mark.parametrize(
    "make",
    [
        view,
        sequence,
        mapping,
        list_subclass,
        result_with_a_property,
        lambda work: [[0], [1], view(work)],
        lambda work: Recognition(order=map(work, range(3))),
        lambda work: namedtuple("Tree", "cliques parent")([], map(work, range(3))),
    ],
)
def test_every_item_of_a_lazy_answer_is_computed(make, keep_types):
    computed = set()
    finished(make(computed.add), keep_types)
    assert computed == {0, 1, 2}


def test_a_view_becomes_a_list_unless_its_type_is_needed():
    graph = nx.path_graph(3)
    assert finished(graph.nodes) == [0, 1, 2]
    assert finished((2, graph), keep_types=True)[1] is graph
    assert finished(iter(graph), keep_types=True) == [0, 1, 2]


@pytest.mark.parametrize("answer", [[0, 1], {0: 1}, {0}, "yes", pd.Series([1]), [[0], [1], [2]]])
def test_a_concrete_answer_is_not_copied(answer):
    assert finished(answer) is answer
