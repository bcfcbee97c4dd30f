"""SageMath's methods for our problems, as far as the package passagemath-graphs has them."""

from typing import Any

from ...core.plugins.algorithms import algorithm

SageGraph = Any  # sage.graphs.graph.Graph, which may not be installed


def _color_of(classes: list[list[int]] | None) -> dict[int, int]:
    return {vertex: color for color, part in enumerate(classes or []) for vertex in part}


def _not_empty(sets: list[Any]) -> list[Any]:
    return [vertices for vertices in sets if vertices]


@algorithm("recognition", name="sage", input="sage")
def is_chordal(graph: SageGraph) -> Any:
    """Sage's is_chordal, without its proof."""
    return graph.is_chordal()


@algorithm("peo", name="sage", input="sage")
def lex_bfs(graph: SageGraph) -> Any:
    """Sage's lex_BFS. Its maximum_cardinality_search takes only connected graphs."""
    return graph.lex_BFS(reverse=True)


@algorithm("coloring", name="sage", input="sage", translate=_color_of)
def coloring(graph: SageGraph) -> Any:
    """Sage's coloring, which is exact on any graph."""
    return graph.coloring()


@algorithm("maximal-cliques", name="sage", input="sage", translate=_not_empty)
def cliques_maximal(graph: SageGraph) -> Any:
    """Sage's cliques_maximal, for any graph."""
    return graph.cliques_maximal()


@algorithm("minimal-separators", name="sage", input="sage")
def minimal_separators(graph: SageGraph) -> Any:
    """Sage's minimal_separators, for any graph."""
    return graph.minimal_separators()
