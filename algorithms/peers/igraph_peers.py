"""igraph's methods for our problems."""

from operator import itemgetter
from typing import Any

from ...core.plugins.algorithms import algorithm

IGraph = Any  # igraph.Graph, which may not be installed


def _first(sets: list[Any]) -> Any:
    return sets[0] if sets else ()


@algorithm("recognition", name="igraph", input="igraph")
def is_chordal(graph: IGraph) -> Any:
    """igraph's is_chordal, which gives no proof."""
    return graph.is_chordal()


@algorithm("peo", name="igraph", input="igraph", translate=itemgetter(1))
def maximum_cardinality_search(graph: IGraph) -> Any:
    """igraph's maximum_cardinality_search."""
    return graph.maximum_cardinality_search()


@algorithm("coloring", name="igraph-greedy", input="igraph", exact=False)
def color_by_colored_neighbors(graph: IGraph) -> Any:
    """igraph's vertex_coloring_greedy, most coloured neighbours first."""
    return graph.vertex_coloring_greedy()


@algorithm("coloring", name="igraph-dsatur", input="igraph", exact=False)
def color_by_saturation(graph: IGraph) -> Any:
    """igraph's vertex_coloring_greedy, by DSatur."""
    return graph.vertex_coloring_greedy("dsatur")


@algorithm("max-clique", name="igraph", input="igraph", translate=_first)
def largest_cliques(graph: IGraph) -> Any:
    """igraph's largest_cliques, which lists them all, for any graph."""
    return graph.largest_cliques()


@algorithm("maximal-cliques", name="igraph", input="igraph")
def maximal_cliques(graph: IGraph) -> Any:
    """igraph's maximal_cliques, for any graph."""
    return graph.maximal_cliques()


@algorithm("independent-set", name="igraph", input="igraph", translate=_first)
def largest_independent_sets(graph: IGraph) -> Any:
    """igraph's largest_independent_vertex_sets, which lists them all, for any graph."""
    return graph.largest_independent_vertex_sets()


@algorithm("minimal-separators", name="igraph", input="igraph")
def minimal_separators(graph: IGraph) -> Any:
    """igraph's all_minimal_st_separators, for any graph."""
    return graph.all_minimal_st_separators()


@algorithm("connectivity", name="igraph", input="igraph")
def vertex_connectivity(graph: IGraph) -> Any:
    """igraph's vertex_connectivity, by maximum flows, for any graph."""
    return graph.vertex_connectivity()


@algorithm("min-fill", name="igraph", input="igraph", exact=False)
def chordal_completion(graph: IGraph) -> Any:
    """igraph's chordal_completion: the fill of a maximum cardinality search."""
    return graph.chordal_completion()


@algorithm("treewidth", name="igraph", input="igraph", exact=False, translate=itemgetter(1))
def order_of_chordal_completion(graph: IGraph) -> Any:
    """igraph's maximum_cardinality_search: the order behind its chordal_completion."""
    return graph.maximum_cardinality_search()
