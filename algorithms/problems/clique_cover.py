"""A partition of a chordal graph into the fewest cliques."""

from ...core.chordal.covering import count_parts, greedy_cover, independence_number, missing_edge
from ...core.chordal.search import maximum_cardinality_search
from ...core.graph import Graph
from ...core.kernels.arrays import IntArray
from ...core.plugins.algorithms import algorithm
from ...core.plugins.problems import Verdict, problem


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
    return greedy_cover(graph, maximum_cardinality_search(graph).order[::-1])[1]
