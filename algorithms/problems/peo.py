"""Perfect elimination orders."""

import numpy as np

from ...core.chordal.elimination import eliminate
from ...core.chordal.search import search_order
from ...core.graph import Graph, rows
from ...core.kernels.arrays import IntArray, Offsets, Rows
from ...core.kernels.decorator import kernel
from ...core.plugins.algorithms import algorithm
from ...core.plugins.problems import Verdict, problem
from ..attempt import AFTER_SEARCH


@problem("peo", answer="order")
def check_order(graph: Graph, order: IntArray) -> Verdict:
    """Order the vertices so that each one's later neighbours form a clique."""
    if (flaw := eliminate(graph, order).flaw) is None:
        return Verdict(True)
    vertex, u, v = (graph.labels[member] for member in flaw)
    return Verdict(
        False, f"{vertex} comes before its neighbours {u} and {v}, which are not adjacent"
    )


@algorithm("peo", name="mcs", complexity="n + m")
def order_by_mcs(graph: Graph) -> IntArray:
    """Reverse a maximum cardinality search (Tarjan and Yannakakis, 1984).

    >>> order_by_mcs(Graph.from_edges(3, [(0, 2), (2, 1)])).tolist()
    [1, 2, 0]
    """
    return search_order(graph)


AFTER_SEARCH["peo/mcs"] = lambda _, search: search.order[::-1].copy()


@algorithm("peo", name="lexbfs", complexity="n + m")
def order_by_lexbfs(graph: Graph) -> IntArray:
    """Reverse a lexicographic breadth-first search (Rose, Tarjan and Lueker, 1976).

    The unvisited vertices lie in cells of one array, and each visit splits every cell into
    neighbours and others (Habib, McConnell, Paul and Viennot, 2000).

    >>> order_by_lexbfs(Graph.from_edges(3, [(0, 2), (2, 1)])).tolist()
    [1, 2, 0]
    """
    order = np.arange(graph.n, dtype=np.int32)
    _refine(*rows(graph), order, order.copy())
    return order[::-1].copy()


@kernel
def _refine(indptr: Offsets, indices: Rows, order: IntArray, position: IntArray) -> None:
    """Put `order` into the order of the search, by splitting its cells.

    A cell splits only if both halves are left with a vertex, so n cells are enough.
    """
    n = len(order)
    cell_of = np.zeros(n, np.int32)
    start, size, hits = np.zeros(n, np.int32), np.zeros(n, np.int32), np.zeros(n, np.int32)
    offshoot = np.zeros(n, np.int32)  # where a cell's neighbours go in this step; 0 if they stay
    waiting, touched = np.zeros(n, np.int32), np.zeros(n, np.int32)
    size[:1], cells = n, 1
    for step in range(n):
        vertex = order[step]
        start[cell_of[vertex]] += 1
        size[cell_of[vertex]] -= 1
        count = np.uint64(0)
        for neighbor in indices[indptr[vertex] : indptr[vertex + 1]]:
            waiting[count] = neighbor
            count += np.uint64(position[neighbor] > step)
        reached = np.uint64(0)
        for index in range(count):
            touched[reached] = cell = np.uint32(cell_of[np.uint32(waiting[index])])
            reached += np.uint64(hits[cell] == 0)
            hits[cell] += 1
        cells_before = cells
        for cell in touched[:reached]:
            offshoot[cell] = 0
            if hits[cell] < size[cell]:
                offshoot[cell], start[cells], size[cells] = cells, start[cell], hits[cell]
                size[cell] -= hits[cell]
                cells += 1
            hits[cell] = 0
        if cells == cells_before:
            continue
        for index in range(count):
            moved = np.uint32(waiting[index])
            cell = np.uint32(cell_of[moved])
            if offshoot[cell]:
                front, other = start[cell], order[start[cell]]
                order[position[moved]], position[other] = other, position[moved]
                order[front], position[moved], cell_of[moved] = moved, front, offshoot[cell]
                start[cell] += 1
