"""A largest clique of a chordal graph, all its maximal cliques, and a tree of them."""

import numpy as np

from ...core.chordal.cliques import (
    clique_tree_of,
    compare_families,
    later_neighbors,
    maximal_cliques_of,
)
from ...core.chordal.covering import missing_edge, one_part
from ...core.chordal.recognition import perfect_elimination
from ...core.chordal.search import Search, maximum_cardinality_search
from ...core.clique_tree import CliqueTree
from ...core.graph import Graph
from ...core.kernels.arrays import IntArray, Offsets
from ...core.kernels.decorator import kernel
from ...core.kernels.subtrees import top_nodes, transposed
from ...core.plugins.algorithms import algorithm
from ...core.plugins.problems import Verdict, problem
from ...core.vertex_sets import VertexSets
from ..answers.validation import SetTree
from ..attempt import AFTER_SEARCH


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
    return _heaviest_clique(graph, maximum_cardinality_search(graph))


def _heaviest_clique(graph: Graph, search: Search) -> IntArray:
    if len(search.order) == 0:
        return search.order
    return _with_visited(graph.indptr, graph.indices, *search, int(search.weight.argmax()))


AFTER_SEARCH["max-clique/mcs"] = _heaviest_clique


@kernel
def _with_visited(
    indptr: Offsets, indices: IntArray, order: IntArray, weight: IntArray, step: int
) -> IntArray:
    """List the vertex of a step and its visited neighbours, ascending."""
    visited = np.zeros(len(order), np.bool_)
    for earlier in order[:step]:
        visited[np.uint32(earlier)] = True
    vertex, clique, size = order[step], np.empty(weight[step] + 1, np.int32), 0
    for neighbor in indices[indptr[vertex] : indptr[vertex + 1]]:
        clique[size] = neighbor
        size += visited[np.uint32(neighbor)]
    while size and clique[size - 1] > vertex:
        clique[size], size = clique[size - 1], size - 1
    clique[size] = vertex
    return clique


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


@problem("clique-tree", answer="clique-tree", value="cliques")
def check_tree(graph: Graph, tree: SetTree) -> Verdict:
    """Join the maximal cliques into a tree in which each vertex's cliques form a subtree."""
    if not (verdict := check_cliques(graph, tree.cliques)):
        return verdict
    top = top_nodes(tree.parent, transposed(tree.cliques, graph.n))
    if (top < 0).any():
        vertex = int(top.argmin())
        return Verdict(False, f"the cliques that hold {graph.labels[vertex]} are not a subtree")
    return verdict


@algorithm("clique-tree", name="mcs", complexity="n + m")
def tree_by_mcs(graph: Graph) -> CliqueTree:
    """Hang each clique from the one that completed its separator (Blair and Peyton, 1993).

    >>> tree_by_mcs(Graph.from_edges(5, [(0, 1), (1, 2), (2, 3)])).parent.tolist()
    [-1, 0, 1, 0]
    """
    return clique_tree_of(graph)
