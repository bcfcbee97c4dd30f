"""SuiteSparse's approximate minimum degree order, through cvxopt."""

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
