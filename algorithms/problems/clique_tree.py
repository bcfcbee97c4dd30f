"""A clique tree of a chordal graph."""

import numpy as np

from ...core.chordal.search import maximum_cardinality_search
from ...core.clique_tree import CliqueTree, trusted_clique_tree
from ...core.graph import Graph
from ...core.kernels.arrays import IntArray, Offsets
from ...core.kernels.decorator import kernel
from ...core.kernels.subtrees import top_nodes, transposed
from ...core.plugins.algorithms import algorithm
from ...core.plugins.problems import Verdict, problem
from ..answers.shapes import SetTree
from .maximal_cliques import check_cliques, cliques_of_runs


@problem("clique-tree", answer="clique-tree", value="cliques")
def check_tree(graph: Graph, tree: SetTree) -> Verdict:
    """Join the maximal cliques into a tree in which each vertex's cliques form a subtree."""
    if not (verdict := check_cliques(graph, tree.cliques)):
        return verdict
    for vertex in np.flatnonzero(top_nodes(tree.parent, transposed(tree.cliques, graph.n)) < 0)[:1]:
        return Verdict(False, f"the cliques that hold {graph.labels[vertex]} are not a subtree")
    return verdict


@algorithm("clique-tree", name="mcs", complexity="n + m")
def tree_by_mcs(graph: Graph) -> CliqueTree:
    """Hang each clique from the one that completed its separator (Blair and Peyton, 1993).

    >>> tree_by_mcs(Graph.from_edges(5, [(0, 1), (1, 2), (2, 3)])).parent.tolist()
    [-1, 0, 1, 0]
    """
    search = maximum_cardinality_search(graph)
    cliques = cliques_of_runs(graph, search)
    parent = _parents(cliques.offsets, cliques.members, graph.n)
    return trusted_clique_tree(graph.n, cliques.offsets, cliques.members, parent)


@kernel
def _parents(offsets: Offsets, members: IntArray, n: int) -> IntArray:
    parent = np.empty(len(offsets) - 1, np.int32)
    home = np.full(n, -1, np.int32)  # the first clique that holds each vertex
    for clique in range(len(parent)):
        latest = 0 if clique else -1  # a new component hangs from the root
        for vertex in members[offsets[clique] : offsets[clique + 1]]:
            latest = max(latest, home[vertex])
            if home[vertex] < 0:
                home[vertex] = clique
        parent[clique] = latest
    return parent
