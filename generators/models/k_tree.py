"""Random k-trees: the graphs of treewidth k to which no edge can be added."""

from typing import Annotated

import numpy as np

from ...core.clique_tree import CliqueTree, trusted_clique_tree
from ...core.kernels.arrays import IntArray
from ...core.kernels.decorator import kernel
from ...core.plugins.generators import dial_of, generator
from ...core.plugins.parameters import Between
from ..building.randomness import Rng, Stream, below, stream_of
from ..building.structures import Draft, room_for


@generator("k-tree", tune=dial_of("k", lambda n: (1, max(n - 1, 1))))
def k_tree(n: int, rng: Rng, k: Annotated[int, Between(1)] = 3) -> Draft:
    """Start from a clique on k + 1 vertices, and join each further vertex to a uniform k-clique.

    On k + 1 vertices or fewer, that is the complete graph.
    """
    k, stream = min(k, n - 1), stream_of(rng)

    def build() -> CliqueTree:
        offsets, members = room_for(np.full(n - k, k + 1), "a clique tree")
        parent, cliques = np.full(n - k, -1, np.int32), members.reshape(n - k, k + 1)
        cliques[0] = np.arange(k + 1)
        _attach(stream, cliques, parent)
        return trusted_clique_tree(n, offsets, members, parent)

    return Draft(n, k * n - k * (k + 1) // 2, build)


@kernel
def _attach(stream: Stream, cliques: IntArray, parent: IntArray) -> None:
    k = cliques.shape[1] - 1
    for node in range(1, len(cliques)):
        # Each node brings the k cliques that hold its last vertex, and the root one more.
        choice = below(stream, k * node + 1)
        parent[node], dropped = divmod(choice, k) if choice < k * node else (0, k)
        source, clique = cliques[parent[node]], cliques[node]
        for place in range(k + 1):
            clique[place] = source[place]
        clique[dropped] = source[k]
        clique[k] = k + node
