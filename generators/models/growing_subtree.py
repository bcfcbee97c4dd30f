"""ChordalGen with GrowingSubtree (Şeker, Heggernes, Ekim and Taşkın, arXiv 1810.13326)."""

from typing import Annotated

import numpy as np

from ...core.kernels.adjacency import from_edge_array
from ...core.kernels.arrays import IntArray, Offsets
from ...core.kernels.decorator import kernel
from ...core.plugins.generators import dial_of, generator
from ...core.plugins.parameters import Between
from ...core.representation import SubtreeRepresentation, trusted_representation
from ...core.vertex_sets import VertexSets
from ..building.randomness import Rng, Stream, below, integers_below, stream_of
from ..building.structures import room_for
from ..building.trees import Host, host_tree, shortcuts


def _draw(n: int, count: int, rng: Rng, max_size: float, host: Host) -> SubtreeRepresentation:
    parent = host_tree(rng, n, host)
    sizes = 1 + integers_below(rng, np.full(count, min(max_size, n)))
    offsets, nodes = room_for(sizes, "a representation")
    edges = np.column_stack([np.arange(n, dtype=np.int32), parent])[1:]
    _grow(stream_of(rng), *from_edge_array(n, edges), offsets, nodes)
    return trusted_representation(parent, VertexSets(offsets, nodes))


@generator(
    "growing-subtree",
    tune=dial_of("max_size", lambda n: (1.0, float(n)), **shortcuts(_draw)),
)
def growing_subtree(
    n: int, rng: Rng, max_size: Annotated[float, Between(1)] = 10, host: Host = "recursive"
) -> SubtreeRepresentation:
    """Intersect subtrees that grow node by node from a random start (Şeker et al.).

    Sizes are uniform in 1 … `max_size`. A fraction in it is the weight of one more size.
    """
    return _draw(n, n, rng, max_size, host)


@kernel
def _grow(
    stream: Stream, starts: Offsets, neighbors: IntArray, offsets: Offsets, nodes: IntArray
) -> None:
    n = len(starts) - 1
    # A row for each node that has neighbours outside the subtree: the node, their number, and its
    # entry, the neighbour from which the subtree reached it (-1 at the start).
    border = np.empty((n, 3), np.int64)
    for vertex in range(len(offsets) - 1):
        subtree = nodes[offsets[vertex] : offsets[vertex + 1]]
        node, source, borders = below(stream, n), -1, 0
        for size in range(len(subtree)):
            if size:
                place = below(stream, borders)
                source, outside, entry = border[place, 0], border[place, 1], border[place, 2]
                # Up to `last`, a node's neighbours are those outside and its entry, in any order.
                last = starts[source] + outside - (entry < 0)
                chosen = starts[source] + below(stream, outside)
                if neighbors[chosen] == entry:
                    chosen = last
                node = neighbors[chosen]
                neighbors[chosen], neighbors[last] = neighbors[last], node
                border[place, 1] -= 1
                if outside == 1:
                    borders -= 1
                    for column in range(3):
                        border[place, column] = border[borders, column]
            subtree[size] = node
            outside = starts[node + 1] - starts[node] - (size > 0)
            border[borders, 0], border[borders, 1], border[borders, 2] = node, outside, source
            borders += outside > 0
