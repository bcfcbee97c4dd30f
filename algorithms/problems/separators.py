"""The minimal separators of a chordal graph, and the size of a smallest one."""

import numpy as np

from ...core.chordal.cliques import compare_families, later_neighbors
from ...core.chordal.recognition import perfect_elimination
from ...core.chordal.search import maximum_cardinality_search
from ...core.graph import Graph, rows
from ...core.kernels.arrays import IntArray, Offsets, Rows
from ...core.kernels.decorator import kernel
from ...core.plugins.algorithms import algorithm
from ...core.plugins.problems import Verdict, problem
from ...core.vertex_sets import VertexSets
from ..answers.validation import shown


@problem("connectivity", answer="integer", value="vertices")
def check_connectivity(graph: Graph, answer: int) -> Verdict:
    """Count the fewest vertices whose removal disconnects the graph; n − 1 if it is complete."""
    elimination = perfect_elimination(graph)
    truth = int(elimination.later[elimination.separating()].min(initial=max(graph.n - 1, 0)))
    if answer != truth:
        return Verdict(False, f"the connectivity is {truth}, not {shown(answer)}")
    return Verdict(True, value=truth)


@algorithm("connectivity", name="mcs", complexity="n + m")
def connectivity_by_mcs(graph: Graph) -> int:
    """Take the smallest separator that a maximum cardinality search meets.

    >>> connectivity_by_mcs(Graph.from_edges(4, [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]))
    2
    """
    search = maximum_cardinality_search(graph)
    return int(search.weight[search.run_starts()[1:-1]].min(initial=max(graph.n - 1, 0)))


@problem("minimal-separators", answer="vertex-sets", value="separators")
def check_separators(graph: Graph, separators: VertexSets) -> Verdict:
    """List each non-empty set that is a minimal separator of some two vertices, once."""
    elimination = perfect_elimination(graph)
    below = elimination.separating()
    below = below[elimination.later[below] > 0]
    counts = elimination.later[below]
    truth = later_neighbors(graph, elimination.position, below, counts, closed=False)
    return compare_families(graph, separators, truth, "non-empty minimal separator")


@algorithm("minimal-separators", name="mcs", complexity="n + m")
def separators_by_mcs(graph: Graph) -> VertexSets:
    """Take the visited neighbours wherever a search opens a clique (Kumar and Madhavan, 1998).

    Repeats are found before any set is listed, so they take no memory.

    >>> separators_by_mcs(Graph.from_edges(5, [(0, 1), (0, 2), (0, 3), (3, 4)]))
    VertexSets([0], [3])
    """
    search = maximum_cardinality_search(graph)
    position, steps = search.position(), search.run_starts()[:-1]
    steps = steps[search.weight[steps] > 0]
    openers = search.order[steps]
    group = _group_by_later_neighbors(*rows(graph), position, openers)
    representative = np.empty(len(steps) + 1, np.int64)
    representative[group] = steps
    steps = steps[representative[group] == steps]
    vertices, counts = search.order[steps], search.weight[steps]
    return later_neighbors(graph, position, vertices, counts, closed=False)


@kernel
def _group_by_later_neighbors(
    indptr: Offsets, indices: Rows, position: IntArray, openers: IntArray
) -> IntArray:
    """Refine a partition: each vertex in turn splits the groups into its neighbours and others.

    Each opener walks along its sorted row, and waits in a list at its next later neighbour.
    """
    n, count = len(position), len(openers)
    cursor, behind = np.empty(count, np.int64), np.empty(count, np.int32)
    unused = np.empty(count + 1, np.int32)  # a stack; emptied groups return to it
    for index in range(count):
        cursor[index], behind[index], unused[index] = indptr[openers[index]], index - 1, index + 1
    group, size = np.zeros(count, np.int32), np.zeros(count + 1, np.int32)
    split_by, offshoot = np.full(count + 1, n, np.int32), np.empty(count + 1, np.int32)
    first_waiting = np.full(n + 1, -1, np.int32)
    size[0], spares, first_waiting[-1] = count, count, count - 1  # all set out from "vertex -1"
    for vertex in range(-1, n):
        while first_waiting[vertex] >= 0:
            index = first_waiting[vertex]
            first_waiting[vertex], old, opener = behind[index], group[index], openers[index]
            if split_by[old] != vertex:
                spares -= 1
                split_by[old], offshoot[old] = vertex, unused[spares]
            group[index] = offshoot[old]
            size[offshoot[old]] += 1
            size[old] -= 1
            if size[old] == 0:
                unused[spares] = old
                spares += 1
            for neighbor in indices[cursor[index] : indptr[opener + 1]]:
                cursor[index] += 1
                if position[neighbor] > position[opener]:
                    behind[index], first_waiting[neighbor] = first_waiting[neighbor], index
                    break
    return group
