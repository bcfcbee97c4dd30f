"""Random host trees, and the subtrees that generators cut from them or span in them."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from ...core.kernels.arrays import IntArray, Offsets, read_only
from ...core.kernels.decorator import kernel
from ...core.representation import SubtreeRepresentation, trusted_representation
from ...core.vertex_sets import VertexSets
from .randomness import Rng, Stream, below, choose_front, integers_below
from .structures import room_for

Host = Literal["recursive", "uniform"]


def host_tree(rng: Rng, n: int, host: Host) -> IntArray:
    """Join each node to a uniform earlier one, or draw the shape of a uniform labelled tree.

    For the latter, node i is joined to the lesser of i − 1 and a uniform node (Aldous, 1990).
    """
    node = np.arange(n)
    if host == "recursive":
        parent = integers_below(rng, node)
    else:
        parent = integers_below(rng, np.full(n, n))
    return read_only(np.minimum(parent, node - 1).astype(np.int32))


def shortcuts(draw: Callable[..., SubtreeRepresentation]) -> dict[str, Any]:
    """Give a `Dial` cheap figures for m, from the pairs that meet in `draw(n, count, rng, …)`."""

    def scaled(edges: int, count: int, n: int) -> int:
        return edges * n * (n - 1) // max(count * (count - 1), 1)

    def estimate(n: int, rng: Rng, **arguments: Any) -> int:
        count = min(n, max(400, n // 10))
        return scaled(draw(n, count, rng, **arguments).m, count, n)

    def at_least(n: int, rng: Rng, **arguments: Any) -> int:
        for count in min(n, 40), min(n, 400):  # subtrees that meet often are large, and few will do
            if (edges := draw(n, count, rng, **arguments).m) > 200:
                break
        return scaled(max(edges // 2 - 10, 0), count, n)

    return {"estimate": estimate, "at_least": at_least}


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


@kernel
def in_preorder(parent: IntArray) -> tuple[IntArray, IntArray]:
    """Renumber a host so that node v and its descendants are v … v + extent[v] − 1."""
    n = len(parent)
    weight, name, vacant = np.full(n, 1, np.int32), np.full(n, 0, np.int32), np.full(n, 1, np.int32)
    renamed, extent = np.full(n, -1, np.int32), np.full(n, n, np.int32)
    for node in range(n - 1, 0, -1):
        weight[parent[node]] += weight[node]
    for node in range(1, n):
        name[node] = vacant[parent[node]]
        vacant[parent[node]] += weight[node]
        vacant[node] = name[node] + 1
        renamed[name[node]], extent[name[node]] = name[parent[node]], weight[node]
    return renamed, extent


# A piece is known by its top, the node nearest the root. `weight` holds the size of each piece at
# its top, and 0 at every other node. Each round visits the cut edges or the kept ones, whichever
# are fewer, and then the piece that it takes: never the whole tree.
@kernel
def draw_pieces(
    stream: Stream,
    parent: IntArray,
    extent: IntArray,
    cuts: int,
    barrier: float,
    sizes: Offsets,
    nodes: IntArray,
) -> int:
    """Write a piece of a tree in preorder for each of `sizes`, and count the nodes written."""
    n, filled = len(parent), 0
    mostly_cut = 2 * cuts > n
    fewer = n - 1 - cuts if mostly_cut else cuts
    edges = np.full(n - 1, 0, np.int32)  # each by its lower end
    for edge in range(n - 1):
        edges[edge] = edge + 1
    weight = np.full(n, int(mostly_cut), np.int32)
    tops, count = np.full(n, 0, np.int32), np.full(n + 1, 0, np.int32)
    for vertex in range(len(sizes)):
        choose_front(stream, edges, fewer)
        if mostly_cut:
            listed = _weigh_by_kept(parent, edges[:fewer], weight, tops)
        else:
            listed = _weigh_by_cut(parent, extent, edges[:fewer], weight, tops)
        top = _choose_piece(stream, weight, tops[:listed], cuts + 1 - listed, barrier, count)
        node, sizes[vertex] = top, weight[top]
        for place in range(filled, filled + sizes[vertex]):
            while node != top and weight[node]:
                node += extent[node]
            nodes[place] = node
            node += 1
        filled += sizes[vertex]
        for changed in edges[:fewer], tops[:listed]:
            for node in changed:
                weight[np.uint32(node)] = mostly_cut
    return filled


@kernel
def _weigh_by_cut(
    parent: IntArray, extent: IntArray, cut: IntArray, weight: IntArray, tops: IntArray
) -> int:
    """Start from weights of 0, and list all pieces."""
    weight[0], tops[len(cut)] = extent[0], 0
    for place, top in enumerate(cut):
        weight[np.uint32(top)], tops[place] = extent[np.uint32(top)], top
    for top in cut:
        weight[_top_above(parent, weight, top)] -= extent[np.uint32(top)]
    return len(cut) + 1


@kernel
def _weigh_by_kept(parent: IntArray, kept: IntArray, weight: IntArray, tops: IntArray) -> int:
    """Start from weights of 1, and list only the pieces of two nodes or more."""
    for node in kept:
        weight[np.uint32(node)] = 0
    listed = 0
    for node in kept:
        tops[listed] = top = _top_above(parent, weight, node)
        listed += weight[top] == 1
        weight[top] += 1
    return listed


@kernel
def _top_above(parent: IntArray, weight: IntArray, node: int) -> np.uint32:
    above = np.uint32(parent[np.uint32(node)])
    while not weight[above]:
        above = np.uint32(parent[above])
    return above


@kernel
def _choose_piece(
    stream: Stream, weight: IntArray, tops: IntArray, unlisted: int, barrier: float, count: IntArray
) -> int:
    """Draw a size above the barrier, and return the top of a uniform piece of that size.

    The `unlisted` pieces are single nodes. `count` is room for a tally, and is left all 0.
    """
    count[1], distinct, largest = unlisted, int(unlisted > 0), 1
    for top in tops:
        size = np.uint32(weight[np.uint32(top)])
        distinct += count[size] == 0
        count[size] += 1
        largest = max(largest, int(size))
    lowest = min(int(barrier * distinct), distinct - 1)
    rank, chosen = lowest + below(stream, distinct - lowest), 0
    while rank >= 0:
        chosen += 1
        rank -= count[chosen] > 0
    rank, place = below(stream, count[chosen]), -1
    count[: largest + 1] = 0
    if chosen == 1 and unlisted:
        while place < 0 or weight[place] != 1:
            place = below(stream, len(weight))
        return place
    while rank >= 0:
        place += 1
        rank -= weight[np.uint32(tops[place])] == chosen
    return int(tops[place])
