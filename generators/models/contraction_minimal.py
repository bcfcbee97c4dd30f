"""Algorithm 1 of Ekim, Shalom and Şeker, "The Complexity of Subtree Intersection Representation
of Chordal Graphs and Linear Time Chordal Graph Generation"."""

from typing import Annotated

import numpy as np

from ...core.kernels.arrays import IntArray, Offsets
from ...core.kernels.decorator import kernel
from ...core.plugins.generators import Dial, Setting, generator, ladder
from ...core.plugins.parameters import Between, Share
from ..building.randomness import (
    TABLED,
    BinomialTable,
    Rng,
    Stream,
    below,
    binomial,
    binomial_table,
    stream_of,
    tabled_binomial,
)
from ..building.structures import Draft, Outline

_TABLE_1 = {
    0.01: {"growth": 0.011},
    0.1: {"growth": 0.16},
    0.5: {"growth": 1.0},
    0.8: {"growth": 1.0},
}


def growth_then_share(n: int, density: float) -> list[Setting]:
    """Turn `growth`, and `share` only beyond the densities that `growth` reaches."""
    middle = [{"growth": growth, "share": 0.5} for growth in ladder(0.0, 1.0, n)]
    return [{"growth": 0.0, "share": 0.0}, *middle, {"growth": 1.0, "share": 1.0}]


@generator("contraction-minimal", tune=Dial("growth", growth_then_share, presets=_TABLE_1))
def contraction_minimal(
    n: int,
    rng: Rng,
    growth: Share = 1.0,
    share: Share = 0.5,
    connectivity: Annotated[int, Between(0, lambda given: given["n"] - 1)] = 0,
) -> Draft:
    """Grow a clique tree node by node, in linear time (Ekim, Shalom and Şeker).

    A node gets up to `growth` of the vertices not yet made, and takes each vertex of a uniform
    earlier node with probability `share`: never all of them, and at least `connectivity`.
    """
    stream = stream_of(rng)
    return draw_outline(stream, n, growth, share, connectivity).draft(n, stream)


def draw_outline(stream: Stream, n: int, growth: float, share: float, connectivity: int) -> Outline:
    """Draw the tree and its sizes."""
    table = binomial_table(share, connectivity)
    return Outline(*_grow(stream, n, growth, share, connectivity, table))


@kernel
def _grow(
    stream: Stream, n: int, growth: float, share: float, connectivity: int, table: BinomialTable
) -> tuple[IntArray, Offsets, Offsets, Offsets]:
    """Draw each node's parent, and its numbers of new, inherited and offered vertices.

    The pages of the arrays are touched only as nodes are made.
    """
    parent, new = np.empty(n, np.int32), np.empty(n, np.int64)
    inherited, offered = np.empty(n, np.int64), np.empty(n, np.int64)
    remaining, node = n, 0
    while remaining:
        fewest = connectivity + 1 if node == 0 else 1
        most = max(fewest, int(growth * remaining + 0.5))
        new[node] = fewest + below(stream, most - fewest + 1)
        parent[node], inherited[node], offered[node] = -1, 0, 0
        if node:
            parent[node] = above = below(stream, node)
            offered[node] = size = new[above] + inherited[above]
            if size < TABLED:
                inherited[node] = tabled_binomial(stream, table, size)
            else:
                inherited[node] = binomial(stream, size, share, connectivity, size - 1)
        remaining -= new[node]
        node += 1
    return parent[:node], new[:node], inherited[:node], offered[:node]
