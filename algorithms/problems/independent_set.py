"""A largest independent set of a chordal graph."""

from ...core.chordal.covering import greedy_cover, independence_number, inner_edge, one_part
from ...core.chordal.search import maximum_cardinality_search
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
    return greedy_cover(graph, maximum_cardinality_search(graph).order[::-1])[0]
