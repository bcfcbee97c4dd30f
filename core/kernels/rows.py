"""A graph's rows in the form that our kernels read fastest."""

import numpy as np

from ..graph import Graph
from .arrays import Offsets, Rows
from .decorator import kernel

__all__ = ["Rows", "eight_from", "rows"]


def rows(graph: Graph) -> tuple[Offsets, Rows]:
    """Return the rows as unsigned numbers, so that a look-up has no test for a negative index."""
    return graph.indptr, graph.indices.view(np.uint32)


@kernel
def eight_from(indices: Rows, entry: np.uint64) -> tuple[np.uint32, ...]:
    """Read eight entries at once, for a loop that writes to the places that they name.

    A processor may hold back a read until it knows the addresses of all earlier writes. A loop
    that reads one entry for each write is then up to three times slower, and its time is unsteady.
    """
    at = indices[entry:]
    return at[0], at[1], at[2], at[3], at[4], at[5], at[6], at[7]
