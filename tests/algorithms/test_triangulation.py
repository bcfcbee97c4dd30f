"""`min-fill` and `treewidth`, against playing the elimination game in networkx."""

import random
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest

import chordalbench as cb
from chordalbench.algorithms.answers.printed import AnswerText
from chordalbench.algorithms.answers.shapes import SHAPES
from chordalbench.core.chordal.fill import count_fill, filled
from chordalbench.core.plugins.algorithms import ALGORITHMS
from chordalbench.core.plugins.problems import PROBLEMS

BOTH = "min-fill", "treewidth"
HEURISTICS = [each.name for each in ALGORITHMS if each.builtin and each.problem in BOTH]
ATLAS = nx.graph_atlas_g()  # every graph on up to seven vertices
RANDOM = [nx.gnm_random_graph(12 + seed, 4 * seed, seed) for seed in range(25)]
RANDOM += [nx.convert_node_labels_to_integers(nx.grid_2d_graph(7, 8)), nx.wheel_graph(20)]
SQUARE = nx.cycle_graph("abcd")


def game(graph, order):
    """Yield each vertex with the graph that is left, and then eliminate it."""
    left = {vertex: set(graph[vertex]) for vertex in graph}
    for vertex in order:
        yield vertex, left
        clique = left.pop(vertex)
        for neighbor in clique:
            left[neighbor] = (left[neighbor] | clique) - {vertex, neighbor}


def play(graph, order):
    """Return the edges of the filled graph, and the width."""
    stars = [(vertex, left[vertex]) for vertex, left in game(graph, order)]
    edges = [(vertex, neighbor) for vertex, clique in stars for neighbor in clique]
    return edges, max((len(clique) for _, clique in stars), default=-1)


def order_by(name, graph):
    return cb.solve(f"min-fill/{name}", cb.Graph.from_networkx(graph)).tolist()


def assert_counted_and_built_right(graph, orders):
    ours = cb.Graph.from_networkx(graph)
    for order in orders:
        edges, width = play(graph, order)
        counts = count_fill(ours, np.array(order, np.int32))
        assert (counts.fill, counts.width) == (len(edges) - ours.m, width), (graph.edges, order)
    assert filled(ours, np.array(order, np.int32)) == cb.Graph.from_edges(ours.n, edges)


def test_fill_and_width_are_right_for_every_order_of_graphs_up_to_five_vertices():
    for graph in ATLAS[:53]:
        assert_counted_and_built_right(graph, permutations(graph))


def test_fill_and_width_are_right_for_random_orders_of_larger_graphs():
    rng = random.Random(1)
    for graph in ATLAS[53:] + RANDOM:
        orders = [rng.sample(list(graph), len(graph)) for _ in range(3)]
        assert_counted_and_built_right(graph, orders)


def test_fill_is_counted_without_being_built():
    n = 100_000
    star = cb.Graph.from_edges(n, np.column_stack([np.zeros(n, int), np.arange(n)]))
    assert cb.verify("min-fill", star, np.arange(n)).value == (n - 1) * (n - 2) // 2


def test_greedy_fill_always_takes_the_least_fill_then_degree_then_vertex():
    def key(left, vertex):
        missing = sum(u not in left[v] for u, v in combinations(left[vertex], 2))
        return missing, len(left[vertex]), vertex

    for graph in ATLAS + RANDOM:
        for vertex, left in game(graph, order_by("greedy-fill", graph)):
            assert key(left, vertex) == min(key(left, other) for other in left), graph.edges


def test_min_degree_always_takes_a_vertex_of_least_degree():
    for graph in ATLAS + RANDOM:
        for vertex, left in game(graph, order_by("min-degree", graph)):
            assert len(left[vertex]) == min(map(len, left.values())), graph.edges


def test_every_fill_edge_of_mcs_m_lies_in_two_maximal_cliques():
    """That is so exactly when the triangulation is minimal."""
    for graph in ATLAS + RANDOM:
        completed = nx.Graph(play(graph, order_by("mcs-m", graph))[0])
        cliques = [set(clique) for clique in nx.find_cliques(completed)]
        for u, v in completed.edges:
            assert graph.has_edge(u, v) or sum({u, v} <= each for each in cliques) > 1, graph.edges


@pytest.mark.parametrize("name", HEURISTICS)
def test_every_heuristic_answers_any_graph(name):
    if ALGORITHMS[name].missing:
        pytest.skip(ALGORITHMS[name].missing)
    for graph in [*ATLAS[:19], *RANDOM[:6], nx.grid_2d_graph(3, 4), nx.empty_graph(150)]:
        verdict = cb.verify(ALGORITHMS[name].problem, graph, cb.solve(name, graph))
        assert verdict.valid, (graph.edges, verdict)


