"""An algorithm can be given the answer to another problem, which is found outside the timer."""

import networkx as nx
import numpy as np
import pytest

import chordalbench as cb
from chordalbench.bench.worker import host

GRAPH = cb.generate("contraction-minimal", 30, degree=5, seed=1)
NETWORKX = GRAPH.to_networkx()
CLIQUES = set(map(frozenset, nx.find_cliques(NETWORKX)))
pytestmark = pytest.mark.usefixtures("registry")


def received(given, input, problem="connectivity", graph=GRAPH):
    """Give the second argument of an algorithm. It is ready before the call begins."""
    cb.algorithm(problem, name="mine", input=input, given=given)(lambda _, answer, **data: answer)
    return host.attempt(f"{problem}/mine", graph, 0).call()


@pytest.mark.parametrize(
    ("input", "kind"),
    [("graph", np.ndarray), ("scipy", np.ndarray), ("adjacency", list), ("networkx", list)],
)
def test_the_order_is_perfect_and_in_a_form_that_suits_the_input(input, kind):
    order = received("peo", input)
    assert type(order) is kind
    for place, vertex in enumerate(order):
        later = set(NETWORKX[vertex]) & set(order[place:])
        assert any(later <= clique for clique in CLIQUES)


@pytest.mark.parametrize(
    ("input", "kind"), [("graph", np.ndarray), ("adjacency", list), ("networkx", frozenset)]
)
def test_a_clique_tree_holds_the_maximal_cliques(input, kind):
    tree = received("clique-tree", input)
    assert {type(clique) for clique in tree.cliques} == {kind}
    assert set(map(frozenset, tree.cliques)) == CLIQUES
    assert list(tree.parent).count(-1) == 1


@pytest.mark.parametrize("input", ["graph", "adjacency", "networkx"])
@pytest.mark.parametrize(
    "given",
    ["recognition", "coloring", "max-clique", "minimal-separators", "treewidth", "min-fill"],
)
def test_every_shape_of_answer_can_be_given(given, input):
    assert cb.verify(given, GRAPH, received(given, input)).valid


def test_solve_gives_the_answer_and_takes_parameters_after_it():
    @cb.algorithm("independent-set", input="adjacency", given="peo", exact=False)
    def along(neighbors, order, most: int = 99):
        chosen = []
        for vertex in order:
            chosen += [vertex] if set(neighbors[vertex]).isdisjoint(chosen) else []
        return chosen[:most]

    path = nx.path_graph("abcde")
    assert sorted(cb.solve("independent-set/along", path)) == ["a", "c", "e"]
    assert len(cb.solve("independent-set/along", path, most=2)) == 2
    assert len(cb.solve("independent-set/along:most=1", path)) == 1
    with pytest.raises(cb.InputError, match="unknown parameter 'order'"):
        cb.solve("independent-set/along", path, order=[0])


def test_a_given_order_makes_an_algorithm_for_any_graph_need_a_chordal_one():
    cb.algorithm("treewidth", name="same", given="peo")(lambda graph, order: order)
    assert host.algorithms(["treewidth/same"])[0]["needs_chordal"]
    with pytest.raises(cb.NotChordalError):
        cb.solve("treewidth/same", nx.cycle_graph(4))


def test_the_given_problem_gets_the_data_of_the_algorithm():
    def draw(graph, rng):
        return {"weights": np.array([1, 5, 1])}

    cb.problem("weighted", vertex_data=draw)(lambda graph, answer, weights: True)
    path = cb.Graph.from_edges(3, [(0, 1), (1, 2)])
    assert received("weighted-independent-set", "adjacency", "weighted", path) == [1]
    with pytest.raises(cb.InputError, match="needs weights, which the algorithm's problem lacks"):
        received("weighted-independent-set", "adjacency")


def test_a_wrong_given_answer_is_blamed_on_the_algorithm_that_found_it():
    cb.problem("size", answer="integer")(lambda graph, size: size == graph.n)
    cb.algorithm("size", name="seven")(lambda graph: 7)
    with pytest.raises(cb.InputError, match="the given answer of size/seven is wrong"):
        received("size", "graph")


def test_two_problems_that_need_each_other_are_refused():
    for name in "hen", "egg":
        cb.problem(name)(lambda graph, answer: True)
    for name, other in ("hen", "egg"), ("egg", "hen"):
        cb.algorithm(name, name="first", given=other)(lambda graph, answer: answer)
    with pytest.raises(cb.InputError, match="is needed to find itself"):
        cb.solve("hen", GRAPH)


@pytest.mark.parametrize(
    ("given", "function", "message"),
    [
        ("poe", lambda graph, order: 0, "unknown problem 'poe'"),
        (["peo"], lambda graph, order: 0, "given must name a problem"),
        ("coloring", lambda graph, order: 0, "cannot be given the answer to coloring"),
        ("peo", lambda graph: 0, "must take that as its second argument"),
    ],
)
def test_a_mistaken_declaration_is_refused(given, function, message):
    with pytest.raises(cb.InputError, match=message):
        cb.algorithm("coloring", name="mine", given=given)(function)


def test_only_a_users_own_input_function_is_named():
    def cliques_of(graph):
        return cb.solve("maximal-cliques", graph)

    cb.algorithm("max-clique", name="own", input=cliques_of)(max)
    cb.algorithm("max-clique", name="plain", input="adjacency")(max)
    described = host.algorithms(["max-clique/own", "max-clique/plain", "min-fill"])
    assert [facts["own_input"] for facts in described if facts["own_input"]] == ["cliques_of"]
