"""A tree decomposition of any graph, with the least width."""

import numpy as np

from ...core.chordal.fill import count_fill
from ...core.chordal.recognition import search_and_test
from ...core.graph import Graph
from ...core.kernels.adjacency import rows
from ...core.kernels.arrays import IntArray, Offsets, Rows
from ...core.kernels.decorator import kernel
from ...core.kernels.subtrees import top_down_order, top_nodes, transposed
from ...core.plugins.problems import Verdict, problem
from ..answers.validation import SetTree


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
    """A vertex's first bag must hold each neighbour that has been in a bag before it."""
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
