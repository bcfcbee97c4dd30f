"""A largest clique of a chordal graph."""

import numpy as np

from ...core.chordal.covering import missing_edge, one_part
from ...core.chordal.recognition import perfect_elimination
from ...core.chordal.search import maximum_cardinality_search
from ...core.graph import Graph
from ...core.kernels.arrays import IntArray
from ...core.plugins.algorithms import algorithm
from ...core.plugins.problems import Verdict, problem


@problem("max-clique", answer="vertices", value="vertices", better="more")
def check_clique(graph: Graph, clique: IntArray) -> Verdict:
    """Find as many pairwise adjacent vertices as possible."""
    if pair := missing_edge(graph, one_part(graph.n, clique)):
        u, v = (graph.labels[vertex] for vertex in pair)
        return Verdict(False, f"{u} and {v} are in the clique, but are not adjacent")
    optimum = perfect_elimination(graph).clique_number()
    return Verdict.feasible(len(clique), optimum, "the size of the clique")


@algorithm("max-clique", name="mcs", complexity="n + m")
def clique_by_mcs(graph: Graph) -> IntArray:
    """Take the heaviest vertex of a maximum cardinality search, with its visited neighbours.

    >>> clique_by_mcs(Graph.from_edges(4, [(0, 1), (1, 2), (1, 3), (2, 3)])).tolist()
    [1, 2, 3]
    """
    search = maximum_cardinality_search(graph)
    if graph.n == 0:
        return search.order
    step = search.weight.argmax()
    visited = np.zeros(graph.n, np.bool_)
    visited[search.order[:step]] = True
    row = graph.neighbors(search.order[step])
    return np.sort(np.append(row[visited[row]], search.order[step]))
