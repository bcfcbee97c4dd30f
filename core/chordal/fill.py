"""The fill of an elimination order: counting it without building it, and building it."""

from dataclasses import dataclass

import numpy as np

from ..graph import Graph, rows
from ..kernels.arrays import IntArray, Offsets, Rows
from ..kernels.decorator import kernel
from ..kernels.structures import find_root
from ..representation import trusted_representation
from ..vertex_sets import VertexSets


@dataclass(frozen=True)
class FillCounts:
    """What eliminating a graph in some order would do. The arrays are by step of the order."""

    parent: IntArray  # the elimination tree, in which an extra node n is the root
    later: Offsets  # how many neighbours the vertex has when it is eliminated
    fill: int  # how many edges are added

    @property
    def width(self) -> int:
        """The most neighbours that a vertex has when it is eliminated; −1 without vertices."""
        return int(self.later.max(initial=-1))


def count_fill(graph: Graph, order: IntArray) -> FillCounts:
    """Count the fill of a permutation of the vertices, in nearly O(n + m) time and O(n) space.

    These are the column counts of a Cholesky factor (Gilbert, Ng and Peyton, 1994).

    >>> star = Graph.from_edges(4, [(0, 1), (0, 2), (0, 3)])
    >>> counts = count_fill(star, np.array([0, 1, 2, 3], np.int32))
    >>> counts.fill, counts.width
    (3, 3)
    """
    order, step_of = _both_ways(order)
    parent = _elimination_tree(*rows(graph), order, step_of)
    later = _column_counts(*rows(graph), order, step_of, parent)
    return FillCounts(parent, later, int(later.sum()) - graph.m)


def filled(graph: Graph, order: IntArray) -> Graph:
    """Build the graph with the fill of a permutation of its vertices. Labels are left behind."""
    counts = count_fill(graph, order)
    offsets = np.zeros(graph.n + 1, np.int64)
    nodes = np.empty(graph.n + graph.m + counts.fill, np.int32)
    _row_subtrees(*rows(graph), _both_ways(order)[1], counts.parent, offsets, nodes)
    return trusted_representation(counts.parent, VertexSets(offsets, nodes)).to_graph()


def _both_ways(order: IntArray) -> tuple[IntArray, IntArray]:
    """Return the order as the one type that the kernels are compiled for, and its inverse."""
    order, step_of = np.array(order, np.int32), np.empty(len(order), np.int32)
    step_of[order] = np.arange(len(order), dtype=np.int32)
    return order, step_of


@kernel
def _elimination_tree(
    indptr: Offsets, indices: Rows, order: IntArray, step_of: IntArray
) -> IntArray:
    """Make each step the parent of the trees that hold its earlier neighbours (Liu, 1986)."""
    n = len(order)
    parent, link = np.full(n + 1, n, np.int32), np.full(n, -1, np.int32)
    parent[n] = -1
    for step, vertex in enumerate(order):
        for neighbor in indices[indptr[vertex] : indptr[vertex + 1]]:
            if step_of[neighbor] < step:
                root = find_root(link, step_of[neighbor])
                if root != step:
                    parent[root] = link[root] = step
    return parent


@kernel
def _postorder(parent: IntArray) -> IntArray:
    """List the nodes below the root so that each subtree is a stretch that ends with its top."""
    n = len(parent) - 1
    size = np.ones(n + 1, np.int32)
    for node in range(n):
        size[parent[node]] += size[node]
    postorder, free_end = np.empty(n, np.int32), np.full(n + 1, n, np.int32)
    for node in range(n - 1, -1, -1):
        free_end[node] = free_end[parent[node]] - 1
        free_end[parent[node]] -= size[node]
        postorder[free_end[node]] = node
    return postorder


@kernel
def _column_counts(
    indptr: Offsets, indices: Rows, order: IntArray, step_of: IntArray, parent: IntArray
) -> Offsets:
    """Count, for each step, the later ones that will be adjacent to it.

    A step will be adjacent to the nodes on the paths from its earlier neighbours up to itself.
    Put +1 on each of those neighbours, and −1 where its path meets that of the one before it in
    postorder. The sum over a subtree is then 1 if its top is on a path, and otherwise 0.
    """
    n = len(order)
    count, link = np.zeros(n + 1, np.int64), np.full(n + 1, -1, np.int32)
    previous = np.arange(n, dtype=np.int32)
    for step in _postorder(parent):
        vertex = order[step]
        for neighbor in indices[indptr[vertex] : indptr[vertex + 1]]:
            later = step_of[neighbor]
            if later > step:
                count[step] += 1
                count[find_root(link, previous[later])] -= 1
                previous[later] = step
        link[step] = parent[step]
        count[parent[step]] += count[step]
    return count[:n]


@kernel
def _row_subtrees(
    indptr: Offsets,
    indices: Rows,
    step_of: IntArray,
    parent: IntArray,
    offsets: Offsets,
    nodes: IntArray,
) -> None:
    """List each vertex's own step and the paths up to it. Adjacent vertices' subtrees meet."""
    holder = np.full(len(parent), -1, np.int32)
    size = 0
    for vertex, step in enumerate(step_of):
        nodes[size] = step
        size += 1
        for neighbor in indices[indptr[vertex] : indptr[vertex + 1]]:
            node = step_of[neighbor]
            while node < step and holder[node] != vertex:
                holder[node], nodes[size] = vertex, node
                size += 1
                node = parent[node]
        offsets[vertex + 1] = size
