"""Uniform random trees."""

import numpy as np

from ...core.clique_tree import CliqueTree, trusted_clique_tree
from ...core.plugins.generators import generator
from ..building.randomness import Rng
from ..building.structures import Draft
from ..building.trees import Host, host_tree


@generator("tree")
def tree(n: int, rng: Rng, shape: Host = "uniform") -> Draft:
    """Draw a tree: uniform among the labelled ones, or by joining each vertex to an earlier one."""
    parent = host_tree(rng, n, shape)

    def build() -> CliqueTree:
        if n == 1:
            return CliqueTree([[0]], [-1])
        # Node v − 1 is the edge from v to its parent. Other edges at vertex 0 hang from the first.
        edges = np.column_stack([parent, np.arange(n, dtype=np.int32)])[1:]
        above = np.maximum(parent[1:] - 1, 0)
        above[0] = -1
        return trusted_clique_tree(n, 2 * np.arange(n), edges.ravel(), above)

    return Draft(n, n - 1, build)
