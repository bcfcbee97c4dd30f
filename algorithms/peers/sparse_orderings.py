"""Orderings for sparse matrices: AMD from CVXOPT, and nested dissection from METIS."""

from typing import Any

import numpy as np

from ...core.graph import Graph
from ..problems.triangulation import heuristic


def _lower_triangle(graph: Graph) -> Any:
    from cvxopt import matrix, spmatrix

    columns, rows = (matrix(ends.astype(int), tc="i") for ends in graph.edges().T)
    return spmatrix(1.0, rows, columns, (graph.n, graph.n))


@heuristic("amd", library="cvxopt", input=_lower_triangle, translate=np.ravel)
def approximate_minimum_degree(triangle: Any) -> Any:
    """SuiteSparse's AMD, through cvxopt's amd.order."""
    from cvxopt import amd

    return amd.order(triangle)


def _adjacency(graph: Graph) -> Any:
    """Use METIS's own type of integer, so that the timed call copies nothing."""
    from pymetis import CSRAdjacency, zero_copy_dtype

    kind = zero_copy_dtype()
    return CSRAdjacency(graph.indptr.astype(kind), graph.indices.astype(kind))


@heuristic("metis", library="pymetis", input=_adjacency, translate=np.asarray)
def nested_dissection(adjacency: Any) -> Any:
    """METIS's multilevel nested dissection, through pymetis's nested_dissection."""
    import pymetis

    if len(adjacency.adj_starts) == 1:
        return []  # METIS ends the process on a graph without vertices
    return pymetis.nested_dissection(adjacency)[0]
