"""`solve` and `verify` at the corners where chordal code tends to go wrong."""

from itertools import permutations

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import coo_array

import chordalbench as cb
from chordalbench.algorithms.answers.shapes import SHAPES
from chordalbench.algorithms.data import problem_data
from chordalbench.core.plugins import problems
from chordalbench.core.plugins.algorithms import ALGORITHMS

from .brute_force import OURS, PROBLEMS, problem_of

NODES = ["hub", (1, 2), frozenset({3}), 0, 2.5, -1]  # of any type, and in no order
MIXED = nx.relabel_nodes(nx.lollipop_graph(3, 3), dict(enumerate(NODES)))


def sizes(graph):
    return {problem: cb.verify(problem, graph, cb.solve(problem, graph)) for problem in PROBLEMS}


@pytest.mark.parametrize("n", [0, 1, 2, 6])
def test_a_complete_graph_is_one_clique_without_separators(n):
    verdicts = sizes(nx.complete_graph(n))
    assert all(verdicts.values())
    assert {problem: verdict.value for problem, verdict in verdicts.items()} == {
        **dict.fromkeys(["peo", "recognition"]),
        **dict.fromkeys(["coloring", "max-clique"], n),
        **dict.fromkeys(["maximal-cliques", "clique-tree"], min(n, 1)),
        **dict.fromkeys(["independent-set", "clique-cover"], min(n, 1)),
        "minimal-separators": 0,
        "connectivity": max(n - 1, 0),
    }


def test_the_empty_graph_is_chordal_by_an_empty_order():
    answer = cb.solve("recognition", nx.Graph())
    assert answer
    assert answer.order == []


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_loops_and_repeated_or_opposite_edges_change_nothing(kind):
    graph = kind(["ab", "ba", "ab", "bc", "cc", "dd"])
    assert cb.solve("recognition", graph)
    assert set(cb.solve("maximal-cliques", graph)) == set(map(frozenset, ["ab", "bc", "d"]))


def test_one_triangle_of_a_matrix_is_the_whole_graph():
    matrix = coo_array((np.ones(6), (np.arange(6), np.roll(np.arange(6), 1))))
    assert len(cb.solve("recognition", cb.Graph.from_scipy(matrix)).hole) == 6


@pytest.mark.parametrize("name", ["peo/mcs", "peo/lexbfs"])
def test_the_centre_of_a_star_is_among_the_last_two(name):
    for centre in range(5):
        assert centre in cb.solve(name, cb.Graph.from_edges(5, [(centre, v) for v in range(5)]))[3:]


def test_the_largest_clique_and_the_chordless_cycle_are_found_under_any_numbering():
    for a, b, c, d, e in permutations(range(5)):
        kite = [(a, b), (b, c), (c, d), (c, e), (d, e)]
        assert set(cb.solve("max-clique", cb.Graph.from_edges(5, kite))) == {c, d, e}
        house = cb.Graph.from_edges(5, [*kite, (a, d)])
        assert set(cb.solve("recognition", house).hole) == {a, b, c, d}


def test_components_are_joined_by_empty_separators():
    graph = cb.Graph.from_edges(6, [(0, 1), (2, 3), (3, 4)])
    tree = cb.solve("clique-tree", graph)
    assert sorted(tree.separator_sizes[tree.parent >= 0]) == [0, 0, 1]
    assert [each.tolist() for each in cb.solve("minimal-separators", graph)] == [[3]]
    assert cb.solve("connectivity", graph) == 0


@pytest.mark.parametrize("name", OURS)
def test_answers_in_nodes_of_any_type_are_accepted(name):
    assert cb.verify(problem_of(name), MIXED, cb.solve(name, MIXED))


def test_answers_are_in_the_graphs_own_nodes():
    cliques = set(map(frozenset, nx.find_cliques(MIXED)))
    assert set(cb.solve("maximal-cliques", MIXED)) == cliques
    assert set(cb.solve("max-clique", MIXED)) == set(NODES[:3])
    assert set(cb.solve("peo", MIXED)) == cb.solve("coloring", MIXED).keys() == set(NODES)
    tree = cb.solve("clique-tree", MIXED)
    assert (set(tree.cliques), tree.n, tree.m) == (cliques, 6, 6)
    assert nx.utils.graphs_equal(tree.to_graph().to_networkx(), MIXED)


