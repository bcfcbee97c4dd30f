"""Our heuristics for `min-fill` and `treewidth`. An elimination order answers both."""

from collections.abc import Callable
from typing import Any

from ...core.chordal.mcs_m import mcs_m_order
from ...core.chordal.min_degree import min_degree_order
from ...core.chordal.min_fill import min_fill_order
from ...core.graph import Graph
from ...core.kernels.arrays import IntArray
from ...core.plugins.algorithms import ALGORITHMS, Algorithm
from . import min_fill, treewidth  # noqa: F401 (they register the two problems)

_Function = Callable[[Any], Any]


def heuristic(name: str, **fields: Any) -> Callable[[_Function], _Function]:
    """Register a function as a heuristic for both problems, with fields of `Algorithm`."""

    def register(function: _Function) -> _Function:
        for problem in "min-fill", "treewidth":
            ALGORITHMS.add(Algorithm(f"{problem}/{name}", function, problem, exact=False, **fields))
        return function

    return register


@heuristic("greedy-fill")
def order_by_fill(graph: Graph) -> IntArray:
    """Greedy min-fill: always eliminate a vertex that adds the fewest edges."""
    return min_fill_order(graph)


@heuristic("min-degree")
def order_by_degree(graph: Graph) -> IntArray:
    """Always eliminate a vertex of least degree (Tinney and Walker, 1967)."""
    return min_degree_order(graph)


@heuristic("mcs-m", complexity="n * m")
def order_by_mcs_m(graph: Graph) -> IntArray:
    """MCS-M, from whose fill no edge can be left out (Berry, Blair, Heggernes and Peyton, 2004)."""
    return mcs_m_order(graph)
