"""Graphs that fail to be chordal by exactly one induced cycle."""

from typing import Annotated

import numpy as np

from ...core.clique_tree import CliqueTree, trusted_clique_tree
from ...core.graph import Graph, trusted_graph
from ...core.kernels.arrays import IntArray
from ...core.plugins.generators import Dial, generator
from ...core.plugins.parameters import Between, Share
from ...core.resources import require_memory
from ..building.randomness import Rng, below, binomial, permutation, stream_of
from ..building.structures import Draft
from .contraction_minimal import draw_outline, growth_then_share


@generator("planted-hole", chordal=False, tune=Dial("growth", growth_then_share))
def planted_hole(
    n: Annotated[int, Between(lambda given: given["length"], reason="the hole must fit")],
    rng: Rng,
    length: Annotated[int, Between(4)] = 4,
    growth: Share = 1.0,
    share: Share = 0.5,
) -> Draft:
    """Spoil a connected contraction-minimal graph by one induced cycle of a chosen `length`.

    A path of new vertices closes the cycle over an edge of a uniform maximal clique. So that their
    degrees do not give them away, all are joined to the same random `share` of its other vertices.
    Those see the whole cycle, and the clique separates it from the rest: there is no second hole.
    """
    stream, added = stream_of(rng), length - 2
    outline = draw_outline(stream, n - added, growth, share, 1)
    node = below(stream, len(outline.parent))
    size = int(outline.new[node] + outline.inherited[node])
    cover = binomial(stream, size - 2, share, 0, size - 2)
    m = outline.m + added * (cover + 1) + 1

    def build() -> Graph:
        require_memory(16 * m, f"planting a hole among {m:,} edges")  # the rows are copied
        tree = outline.fill(stream)
        chosen = tree.cliques[node][permutation(rng, size)[: cover + 2]]
        opened = _with_path(tree, node, chosen[0], chosen[2:], added).to_graph()
        return _with_edge_to_last(opened, chosen[1])

    return Draft(n, m, build)


def _with_path(tree: CliqueTree, node: int, start: int, cover: IntArray, added: int) -> CliqueTree:
    """Hang new vertices in a path from `start`, each joined to all of `cover`, below a node."""
    path = np.append(start, tree.n + np.arange(added))
    cliques = np.column_stack([np.tile(cover, (added, 1)), path[:-1], path[1:]])
    old = tree.cliques
    offsets = np.append(old.offsets, old.offsets[-1] + cliques.shape[1] * np.arange(1, added + 1))
    members = np.concatenate([old.members, cliques.ravel()], dtype=np.int32)
    parent = np.concatenate([tree.parent, [node], len(old) + np.arange(added - 1)], dtype=np.int32)
    return trusted_clique_tree(tree.n + added, offsets, members, parent)


def _with_edge_to_last(graph: Graph, vertex: int) -> Graph:
    last = graph.n - 1
    place = graph.indptr[last] + np.searchsorted(graph.neighbors(last), vertex)
    before, between, after = np.split(graph.indices, [graph.indptr[vertex + 1], place])
    indices = np.concatenate([before, [last], between, [vertex], after], dtype=np.int32)
    indptr = graph.indptr + (np.arange(graph.n + 1) > vertex)
    indptr[-1] += 1
    return trusted_graph(indptr, indices)
