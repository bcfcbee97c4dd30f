"""The problems `min-fill` and `treewidth`, and our heuristics. An order answers both."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...core.chordal.fill import count_fill
from ...core.chordal.mcs_m import mcs_m_order
from ...core.chordal.min_degree import min_degree_order
from ...core.chordal.min_fill import min_fill_order
from ...core.chordal.recognition import is_chordal, perfect_elimination, search_and_test
from ...core.errors import NotChordalError
from ...core.graph import Graph, rows
from ...core.kernels.arrays import IntArray, Offsets, Rows
from ...core.kernels.decorator import kernel
from ...core.kernels.subtrees import top_down_order, top_nodes, transposed
from ...core.plugins.algorithms import ALGORITHMS, Algorithm
from ...core.plugins.problems import Verdict, problem
from ..answers.validation import SetTree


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
    """Judge a valid fill. The optimum is known only for a chordal graph."""
    optimum = 0 if fill == 0 or is_chordal(graph) else None
    return Verdict.feasible(fill, optimum, "the number of fill edges")


@problem("treewidth", answer="decomposition", needs_chordal=False, value="width", better="less")
def check_width(graph: Graph, answer: IntArray | SetTree) -> Verdict:
    """Make any graph chordal so that its largest clique is as small as possible."""
    if not isinstance(answer, SetTree):
        width = count_fill(graph, answer).width
    elif fault := _fault_of(graph, answer):
        return Verdict(False, fault)
    else:
        width = int(answer.cliques.sizes.max(initial=0)) - 1
    elimination = search_and_test(graph)  # the optimum is known only of a chordal graph
    optimum = elimination.clique_number() - 1 if elimination.flaw is None else None
    return Verdict.feasible(width, optimum, "the width")


def _fault_of(graph: Graph, tree: SetTree) -> str | None:
    """Say why the bags are not a tree decomposition, in time linear in them and the graph."""
    bags = tree.cliques
    subtrees = transposed(bags, graph.n)
    if not subtrees.sizes.all():
        return f"no bag holds {graph.labels[int(subtrees.sizes.argmin())]}"
    top = top_nodes(tree.parent, subtrees)
    if (top < 0).any():
        return f"the bags that hold {graph.labels[int(top.argmin())]} are not a subtree"
    order = top_down_order(tree.parent)
    u, v = _edge_in_no_bag(*rows(graph), bags.offsets, bags.members, order)
    if u >= 0:
        return f"{graph.labels[u]} and {graph.labels[v]} are adjacent, but no bag holds both"
    return None


@kernel
def _edge_in_no_bag(
    indptr: Offsets, indices: Rows, offsets: Offsets, members: IntArray, top_down: IntArray
) -> tuple[int, int]:
    """Find an edge that no bag holds, or give -1 twice.

    A vertex's first bag must hold each neighbour that has been in a bag before it.
    """
    latest_bag = np.full(len(indptr) - 1, -1, np.int32)
    for bag in top_down:
        held = members[offsets[bag] : offsets[bag + 1]]
        new = held[latest_bag[held] < 0]
        latest_bag[held] = bag
        for vertex in new:
            for neighbor in indices[indptr[vertex] : indptr[vertex + 1]]:
                if latest_bag[neighbor] >= 0 and latest_bag[neighbor] != bag:
                    return int(np.int64(neighbor)), int(np.int64(vertex))
    return -1, -1


_Function = Callable[[Any], Any]


def heuristic(name: str, **fields: Any) -> Callable[[_Function], _Function]:
    """Register a function as a heuristic for both problems, with fields of `Algorithm`."""

    def register(function: _Function) -> _Function:
        for posed in "min-fill", "treewidth":
            ALGORITHMS.add(Algorithm(f"{posed}/{name}", function, posed, exact=False, **fields))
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
