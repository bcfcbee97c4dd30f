"""A graph's rows in the form that our kernels read fastest."""

import numpy as np

from ..graph import Graph
from .arrays import Offsets, Rows

__all__ = ["Rows", "rows"]


def rows(graph: Graph) -> tuple[Offsets, Rows]:
    """Return the rows as unsigned numbers, so that a look-up has no test for a negative index."""
    return graph.indptr, graph.indices.view(np.uint32)
