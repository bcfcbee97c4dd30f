"""All maximal cliques of a chordal graph."""

import numpy as np

from ...core.chordal.cliques import maximal_cliques_of
from ...core.chordal.recognition import perfect_elimination
from ...core.chordal.set_families import compare_families, later_neighbors
from ...core.graph import Graph
from ...core.plugins.algorithms import algorithm
from ...core.plugins.problems import Verdict, problem
from ...core.vertex_sets import VertexSets


@problem("maximal-cliques", answer="vertex-sets", value="cliques")
def check_cliques(graph: Graph, cliques: VertexSets) -> Verdict:
    """List each clique that lies in no larger one, once."""
    elimination = perfect_elimination(graph)
    first = np.flatnonzero(elimination.heirs() < 0).astype(np.int32)
    counts = elimination.later[first]
    truth = later_neighbors(graph, elimination.position, first, counts, closed=True)
    return compare_families(graph, cliques, truth, "maximal clique")


@algorithm("maximal-cliques", name="mcs", complexity="n + m")
def cliques_by_mcs(graph: Graph) -> VertexSets:
    """Close a clique where the weight stops rising in a search (Blair and Peyton, 1993).

    >>> cliques_by_mcs(Graph.from_edges(4, [(0, 1), (1, 2), (1, 3), (2, 3)]))
    VertexSets([0 1], [1 2 3])
    """
    return maximal_cliques_of(graph)