def value(name, graph):
    return cb.verify(name.partition("/")[0], graph, cb.solve(name, graph)).value


@pytest.mark.parametrize(
    ("name", "decompose"),
    [
        ("min-fill", nx.approximation.treewidth_min_fill_in),
        ("min-degree", nx.approximation.treewidth_min_degree),
    ],
)
def test_networkx_gets_the_width_and_fill_of_its_own_decomposition(name, decompose):
    for graph in RANDOM[::3]:
        ours = cb.Graph.from_networkx(graph)
        width, tree = decompose(ours.to_networkx())
        pairs = {frozenset(pair) for bag in tree for pair in combinations(bag, 2)}
        assert value(f"treewidth/networkx-{name}", ours) == width
        assert value(f"min-fill/networkx-{name}", ours) == len(pairs) - ours.m


def test_networkx_gets_the_fill_of_its_own_completion():
    for graph in map(cb.Graph.from_networkx, RANDOM[:8]):
        completed, _ = nx.complete_to_chordal_graph(graph.to_networkx())
        assert value("min-fill/networkx-mcs-m", graph) == completed.size() - graph.m


def test_igraph_gives_the_same_triangulation_for_both_problems():
    pytest.importorskip("igraph")
    for graph in map(cb.Graph.from_networkx, RANDOM):
        order = cb.solve("treewidth/igraph", graph)
        assert count_fill(graph, order).fill == len(cb.solve("min-fill/igraph", graph))


@pytest.mark.parametrize(("name", "module"), [("amd", "cvxopt"), ("metis", "pymetis")])
def test_an_order_is_not_mistaken_for_its_inverse(name, module):
    pytest.importorskip(module)
    grid = cb.Graph.from_networkx(nx.grid_2d_graph(30, 30))
    order = cb.solve(f"min-fill/{name}", grid)
    assert 1.5 * count_fill(grid, order).fill < count_fill(grid, np.argsort(order)).fill


@pytest.mark.parametrize("problem", BOTH)
def test_solve_uses_greedy_fill(problem):
    assert cb.solve(problem, RANDOM[20]) == order_by("greedy-fill", RANDOM[20])


@pytest.mark.parametrize(("problem", "best", "worst"), [("min-fill", 0, 3), ("treewidth", 1, 3)])
def test_the_optimum_of_a_chordal_graph_is_known(problem, best, worst):
    star = nx.star_graph(3)
    assert cb.verify(problem, star, [1, 2, 3, 0]) == cb.Verdict(True, "", best, best)
    verdict = cb.verify(problem, star, [0, 1, 2, 3])
    assert (verdict.ok, verdict.valid, verdict.undecided) == (False, True, False)
    assert (verdict.value, verdict.optimum) == (worst, best)


@pytest.mark.parametrize("problem", BOTH)
def test_no_answer_is_called_right_without_a_known_optimum(problem):
    verdict = cb.verify(problem, SQUARE, list("abcd"))
    assert (verdict.ok, verdict.valid, verdict.undecided) == (False, True, True)
    assert verdict.optimum is None


def test_fill_edges_are_valid_exactly_when_the_result_is_chordal():
    rng = random.Random(2)
    for graph in ATLAS[::3]:
        edges = [pair for pair in combinations(graph, 2) if rng.random() < 0.3]
        completed = nx.compose(graph, nx.Graph(edges))
        verdict = cb.verify("min-fill", graph, edges)
        assert verdict.valid == nx.is_chordal(completed)
        assert verdict.value == (completed.size() - graph.size() if verdict.valid else None)


@pytest.mark.parametrize("form", [list, set, iter, np.array, lambda edges: nx.Graph(edges).edges])
def test_fill_edges_may_be_any_collection_of_pairs_and_count_once(form):
    square = cb.Graph.from_networkx(nx.cycle_graph(4))
    assert cb.verify("min-fill", square, form([(0, 2), (2, 0), (0, 1)])).value == 1


def test_a_decomposition_is_valid_exactly_when_it_meets_the_definition():
    rng, valid = random.Random(3), 0
    for graph in ATLAS[1:53] * 12:
        count = rng.randint(1, 4)
        bags = [{vertex for vertex in graph if rng.random() < 0.7} for _ in range(count)]
        nodes = rng.sample(range(count), count)
        above = {node: rng.choice(nodes[:place] or [-1]) for place, node in enumerate(nodes)}
        tree = nx.Graph(above.items())
        holders = {v: {node for node in nodes if v in bags[node]} for v in graph}
        right = all(each and nx.is_connected(tree.subgraph(each)) for each in holders.values())
        right = right and all(holders[u] & holders[v] for u, v in graph.edges)
        verdict = cb.verify("treewidth", graph, (bags, [above[node] for node in range(count)]))
        assert verdict.valid == right
        assert verdict.value == (max(map(len, bags)) - 1 if right else None)
        valid += right
    assert 100 < valid < 500


