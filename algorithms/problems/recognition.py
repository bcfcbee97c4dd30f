"""Recognising chordal graphs, with a proof either way."""

import numpy as np

from ...core.chordal.recognition import Recognition, perfect_elimination, recognize
from ...core.errors import NotChordalError
from ...core.graph import Graph, rows
from ...core.kernels.arrays import IntArray, Offsets, Rows
from ...core.kernels.decorator import kernel
from ...core.plugins.algorithms import algorithm
from ...core.plugins.problems import Verdict, problem
from .peo import check_order


@problem("recognition", answer="recognition", needs_chordal=False)
def check_recognition(graph: Graph, answer: bool | Recognition) -> Verdict:
    """Tell whether the graph is chordal, perhaps with a perfect order or a hole as proof."""
    if isinstance(answer, Recognition):
        return check_order(graph, answer.order) if answer else _check_hole(graph, answer.hole)
    try:
        perfect_elimination(graph)
    except NotChordalError as error:
        hole = np.array(error.hole, np.int32)
        if not _check_hole(graph, hole):
            raise AssertionError("the checker's own witness does not hold") from None
        named = NotChordalError([graph.labels[vertex] for vertex in hole])
        return Verdict(False, str(named)) if answer else Verdict(True)
    return Verdict(True) if answer else Verdict(False, "the graph is chordal")


@algorithm("recognition", name="mcs", complexity="n + m")
def recognize_by_mcs(graph: Graph) -> Recognition:
    """Test the order of a search, and close its flaw into a hole (Tarjan and Yannakakis, 1984).

    >>> house = Graph.from_edges(5, [(0, 1), (1, 2), (2, 3), (3, 0), (4, 0), (4, 1)])
    >>> sorted(recognize_by_mcs(house).hole.tolist())
    [0, 1, 2, 3]
    """
    return recognize(graph)


def _check_hole(graph: Graph, hole: IntArray) -> Verdict:
    if len(hole) < 4:
        return Verdict(False, f"a hole needs at least 4 vertices, not {len(hole)}")
    first, second, adjacent = _misfit(*rows(graph), hole)
    if first < 0:
        return Verdict(True)
    u, v = graph.labels[first], graph.labels[second]
    if adjacent:
        return Verdict(False, f"the hole has a chord between {u} and {v}")
    return Verdict(False, f"{u} and {v} follow each other in the hole, but are not adjacent")


@kernel
def _misfit(indptr: Offsets, indices: Rows, hole: IntArray) -> tuple[int, int, bool]:
    """Find a pair that is adjacent against the cycle, or not adjacent along it; -1 if none."""
    on_hole = np.full(len(indptr) - 1, 0, np.int32)
    for vertex in hole:
        on_hole[vertex] = 1
    for place, vertex in enumerate(hole):
        previous, following = hole[place - 1], hole[(place + 1) % len(hole)]
        continues = False
        for neighbor in indices[indptr[vertex] : indptr[vertex + 1]]:
            if neighbor == following:
                continues = True
            elif on_hole[neighbor] and neighbor != previous:
                return vertex, int(np.int32(neighbor)), True
        if not continues:
            return vertex, following, False
    return -1, -1, False
