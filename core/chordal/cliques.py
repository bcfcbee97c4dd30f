"""The maximal cliques of a chordal graph, and a tree of them (Blair and Peyton, 1993)."""

import numpy as np

from ..clique_tree import CliqueTree, trusted_clique_tree
from ..graph import Graph
from ..kernels.arrays import IntArray, Offsets
from ..kernels.decorator import kernel
from ..vertex_sets import VertexSets
from .search import maximum_cardinality_search
from .set_families import later_neighbors


def maximal_cliques_of(graph: Graph) -> VertexSets:
    """List the last vertex of each run of a search, with its visited neighbours."""
    search = maximum_cardinality_search(graph)
    last = search.run_starts()[1:] - 1
    vertices, counts = search.order[last], search.weight[last]
    return later_neighbors(graph, search.position(), vertices, counts, closed=True)


def clique_tree_of(graph: Graph) -> CliqueTree:
    """Hang each clique from the one that completed its separator. The graph must be chordal."""
    cliques = maximal_cliques_of(graph)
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