def test_a_clique_tree_is_an_optimal_decomposition():
    graph = cb.generate("k-tree", 30, k=4, seed=1)
    for given in graph, graph.to_networkx():
        verdict = cb.verify("treewidth", given, cb.solve("clique-tree", given))
        assert (verdict.ok, verdict.value) == (True, 4)


@pytest.mark.parametrize("form", [nx.Graph, cb.Graph.from_networkx])
def test_a_filled_graph_is_read_as_its_edges_and_never_as_an_order(registry, form):
    star = nx.star_graph(4)  # the order 0, 1, 2, 3, 4 would add six edges
    filled_star = form(nx.compose(star, nx.Graph([(1, 2)])))
    for problem in BOTH:
        cb.algorithm(problem, "filled", exact=False)(lambda graph: filled_star)
    assert cb.verify("min-fill", star, filled_star).value == value("min-fill/filled", star) == 1
    with pytest.raises(cb.InputError, match="its nodes are not bags"):
        cb.solve("treewidth/filled", star)


def test_a_decomposition_may_be_a_networkx_tree_of_bags():
    for graph in SQUARE, nx.grid_2d_graph(4, 5), RANDOM[3]:
        width, tree = nx.approximation.treewidth_min_degree(graph)
        assert cb.verify("treewidth", graph, tree).value == width
        tree.remove_edge(*next(iter(tree.edges)))
        assert "into one tree" in cb.verify("treewidth", graph, tree).reason


def test_nodes_that_are_pairs_are_not_taken_for_edges_or_bags():
    grid, edge = nx.grid_2d_graph(2, 2), nx.grid_2d_graph(1, 2)
    assert cb.verify("min-fill", grid, list(grid)).value == 1
    assert cb.verify("min-fill", grid, [((0, 0), (1, 1))]).value == 1
    assert cb.verify("treewidth", edge, list(edge)).value == 1
    assert cb.verify("treewidth", edge, ([list(edge)], [-1])).value == 1


@pytest.mark.parametrize(
    ("problem", "answer", "reason"),
    [
        ("min-fill", [], "with the fill edges, the graph is not chordal"),
        ("min-fill", [("a", "a")], "a fill edge joins a to itself"),
        ("min-fill", [("a", "b", "c")], "each edge must be a pair"),
        ("min-fill", [("a", "c"), 7], "must be a collection"),
        ("min-fill", [("a", "z")], "not a node"),
        ("min-fill", list("abc"), "leaves out vertex d"),
        ("min-fill", set("abcd"), "must be a sequence"),
        ("min-fill", 1, "must be a collection"),
        ("treewidth", 2, "must be a sequence"),
        ("treewidth", list("abca"), "holds vertex a more than once"),
        ("treewidth", ([set("abc")], [-1]), "no bag holds d"),
        ("treewidth", ([set("abc"), set("cd")], [-1, 0]), "a and d are adjacent, but no bag"),
        ("treewidth", ([set("abc"), set("cd"), set("da")], [-1, 0, 1]), "that hold a are not"),
        ("treewidth", ([set("abc"), set("acd")], [-1, -1]), "exactly one root"),
    ],
)
def test_a_wrong_answer_is_told_why(problem, answer, reason):
    verdict = cb.verify(problem, SQUARE, answer)
    assert not verdict.valid
    assert reason in verdict.reason


@pytest.mark.parametrize(
    ("problem", "printed", "expected"),
    [
        ("min-fill", "1 2 3 4 5", 2),
        ("min-fill", "1\n2\n3\n4\n5", 2),
        ("min-fill", "# a comment of PACE 2017\n1 3\n1 4\n2 4", 3),
        ("min-fill", "1 3", None),
        ("treewidth", "5 4 3\n2 1", 2),
        ("treewidth", "s td 3 4 5\nb 1 1 2 3\nb 2 1 3 4 5\nb 3\n1 2\n3 2", 3),
        ("treewidth", "s td 1 2 5\nb 1 1 2 3 4 5", 4),
        ("treewidth", "s td 1 4 5\nb 1 1 2 3 4", None),
    ],
)
def test_a_program_may_print_an_order_or_the_formats_of_pace(problem, printed, expected):
    answer = SHAPES[PROBLEMS[problem].answer].parse(AnswerText(printed, n=5))
    cycle = cb.Graph.from_networkx(nx.cycle_graph(5))
    assert cb.verify(problem, cycle, answer).value == expected
