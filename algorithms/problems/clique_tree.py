"""A clique tree of a chordal graph."""

from ...core.chordal.cliques import clique_tree_of
from ...core.clique_tree import CliqueTree
from ...core.graph import Graph
from ...core.kernels.subtrees import top_nodes, transposed
from ...core.plugins.algorithms import algorithm
from ...core.plugins.problems import Verdict, problem
from ..answers.validation import SetTree
from .maximal_cliques import check_cliques


@problem("clique-tree", answer="clique-tree", value="cliques")
def check_tree(graph: Graph, tree: SetTree) -> Verdict:
    """Join the maximal cliques into a tree in which each vertex's cliques form a subtree."""
    if not (verdict := check_cliques(graph, tree.cliques)):
        return verdict
    top = top_nodes(tree.parent, transposed(tree.cliques, graph.n))
    if (top < 0).any():
        vertex = int(top.argmin())
        return Verdict(False, f"the cliques that hold {graph.labels[vertex]} are not a subtree")
    return verdict


@algorithm("clique-tree", name="mcs", complexity="n + m")
def tree_by_mcs(graph: Graph) -> CliqueTree:
    """Hang each clique from the one that completed its separator (Blair and Peyton, 1993).

    >>> tree_by_mcs(Graph.from_edges(5, [(0, 1), (1, 2), (2, 3)])).parent.tolist()
    [-1, 0, 1, 0]
    """
    return clique_tree_of(graph)
