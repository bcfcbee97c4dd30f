"""The method of Andreou, Papadopoulou, Spirakis, Theodorides and Xeros (WEA 2005).

Making each vertex's later neighbours a clique is symbolic Cholesky elimination. So the edges can
be counted on the elimination tree, in time almost linear in those that were drawn, and the
clique tree follows from the counts without one fill edge being listed.
"""

import numpy as np

from ...core.clique_tree import CliqueTree
from ...core.kernels.arrays import IntArray, Offsets
from ...core.kernels.decorator import kernel
from ...core.kernels.structures import find_root
from ...core.kernels.subtrees import transposed
from ...core.plugins.generators import dial_of, generator
from ...core.plugins.parameters import Share
from ...core.vertex_sets import VertexSets
from ..building.randomness import Rng, choose_subsets, integers_below, stream_of
from ..building.structures import Draft, require_room_for, room_for
from ..building.trees import spanned


def _at_least(n: int, rng: Rng, reach: float) -> int:
    """Give a cheap lower bound on m, from a draw with at most 16 neighbours for a vertex.

    So few already fill in half of all pairs, and more only add to that.
    """
    return andreou(n, rng, min(reach, 16 / n)).m // 2


@generator("andreou", tune=dial_of("reach", lambda n: (0.0, 1.0), at_least=_at_least))
def andreou(n: int, rng: Rng, reach: Share = 0.01) -> Draft:
    """Join each vertex to random later ones, and make those a clique (Andreou et al.).

    A vertex draws up to the share `reach` of the later vertices, and at least one.
    """
    later = _draw_later_neighbors(n, rng, reach)
    earlier = transposed(later, n)
    parent = _elimination_tree(earlier.offsets, earlier.members)
    size = _clique_sizes(later.offsets, later.members, parent)

    def build() -> CliqueTree:
        node, node_parent = _supernodes(parent, size)
        _, lowest = np.unique(node, return_index=True)  # whose clique is the node's
        require_room_for(int(size[lowest].sum()), "a clique tree")
        return spanned(node_parent, VertexSets(earlier.offsets, node[earlier.members])).contract()

    return Draft(n, int(size.sum()) - n, build)


def _draw_later_neighbors(n: int, rng: Rng, reach: float) -> VertexSets:
    """Give each vertex a set of itself and some later vertices."""
    remaining = np.arange(n - 1, -1, -1)
    degree = np.minimum(1 + integers_below(rng, np.ceil(reach * remaining)), remaining)
    offsets, drawn = room_for(degree, "a draw")
    choose_subsets(stream_of(rng), remaining, offsets, drawn)
    members = np.insert(n - 1 - drawn, offsets[:-1], np.arange(n))
    return VertexSets(offsets + np.arange(n + 1), members)


@kernel
def _elimination_tree(offsets: Offsets, earlier: IntArray) -> IntArray:
    """Find each vertex's first later neighbour after the fill (Liu, 1986); n for the last."""
    n = len(offsets) - 1
    parent, ancestor = np.full(n, n, np.int32), np.full(n, n, np.int32)
    for vertex in range(n):
        for climber in earlier[offsets[vertex] : offsets[vertex + 1]]:
            while climber < vertex:
                above, ancestor[climber] = ancestor[climber], vertex
                if above == n:
                    parent[climber] = vertex
                climber = above
    return parent


@kernel
def _clique_sizes(offsets: Offsets, later: IntArray, parent: IntArray) -> IntArray:
    """Count each vertex with its later neighbours after the fill (Gilbert, Ng and Peyton, 1994).

    Those of a vertex are its own and its children's. A neighbour that comes by two ways is taken
    off again where the ways meet: at the lowest unfinished ancestor of its previous holder.
    """
    n = len(parent)
    size, ancestor = np.full(n + 1, 0, np.int32), np.full(n, -1, np.int32)
    holder = np.full(n, -1, np.int32)
    for vertex in _postorder(parent):
        for neighbor in later[offsets[vertex] : offsets[vertex + 1]]:
            size[vertex] += 1
            if holder[neighbor] >= 0:
                size[find_root(ancestor, holder[neighbor])] -= 1
            holder[neighbor] = vertex
        size[parent[vertex]] += size[vertex] - 1
        ancestor[vertex] = parent[vertex]
    return size[:n]


@kernel
def _postorder(parent: IntArray) -> IntArray:
    n = len(parent)
    weight, end = np.full(n + 1, 1, np.int32), np.full(n + 1, n, np.int32)
    order = np.full(n, 0, np.int32)
    for vertex in range(n):
        weight[parent[vertex]] += weight[vertex]
    for vertex in range(n - 1, -1, -1):  # `end` is where the next child's descendants end
        end[vertex] = end[parent[vertex]] - 1
        end[parent[vertex]] -= weight[vertex]
        order[end[vertex]] = vertex
    return order


@kernel
def _supernodes(parent: IntArray, size: IntArray) -> tuple[IntArray, IntArray]:
    """Return each vertex's node in the clique tree, and each node's parent.

    A vertex shares the node of one child whose clique holds its own, if there is such a child.
    """
    n, nodes = len(parent), 1
    node, node_parent = np.full(n, 0, np.int32), np.full(n, -1, np.int32)
    has_heir = np.full(n, 0, np.int32)
    for vertex in range(n - 2, -1, -1):
        above = parent[vertex]
        if size[vertex] == size[above] + 1 and not has_heir[above]:
            node[vertex], has_heir[above] = node[above], 1
        else:
            node[vertex], node_parent[nodes] = nodes, node[above]
            nodes += 1
    return node, node_parent[:nodes]
