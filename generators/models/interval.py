"""Random interval graphs: the chordal graphs whose host tree can be a path."""

from typing import Annotated

import numpy as np

from ...core.clique_tree import CliqueTree
from ...core.kernels.subtrees import offsets_of
from ...core.plugins.generators import Dial, Setting, generator, ladder
from ...core.plugins.parameters import Between
from ...core.representation import trusted_representation
from ...core.vertex_sets import VertexSets
from ..building.randomness import Rng, uniforms
from ..building.structures import Draft, room_for


def _stops(n: int, density: float) -> list[Setting]:
    return [{"length": length} for length in (*ladder(0.0, 1.0, n), 2.0, 4.0, 16.0, 256.0, 1e9)]


@generator("interval", tune=Dial("length", _stops))
def interval(n: int, rng: Rng, length: Annotated[float, Between(0)] = 0.1) -> Draft:
    """Intersect intervals that start uniformly in 0 … 1, with lengths uniform in 0 … `length`."""
    starts = np.sort(uniforms(rng, n))
    first = np.arange(n)
    last = np.searchsorted(starts, starts + length * uniforms(rng, n), side="right") - 1

    def build() -> CliqueTree:
        # The intervals over a start are a maximal clique if one of them ends before the next start.
        is_maximal = np.zeros(n, np.bool_)
        is_maximal[last] = True
        node = offsets_of(is_maximal.astype(np.int64))[:-1]  # the next such clique, by start
        sizes = node[last] - node + 1
        offsets, nodes = room_for(sizes, "a clique tree")
        nodes[:] = 1  # the steps from each node to the next, within an interval and then between
        nodes[offsets[:-1]] = node - np.append(0, node[last[:-1]])
        np.cumsum(nodes, dtype=np.int32, out=nodes)
        path = np.arange(-1, node[-1], dtype=np.int32)
        return trusted_representation(path, VertexSets(offsets, nodes)).contract()

    return Draft(n, int((last - first).sum()), build)
