"""Random split graphs: a clique and an independent set, with any edges between them."""

import math

import numpy as np

from ...core.plugins.generators import Dial, Setting, generator
from ...core.plugins.parameters import Share
from ..building.randomness import Rng, binomials, stream_of
from ..building.structures import Draft, Outline


def _stops(n: int, density: float) -> list[Setting]:
    """At a `share` of a half, `clique` is the density; `share` then makes up for its rounding."""
    clique = min(max(math.ceil(density * n), 2), n - 1) / n
    ends = [{"clique": end, "share": 0.5} for end in (0.0, 1.0)]  # for when `share` is given
    return [{"clique": clique, "share": share} for share in (0.5, 0.0, 1.0)] + ends


@generator("split", tune=Dial("clique", _stops))
def split(n: int, rng: Rng, clique: Share = 0.5, share: Share = 0.5) -> Draft:
    """Make the share `clique` of the vertices a clique, and the others an independent set.

    Each other vertex is joined to each of the clique with probability `share`, but never to all.
    """
    size = max(1, int(clique * n + 0.5))
    nodes = n - size + 1
    parent, new = np.zeros(nodes, np.int32), np.ones(nodes, np.int64)
    inherited = binomials(rng, size, share, size - 1, nodes)
    parent[0], new[0], inherited[0] = -1, size, 0
    return Outline(parent, new, inherited, np.full(nodes, size)).draft(n, stream_of(rng))
