"""The representations of size Ω(m√n) from section 4 of Ekim, Shalom and Şeker."""

import numpy as np

from ..core.errors import InputError
from ..core.memory import require_memory
from ..core.representation import SubtreeRepresentation, trusted_representation
from ..core.vertex_sets import VertexSets
from .building.structures import room_for

_LARGEST_K = 8  # beyond it, n is more than a graph can hold


def lower_bound_representation(k: int) -> SubtreeRepresentation:
    """Build subtrees whose size is Ω(m√n), as in section 4 of Ekim, Shalom and Şeker.

    The host is a path on 4 · 9ᵏ nodes, joined at its end to the centre of a star on 2 · 9ᵏ. The
    whole star is taken 3ᵏ⁺¹ times. The other subtrees are single nodes of the path: those of its
    first half twice each, and then as many of the rest as it takes.

    Parameters
    ----------
    k
        A whole number from 1 to 8.

    Returns
    -------
    SubtreeRepresentation
        It has n = 6 · 9ᵏ subtrees of a tree on n nodes.

    Raises
    ------
    InputError
        If k is out of range, or the result would not fit in memory.

    Examples
    --------
    >>> lower_bound_representation(1)
    SubtreeRepresentation(n=54, m=54, nodes=54, size=207)
    """
    if isinstance(k, bool) or not isinstance(k, int | np.integer) or not 1 <= k <= _LARGEST_K:
        raise InputError(f"k must be a whole number from 1 to {_LARGEST_K}, not {k!r}")
    star, copies = 2 * 9 ** int(k), 3 ** (int(k) + 1)
    n, centre = 3 * star, 2 * star
    require_memory(4 * star * copies, f"the representation for k={k}")
    parent = np.minimum(np.arange(-1, n - 1, dtype=np.int32), centre)
    offsets, nodes = room_for(np.repeat([1, star], [n - copies, copies]), "a representation")
    nodes[:centre] = np.arange(centre) // 2
    nodes[centre : n - copies] = np.arange(star, centre - copies)
    nodes[n - copies :].reshape(copies, star)[:] = np.arange(centre, n)
    return trusted_representation(parent, VertexSets(offsets, nodes))
