"""The smallest subtrees that hold given nodes."""

import numpy as np

from ...core.kernels.arrays import IntArray, Offsets, read_only
from ...core.kernels.decorator import kernel
from ...core.representation import SubtreeRepresentation, trusted_representation
from ...core.vertex_sets import VertexSets
from .structures import room_for


def spanned(parent: IntArray, terminals: VertexSets) -> SubtreeRepresentation:
    """Connect each non-empty set of nodes, in a tree whose parents come before their children."""
    sizes = np.empty(len(terminals), np.int64)

    def span_into(starts: Offsets, nodes: IntArray) -> None:
        holder = np.full(len(parent), -1, np.int32)
        _span(read_only(parent), terminals.offsets, terminals.members, holder, starts, nodes, sizes)

    span_into(np.zeros_like(sizes), np.empty(len(parent), np.int32))  # only to learn the sizes
    offsets, nodes = room_for(sizes, "a representation")
    span_into(offsets, nodes)
    return trusted_representation(parent, VertexSets(offsets, nodes))


@kernel
def _span(
    parent: IntArray,
    offsets: Offsets,
    terminals: IntArray,
    holder: IntArray,
    starts: Offsets,
    nodes: IntArray,
    sizes: Offsets,
) -> None:
    for vertex in range(len(sizes)):
        subtree, size = nodes[starts[vertex] :], 1
        subtree[0] = top = terminals[offsets[vertex]]
        holder[top] = vertex
        for node in terminals[offsets[vertex] : offsets[vertex + 1]]:
            while holder[node] != vertex:
                # The later of the two is no ancestor of the other, so it has to climb.
                if node > top:
                    joins, node = node, parent[node]
                else:
                    joins = top = parent[top]
                subtree[size], holder[joins] = joins, vertex
                size += 1
        sizes[vertex] = size
