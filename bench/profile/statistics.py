"""The statistics of a chordal graph, read from a clique tree without listing an edge."""

import numpy as np

from ...core.clique_tree import CliqueTree
from ...core.kernels.arrays import IntArray
from ...core.kernels.decorator import kernel
from ...core.kernels.subtrees import top_down_order
from .records import BIN, GraphStatistics


def statistics_of(tree: CliqueTree, drawn_size: int | None, seconds: float) -> GraphStatistics:
    """Describe a graph in time linear in the size of its clique tree.

    >>> path = statistics_of(CliqueTree([[0, 1], [1, 2], [2, 3]], [-1, 0, 1]), None, 0.0)
    >>> path.diameter, path.leaves, path.minimal_size
    (2, 2, 0.6)
    """
    sizes, has_parent = tree.cliques.sizes, tree.parent >= 0
    separators = tree.separator_sizes[has_parent]
    degree = has_parent + np.bincount(tree.parent[has_parent], minlength=len(sizes))
    bound = 2 * tree.m + tree.n
    return GraphStatistics(
        m=tree.m,
        density=tree.density,
        components=1 + int((separators == 0).sum()),
        maximal_cliques=len(sizes),
        min_clique=int(sizes.min()),
        max_clique=int(sizes.max()),
        mean_clique=float(sizes.mean()),
        sd_clique=float(sizes.std()),
        diameter=_diameter(tree.parent, top_down_order(tree.parent)),
        leaves=int((degree <= 1).sum()),
        min_separator=int(separators.min()) if len(separators) else None,
        mean_separator=float(separators.mean()) if len(separators) else None,
        max_separator=int(separators.max()) if len(separators) else None,
        minimal_size=int(sizes.sum()) / bound,
        drawn_size=None if drawn_size is None else drawn_size / bound,
        seconds=seconds,
        histogram=np.column_stack(np.unique((sizes - 1) // BIN, return_counts=True)).tolist(),
    )


@kernel
def _diameter(parent: IntArray, top_down: IntArray) -> int:
    height, longest = np.full(len(parent), 0, np.int32), 0
    for node in top_down[:0:-1]:
        above = parent[node]
        longest = max(longest, height[above] + height[node] + 1)
        height[above] = max(height[above], height[node] + 1)
    return longest
