"""The second method of Markenzon, Vernet and Araujo, "Two Methods for the Generation of Chordal
Graphs"."""

from typing import Annotated

import numpy as np

from ...core.clique_tree import CliqueTree, trusted_clique_tree
from ...core.kernels.arrays import IntArray, Offsets
from ...core.kernels.decorator import kernel
from ...core.kernels.structures import find_root
from ...core.kernels.subtrees import offsets_of, transposed
from ...core.plugins.generators import dial_of, generator
from ...core.plugins.parameters import Between
from ...core.vertex_sets import VertexSets
from ..building.randomness import Rng, Stream, below, permutation, stream_of
from ..building.structures import Draft, Outline


@generator("markenzon", tune=dial_of("edges", lambda n: (0, n * (n - 1) // 2)))
def markenzon(n: int, rng: Rng, edges: Annotated[int, Between(0)] = 0) -> Draft:
    """Grow a sparse connected clique tree, then merge adjacent cliques (Markenzon et al.).

    Tree edges are tried in random order, and merged unless that takes m past `edges`.
    """
    stream = stream_of(rng)
    parent = np.full(n, -1, np.int32)
    new, inherited, offered = np.zeros((3, n), np.int64)
    nodes = _grow(stream, parent, new, inherited, offered)
    outline = Outline(parent[:nodes], new[:nodes], inherited[:nodes], offered[:nodes])
    link, order = np.full(nodes, -1, np.int32), 1 + permutation(rng, nodes - 1)
    room = min(edges, n * (n - 1) // 2) - outline.m
    sizes = outline.new + outline.inherited
    gained = _merge(outline.parent, outline.inherited, sizes, order, room, link)
    return Draft(n, outline.m + gained, lambda: _merged(outline.fill(stream), outline, link))


def _merged(tree: CliqueTree, outline: Outline, link: IntArray) -> CliqueTree:
    """Give each group's top node the new vertices of the nodes that `link` to it."""
    is_top = link < 0
    group = (np.cumsum(is_top) - 1).astype(np.int32)
    group[~is_top] = group[link[~is_top]]
    node = np.repeat(np.arange(len(link)), tree.cliques.sizes)
    is_new = tree.cliques.members >= offsets_of(outline.new)[node]  # they are numbered as made
    kept = is_new | is_top[node]
    entries = VertexSets(np.arange(kept.sum() + 1), group[node[kept]])
    places = transposed(entries, int(is_top.sum()))
    parent = group[tree.parent[is_top]]
    parent[0] = -1
    members = tree.cliques.members[kept][places.members]
    return trusted_clique_tree(tree.n, places.offsets, members, parent)


@kernel
def _grow(
    stream: Stream, parent: IntArray, new: Offsets, inherited: Offsets, offered: Offsets
) -> int:
    nodes = new[0] = 1
    for _ in range(len(parent) - 1):
        node = below(stream, nodes)
        size = new[node] + inherited[node]
        taken = 1 + below(stream, size)
        if taken < size:
            parent[nodes], inherited[nodes], offered[nodes] = node, taken, size
            node = nodes
            nodes += 1
        new[node] += 1
    return nodes


@kernel
def _merge(
    parent: IntArray, shared: Offsets, size: Offsets, order: IntArray, room: int, link: IntArray
) -> int:
    """Link each merged node straight to the top of its group, and count the edges gained."""
    gained = 0
    for node in order:  # still the top of its group, since its own edge comes up only now
        above = find_root(link, parent[node])
        gain = (size[node] - shared[node]) * (size[above] - shared[node])
        if gained + gain <= room:
            link[node] = above
            size[above] += size[node] - shared[node]
            gained += gain
    for node in order:
        find_root(link, node)
    return gained
