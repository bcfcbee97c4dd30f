"""A graph's rows in the form that our kernels read fastest."""

import numpy as np
from numpy.typing import NDArray

from ..graph import Graph
from .arrays import Offsets

Rows = NDArray[np.uint32]


def rows(graph: Graph) -> tuple[Offsets, Rows]:
    """See the neighbours as unsigned, which spares each look-up a test for a negative index."""
    return graph.indptr, graph.indices.view(np.uint32)
