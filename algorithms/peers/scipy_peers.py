"""Integer programs for SciPy's milp, which is HiGHS. Writing the program is part of the time."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.chordal.cliques import maximal_cliques_of
from ...core.graph import Graph
from ...core.plugins.algorithms import algorithm
from ..problems.weighted_independent_set import checked_weights

_LARGEST_COST = 2**30  # HiGHS has absolute tolerances, so other weights are scaled to this


@algorithm("weighted-independent-set", name="scipy-milp")
def heaviest_independent_set(graph: Graph, weights: Any) -> Any:
    """SciPy's milp, with at most one vertex from each maximal clique. It computes in floats."""
    from scipy.sparse import csr_array

    weights, cliques = checked_weights(weights, graph.labels), maximal_cliques_of(graph)
    if weights.dtype != np.int64:
        weights = weights / weights.max() * _LARGEST_COST
    entries = np.ones(len(cliques.members)), cliques.members.copy(), cliques.offsets.copy()
    matrix = csr_array(entries, shape=(len(cliques), graph.n))
    return _cheapest_choice(-weights.astype(float), matrix, ub=1)


@algorithm("dominating-set", name="scipy-milp", input="scipy")
def smallest_dominating_set(adjacency: Any) -> Any:
    """SciPy's milp, with at least one vertex from each closed neighbourhood."""
    from scipy.sparse import eye_array

    n = adjacency.shape[0]
    return _cheapest_choice(np.ones(n), adjacency + eye_array(n, format="csr"), lb=1)


def _cheapest_choice(cost: NDArray[np.float64], matrix: Any, **bounds: Any) -> Any:
    """Return the ones of a cheapest 0/1 vector whose product with the matrix is within bounds."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    if len(cost) == 0:
        return []
    result = milp(
        cost,
        integrality=np.ones(len(cost), int),
        bounds=Bounds(0, 1),
        constraints=LinearConstraint(matrix, **bounds),
        options={"mip_rel_gap": 0},  # by default it stops 0.01% short of a proof
    )
    if result.x is None or not result.success:
        raise RuntimeError(result.message)
    return np.flatnonzero(result.x > 0.5)
