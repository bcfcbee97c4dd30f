"""A clique tree as a tree decomposition, in the ``.td`` format of the PACE challenges."""

from collections.abc import Iterator

import numpy as np

from ...chordal.cliques import clique_tree_of
from ...chordal.recognition import is_chordal
from ...clique_tree import CliqueTree
from ...errors import InputError
from ...graph import Graph
from ..parsing.vertex_text import comment_lines, set_lines, spellings, text


def write(graph: Graph | CliqueTree, comment: str) -> Iterator[bytes]:
    """Write a bag for each maximal clique, and then the edges of the tree."""
    if isinstance(graph, Graph) and not is_chordal(graph):
        raise InputError("the graph is not chordal, so it has no clique tree to write as .td")
    tree = graph if isinstance(graph, CliqueTree) else clique_tree_of(graph)
    bags = tree.cliques
    yield comment_lines(comment, "c")
    yield b"s td %d %d %d\n" % (len(bags), bags.sizes.max(initial=0), tree.n)
    tags = (b"b %d" % number for number in range(1, len(bags) + 1))
    yield from set_lines(bags.offsets, bags.members, tree.n, tags)
    children = np.flatnonzero(tree.parent >= 0)
    left, right = spellings(len(bags), 1, b"", b" "), spellings(len(bags), 1, b"", b"\n")
    yield text(left.take(tree.parent[children]), right.take(children))
