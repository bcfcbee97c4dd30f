"""METIS's nested dissection order, through pymetis."""

from typing import Any

import numpy as np

from ...core.graph import Graph
from ..problems.triangulation import heuristic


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
