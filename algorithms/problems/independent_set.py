"""A largest independent set and a smallest clique cover, which prove each other optimal."""

from ...core.chordal.covering import (
    count_parts,
    greedy_cover,
    independence_number,
    inner_edge,
    missing_edge,
    one_part,
)
from ...core.chordal.search import search_order
from ...core.graph import Graph
from ...core.kernels.arrays import IntArray
from ...core.plugins.algorithms import algorithm
from ...core.plugins.problems import Verdict, problem


@problem("independent-set", answer="vertices", value="vertices", better="more")
def check_independent_set(graph: Graph, vertices: IntArray) -> Verdict:
    """Find as many pairwise non-adjacent vertices as possible."""
    if pair := inner_edge(graph, one_part(graph.n, vertices)):
        u, v = (graph.labels[vertex] for vertex in pair)
        return Verdict(False, f"{u} and {v} are in the set, but are adjacent")
    return Verdict.feasible(len(vertices), independence_number(graph), "the size of the set")


@algorithm("independent-set", name="mcs", complexity="n + m")
def independent_set_by_mcs(graph: Graph) -> IntArray:
    """Choose greedily along a perfect elimination order (Gavril, 1972).

    >>> sorted(independent_set_by_mcs(Graph.from_edges(3, [(0, 1), (1, 2)])).tolist())
    [0, 2]
    """
    return greedy_cover(graph, search_order(graph))[0]


@problem("clique-cover", answer="per-vertex", value="cliques", better="less")
def check_cover(graph: Graph, part: IntArray) -> Verdict:
    """Split the vertices into as few cliques as possible."""
    if pair := missing_edge(graph, part):
        u, v = (graph.labels[vertex] for vertex in pair)
        return Verdict(False, f"{u} and {v} are in the same part, but are not adjacent")
    return Verdict.feasible(count_parts(part), independence_number(graph), "the number of parts")


@algorithm("clique-cover", name="mcs", complexity="n + m")
def cover_by_mcs(graph: Graph) -> IntArray:
    """Cover greedily along a perfect elimination order (Gavril, 1972).

    >>> cover_by_mcs(Graph.from_edges(3, [(0, 1), (1, 2)])).tolist()
    [1, 0, 0]
    """
    return greedy_cover(graph, search_order(graph))[1]
