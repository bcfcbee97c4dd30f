"""networkx's functions for our problems."""

from typing import Any

from ...core.chordal.recognition import perfect_search
from ...core.graph import Graph
from ...core.plugins.algorithms import algorithm
from ..problems.triangulation import heuristic
from ..problems.weighted_independent_set import checked_weights

NxGraph = Any  # networkx.Graph, which is not imported until it is needed


@algorithm("recognition", name="networkx", input="networkx")
def is_chordal(graph: NxGraph) -> bool:
    """networkx's is_chordal, which gives no proof."""
    import networkx as nx

    return bool(nx.is_chordal(graph))


@algorithm("coloring", name="networkx-greedy", input="networkx", exact=False)
def color_largest_first(graph: NxGraph) -> Any:
    """networkx's greedy_color, largest degree first."""
    import networkx as nx

    return nx.greedy_color(graph)


@algorithm("coloring", name="networkx-smallest-last", input="networkx", exact=False)
def color_smallest_last(graph: NxGraph) -> Any:
    """networkx's greedy_color, smallest degree last."""
    import networkx as nx

    return nx.greedy_color(graph, "smallest_last")


@algorithm("coloring", name="networkx-dsatur", input="networkx", exact=False)
def color_by_saturation(graph: NxGraph) -> Any:
    """networkx's greedy_color, by DSatur."""
    import networkx as nx

    return nx.greedy_color(graph, "DSATUR")


@algorithm("max-clique", name="networkx-chordal", input="networkx")
def largest_chordal_clique(graph: NxGraph) -> Any:
    """The largest of networkx's chordal_graph_cliques."""
    return max(chordal_graph_cliques(graph), key=len, default=())


@algorithm("max-clique", name="networkx-find-cliques", input="networkx")
def largest_found_clique(graph: NxGraph) -> Any:
    """The largest of networkx's find_cliques, for any graph."""
    return max(find_cliques(graph), key=len, default=())


@algorithm("max-clique", name="networkx-max-weight", input="networkx")
def max_weight_clique(graph: NxGraph) -> Any:
    """networkx's max_weight_clique with unit weights, a branch and bound for any graph."""
    import networkx as nx

    return nx.max_weight_clique(graph, weight=None)[0]


@algorithm("max-clique", name="networkx-approx", input="networkx", exact=False)
def approximate_clique(graph: NxGraph) -> Any:
    """networkx's approximation.max_clique."""
    import networkx as nx

    return nx.approximation.max_clique(graph)


@algorithm("maximal-cliques", name="networkx-chordal", input="networkx")
def chordal_graph_cliques(graph: NxGraph) -> Any:
    """networkx's chordal_graph_cliques."""
    import networkx as nx

    return nx.chordal_graph_cliques(graph)


@algorithm("maximal-cliques", name="networkx-find-cliques", input="networkx")
def find_cliques(graph: NxGraph) -> Any:
    """networkx's find_cliques, for any graph."""
    import networkx as nx

    return nx.find_cliques(graph)


def _cliques_and_parents(forest: NxGraph) -> tuple[list[Any], list[int]]:
    """Drop the separator nodes that lie between the cliques, and join the components."""
    import networkx as nx

    if len(forest) and not nx.is_forest(forest):
        raise ValueError("the junction tree has a cycle")
    cliques = [node for node, kind in forest.nodes(data="type") if kind == "clique"]
    number = {clique: index for index, clique in enumerate(cliques)}
    parent: dict[int, int] = {}
    for root, clique in enumerate(cliques):
        if root not in parent:
            parent[root] = 0 if root else -1
            above = dict(nx.bfs_predecessors(forest, clique))
            parent |= {number[node]: number[above[above[node]]] for node in above if node in number}
    return cliques, [parent[index] for index in range(len(cliques))]


@algorithm("clique-tree", name="networkx", input="networkx", translate=_cliques_and_parents)
def junction_tree(graph: NxGraph) -> Any:
    """networkx's junction_tree."""
    import networkx as nx

    return nx.junction_tree(graph)


@algorithm("independent-set", name="networkx-maximal", input="networkx", exact=False)
def maximal_independent_set(graph: NxGraph) -> Any:
    """networkx's maximal_independent_set, a random one from a fixed seed."""
    import networkx as nx

    return nx.maximal_independent_set(graph, seed=0) if graph else []


@algorithm("independent-set", name="networkx-approx", input="networkx", exact=False)
def approximate_independent_set(graph: NxGraph) -> Any:
    """networkx's approximation.maximum_independent_set."""
    import networkx as nx

    return nx.approximation.maximum_independent_set(graph)


@algorithm("weighted-independent-set", name="networkx-max-weight", input="networkx")
def heaviest_clique_of_complement(graph: NxGraph, weights: Any) -> Any:
    """networkx's max_weight_clique on the complement, a branch and bound for any graph."""
    import networkx as nx

    # It takes only integers. A float's denominator is a power of two, so this scaling is exact.
    numbers = checked_weights(weights, range(len(graph))).tolist()
    ratios = [number.as_integer_ratio() for number in numbers]
    scale = max((denominator for _, denominator in ratios), default=1)
    complement = nx.complement(graph)
    for vertex, (numerator, denominator) in enumerate(ratios):
        complement.nodes[vertex]["weight"] = numerator * scale // denominator
    return nx.max_weight_clique(complement)[0]


@algorithm("dominating-set", name="networkx", input="networkx", exact=False)
def dominating_set(graph: NxGraph) -> Any:
    """networkx's dominating_set, which is a maximal independent set."""
    import networkx as nx

    return nx.dominating_set(graph) if graph else []


@algorithm("dominating-set", name="networkx-approx", input="networkx", exact=False)
def approximate_dominating_set(graph: NxGraph) -> Any:
    """networkx's approximation.min_weighted_dominating_set, with unit weights."""
    import networkx as nx

    return nx.approximation.min_weighted_dominating_set(graph)


@algorithm("connectivity", name="networkx", input="networkx")
def node_connectivity(graph: NxGraph) -> Any:
    """networkx's node_connectivity, by maximum flows, for any graph."""
    import networkx as nx

    return nx.node_connectivity(graph) if graph else 0


def _order_of_bags(result: tuple[int, NxGraph]) -> list[int]:
    """Recover the order: networkx adds the bags from the last vertex eliminated to the first."""
    _, tree = result
    return list(dict.fromkeys(vertex for bag in tree for vertex in bag))[::-1]


@heuristic("networkx-min-fill", input="networkx", translate=_order_of_bags)
def treewidth_min_fill_in(graph: NxGraph) -> Any:
    """networkx's approximation.treewidth_min_fill_in."""
    import networkx as nx

    return nx.approximation.treewidth_min_fill_in(graph)


@heuristic("networkx-min-degree", input="networkx", translate=_order_of_bags)
def treewidth_min_degree(graph: NxGraph) -> Any:
    """networkx's approximation.treewidth_min_degree."""
    import networkx as nx

    return nx.approximation.treewidth_min_degree(graph)


def _order_of_completion(completed: NxGraph) -> Any:
    """Give a perfect order of a minimal triangulation, which leads to that same triangulation."""
    graph = Graph.from_networkx(completed)
    return [graph.labels[vertex] for vertex in perfect_search(graph).order[::-1].tolist()]


@heuristic("networkx-mcs-m", input="networkx", translate=_order_of_completion)
def complete_to_chordal_graph(graph: NxGraph) -> Any:
    """networkx's complete_to_chordal_graph, which is MCS-M."""
    import networkx as nx

    return nx.complete_to_chordal_graph(graph)[0]
