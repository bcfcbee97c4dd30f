"""Making any graph chordal with the fewest added edges."""

import numpy as np

from ...core.chordal.fill import count_fill
from ...core.chordal.recognition import is_chordal, perfect_elimination
from ...core.errors import NotChordalError
from ...core.graph import Graph
from ...core.kernels.arrays import IntArray
from ...core.plugins.problems import Verdict, problem


@problem("min-fill", answer="fill", needs_chordal=False, value="fill edges", better="less")
def check_fill(graph: Graph, answer: IntArray) -> Verdict:
    """Make any graph chordal with the fewest added edges."""
    if answer.ndim == 1:
        return _feasible(graph, count_fill(graph, answer).fill)
    loops = answer[answer[:, 0] == answer[:, 1], 0]
    if len(loops):
        return Verdict(False, f"a fill edge joins {graph.labels[loops[0]]} to itself")
    completed = Graph.from_edges(graph.n, np.concatenate([graph.edges(), answer]))
    try:
        perfect_elimination(completed)
    except NotChordalError as error:
        hole = [graph.labels[vertex] for vertex in np.array(error.hole)]
        return Verdict(False, f"with the fill edges, {NotChordalError(hole)}")
    return _feasible(graph, completed.m - graph.m)


def _feasible(graph: Graph, fill: int) -> Verdict:
    """The optimum is known only of a chordal graph."""
    optimum = 0 if fill == 0 or is_chordal(graph) else None
    return Verdict.feasible(fill, optimum, "the number of fill edges")
