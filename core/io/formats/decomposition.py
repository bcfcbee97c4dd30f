"""A clique tree as a tree decomposition, in the ``.td`` format of the PACE challenges."""

from collections.abc import Iterator

import numpy as np

from ...chordal.completion import elimination_tree
from ...clique_tree import CliqueTree
from ...errors import InputError
from ...graph import Graph
from ...kernels.subtrees import offsets_of
from ...representation import trusted_representation
from ...vertex_sets import VertexSets
from ..parsing.vertex_text import comment_lines, set_lines, spellings, text


def write(graph: Graph | CliqueTree, comment: str) -> Iterator[bytes]:
    """Write a bag for each maximal clique, and then the edges of the tree."""
    tree = graph if isinstance(graph, CliqueTree) else _clique_tree(graph)
    bags = tree.cliques
    yield comment_lines(comment, "c")
    yield b"s td %d %d %d\n" % (len(bags), bags.sizes.max(initial=0), tree.n)
    yield from set_lines(bags.offsets, bags.members, tree.n, b"b")
    children = np.flatnonzero(tree.parent >= 0)
    left, right = spellings(len(bags), 1, b"", b" "), spellings(len(bags), 1, b"", b"\n")
    yield text(left.take(tree.parent[children]), right.take(children))


def _clique_tree(graph: Graph) -> CliqueTree:
    """Contract the elimination tree, in which a vertex spans itself and its earlier neighbours."""
    if graph.n == 0:
        return CliqueTree([], [])
    if (elimination := elimination_tree(graph)) is None:
        raise InputError("the graph is not chordal, so it has no clique tree to write as .td")
    place, parent = elimination
    root, vertices = place.argmax(), np.arange(graph.n, dtype=np.int32)
    parent[(parent < 0) & (vertices != root)] = root
    tails = np.repeat(vertices, np.diff(graph.indptr))
    earlier = place[graph.indices] < place[tails]
    offsets = offsets_of(np.bincount(tails[earlier], minlength=graph.n))
    nodes = np.insert(graph.indices[earlier], offsets[:-1], vertices)
    subtrees = VertexSets(offsets + np.arange(graph.n + 1), nodes)
    return trusted_representation(parent.astype(np.int32), subtrees).contract()
