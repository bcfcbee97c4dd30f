"""A clique tree of which only the shape and the sizes are drawn so far."""

from dataclasses import dataclass

import numpy as np

from ...core.clique_tree import CliqueTree, trusted_clique_tree
from ...core.kernels.arrays import IntArray, Offsets
from ...core.kernels.decorator import kernel
from ...core.kernels.subtrees import count_edges
from .randomness import Stream, choose_front
from .structures import Draft, room_for


@dataclass(frozen=True)
class Outline:
    """Nodes in order of creation, each with `new` vertices and `inherited` ones of its parent's.

    The inherited ones will be uniform among the first `offered` vertices of the parent. That is
    all of them, unless the parent went on growing after the child was made.
    """

    parent: IntArray
    new: Offsets
    inherited: Offsets
    offered: Offsets

    @property
    def m(self) -> int:
        """The number of edges, which does not depend on which vertices are inherited."""
        return count_edges(self.new, self.inherited)

    def fill(self, stream: Stream) -> CliqueTree:
        """Choose the vertices, in time linear in the size of the tree."""
        offsets, members = room_for(self.new + self.inherited, "a clique tree")
        n = _fill(stream, self.parent, self.inherited, self.offered, offsets, members)
        return trusted_clique_tree(n, offsets, members, np.array(self.parent))

    def draft(self, n: int, stream: Stream) -> Draft:
        """Put off choosing the vertices until the draw is accepted."""
        return Draft(n, self.m, lambda: self.fill(stream))


@kernel
def _fill(
    stream: Stream,
    parent: IntArray,
    inherited: Offsets,
    offered: Offsets,
    offsets: Offsets,
    members: IntArray,
) -> int:
    made = 0
    for node in range(len(parent)):
        clique, taken = members[offsets[node] : offsets[node + 1]], inherited[node]
        if taken:
            pool = members[offsets[parent[node]] :][: offered[node]]
            # Choose whichever are fewer: the vertices to take, or those to leave.
            left = len(pool) - taken
            choose_front(stream, pool, min(taken, left))
            for place, vertex in enumerate(pool[:taken] if taken <= left else pool[left:]):
                clique[place] = vertex
        for place in range(taken, len(clique)):
            clique[place] = made
            made += 1
    return made
