"""After Pemmaraju, Penumatcha and Raman, "Approximating Interval Coloring and Max-Coloring in
Chordal Graphs". The method is recalled, and has not been compared with their text or figures."""

from typing import Literal

import numpy as np

from ...core.kernels.arrays import IntArray, Offsets
from ...core.kernels.decorator import kernel
from ...core.plugins.generators import Dial, Setting, generator
from ...core.plugins.parameters import Share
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
    uniform,
)
from ..building.structures import Draft, Outline


def towards_one(n: int, density: float) -> list[Setting]:
    """Halve 1 − `alpha` at each stop. A dense graph needs it to be about 1/n²."""
    halvings = range(min(2 * n.bit_length() + 2, 50))
    return [*({"alpha": 1 - 1 / (1 << power)} for power in halvings), {"alpha": 1.0}]


@generator("pemmaraju", tune=Dial("alpha", towards_one, digits=16))
def pemmaraju(
    n: int, rng: Rng, alpha: Share = 0.5, choose: Literal["uniform", "largest"] = "uniform"
) -> Draft:
    """Join each vertex to a random part of a maximal clique (after Pemmaraju et al.).

    The clique is a uniform one, or a uniform one of the largest. The vertex is joined to each of
    its members with probability `alpha`.
    """
    stream, table = stream_of(rng), binomial_table(alpha, 0)
    return Outline(*_grow(stream, n, alpha, choose == "largest", table)).draft(n, stream)


@kernel
def _grow(
    stream: Stream, n: int, alpha: float, only_largest: bool, table: BinomialTable
) -> tuple[IntArray, Offsets, Offsets, Offsets]:
    """Draw each clique's parent, and its numbers of new, inherited and offered vertices."""
    parent, new = np.full(n, -1, np.int32), np.zeros(n, np.int64)
    inherited, offered = np.zeros(n, np.int64), np.zeros(n, np.int64)
    chance_of_all = np.empty(n + 1)  # by the size of a clique, up to the largest
    largest = np.zeros(n, np.int64)  # the first `ties` are the cliques of the largest size
    nodes = ties = largest_size = new[0] = 1
    chance_of_all[1] = alpha
    for _ in range(n - 1):
        node = largest[below(stream, ties)] if only_largest else below(stream, nodes)
        size = new[node] + inherited[node]
        if uniform(stream) >= chance_of_all[size]:
            parent[nodes], offered[nodes] = node, size
            node, nodes = nodes, nodes + 1
            if size < TABLED:
                size = inherited[node] = tabled_binomial(stream, table, size)
            else:
                size = inherited[node] = binomial(stream, size, alpha, 0, size - 1)
        new[node], size = new[node] + 1, size + 1
        if size > largest_size:
            largest_size, ties = size, 0
            chance_of_all[size] = chance_of_all[size - 1] * alpha
        if size == largest_size:
            largest[ties], ties = node, ties + 1
    return parent[:nodes], new[:nodes], inherited[:nodes], offered[:nodes]