def test_integer_nodes_are_not_taken_for_vertex_numbers():
    graph = nx.path_graph([3, 1, 2])
    assert cb.solve("minimal-separators", graph) == [{1}]
    assert cb.verify("peo", graph, [3, 1, 2])
    assert not cb.verify("peo", graph, [0, 1, 2])


@pytest.mark.parametrize(
    ("problem", "answer", "reason"),
    [
        ("peo", "bac", "b comes before its neighbours a and c, which are not adjacent"),
        ("peo", "ab", "the order leaves out vertex c"),
        ("max-clique", "bb", "the answer holds vertex b more than once"),
        ("max-clique", "az", "the answer holds 'z', which is not a node"),
    ],
)
def test_reasons_are_in_the_graphs_own_nodes(problem, answer, reason):
    assert cb.verify(problem, nx.path_graph("abc"), list(answer)).reason == reason


def test_a_graph_that_is_not_chordal_is_refused_with_its_own_nodes():
    pentagon = nx.cycle_graph("abcde")
    with pytest.raises(cb.NotChordalError, match="induced cycle of length 5") as caught:
        cb.solve("maximal-cliques", pentagon)
    assert nx.utils.edges_equal(nx.cycle_graph(caught.value.hole).edges, pentagon.edges)
    assert "cannot be certified" in cb.verify("max-clique", pentagon, ["a", "b"]).reason


@pytest.mark.parametrize(
    ("name", "graph", "message"),
    [
        ("colouring", MIXED, "did you mean 'coloring'"),
        ("peo/lex-bfs", MIXED, "did you mean 'peo/lexbfs'"),
        ("peo", [[1], [0]], "expected a Graph, .* not list"),
    ],
)
def test_bad_arguments_are_named(name, graph, message):
    with pytest.raises(cb.InputError, match=message):
        cb.solve(name, graph)


@pytest.mark.parametrize("name", [algorithm.name for algorithm in ALGORITHMS if algorithm.is_ours])
def test_our_answers_are_what_validation_would_make_of_them(name):
    problem = problems.PROBLEMS[problem_of(name)]
    shape = SHAPES[problem.answer]
    for graph in (
        cb.Graph.from_edges(0, []),
        cb.Graph.from_networkx(MIXED),
        cb.generate("split", 150, seed=1),
    ):
        for check in True, False:
            answer = cb.solve(name, graph, check=check, **problem_data(problem, graph, 0))
            validated = shape.for_user(shape.validate(answer, graph.n), graph)
            assert repr(answer) == repr(validated)  # which shows an array's dtype
            assert not isinstance(answer, np.ndarray) or answer.flags.writeable
        verdict = cb.verify(problem.name, graph, answer, **problem_data(problem, graph, 0))
        assert {type(verdict.value), type(verdict.optimum)} <= {int, type(None)}


def test_a_plugins_answer_is_still_validated(registry):
    cb.algorithm("peo", name="borrowed")(ALGORITHMS["coloring/mcs"].function)
    with pytest.raises(cb.InputError, match="malformed answer"):
        cb.solve("peo/borrowed", MIXED)


def test_integers_of_any_size_pass_through_solve_and_verify(registry):
    count = 10**5000 + 1

    @cb.problem("count", answer="integer")
    def check(graph, answer):
        return cb.Verdict(answer == count, f"{answer} was given", answer)

    cb.algorithm("count", name="known")(lambda graph: count)
    assert cb.verify("count", MIXED, cb.solve("count", MIXED)).value == count
    assert cb.verify("count", MIXED, count - 1).reason == f"1{'0' * 5000} was given"
    assert cb.Verdict.feasible(count - 1, count).reason.endswith("0001")
    assert cb.verify("connectivity", MIXED, [count]).reason.endswith("not [a huge number]")


@pytest.mark.parametrize("problem", ["peo", "coloring", "max-clique"])
@pytest.mark.parametrize("density", [0.05, 0.6])
def test_the_test_of_chordality_does_not_change_the_answer(problem, density):
    for seed in range(5):
        graph = cb.generate("contraction-minimal", 100, density=density, seed=seed)
        checked, unchecked = (cb.solve(problem, graph, check=check) for check in (True, False))
        assert checked.tolist() == unchecked.tolist()
