"""Making any graph chordal by adding fill edges."""

from ..errors import InputError
from ..graph import Graph, trusted_graph
from ..memory import available_memory
from ..units import format_bytes
from .fill import filled
from .min_degree import TooMuchFillError, min_degree_order
from .recognition import is_chordal

_BYTES_PER_EDGE = 32  # the subtrees, the cliques, the rows and the copies made of them


def complete(graph: Graph) -> Graph:
    """Add the fill of a minimum degree elimination.

    Degrees are exact and a tie goes to the lowest vertex, so the graph alone fixes the result.
    The labels stay. A chordal graph is returned as it is, though that rule might add edges to it.

    >>> square = Graph.from_edges(4, [(0, 1), (1, 2), (2, 3), (3, 0)])
    >>> complete(square).neighbors(1).tolist()
    [0, 2, 3]
    """
    if is_chordal(graph):
        return graph
    memory = available_memory()
    most_edges = memory // _BYTES_PER_EDGE
    try:
        chordal = filled(graph, min_degree_order(graph, most_edges))
    except TooMuchFillError:
        raise InputError(
            f"completing this graph gives it more than {most_edges:,} edges, "
            f"too many for the {format_bytes(memory)} of memory that is available"
        ) from None
    return trusted_graph(chordal.indptr, chordal.indices, graph.labels)
