"""ChordalGen with ConnectingNodes (Şeker, Heggernes, Ekim and Taşkın, arXiv 1810.13326)."""

from typing import Annotated

import numpy as np

from ...core.plugins.generators import Dial, Setting, generator
from ...core.plugins.parameters import Between
from ...core.representation import SubtreeRepresentation
from ...core.vertex_sets import VertexSets
from ..building.randomness import Rng, choose_subsets, poissons, stream_of
from ..building.structures import room_for
from ..building.trees import Host, host_tree, shortcuts, spanned


def _draw(n: int, count: int, rng: Rng, mean_nodes: float, host: Host) -> SubtreeRepresentation:
    parent = host_tree(rng, n, host)
    offsets, nodes = room_for(poissons(rng, mean_nodes, count).clip(1, n), "a representation")
    choose_subsets(stream_of(rng), np.full(count, n), offsets, nodes)
    return spanned(parent, VertexSets(offsets, nodes))


def _stops(n: int, density: float) -> list[Setting]:
    """Start from far below one node, whatever n is: on that, density hardly depends."""
    means = [0.0, *(2**power / 64 for power in range(n.bit_length() + 8))]
    return [{"mean_nodes": mean} for mean in means]


@generator(
    "connecting-nodes", tune=Dial("mean_nodes", _stops, at_least=shortcuts(_draw)["at_least"])
)
def connecting_nodes(
    n: int,
    rng: Rng,
    mean_nodes: Annotated[float, Between(0, 10**9)] = 1,
    host: Host = "recursive",
) -> SubtreeRepresentation:
    """Intersect the smallest subtrees that connect a few random nodes each (Şeker et al.).

    The number of nodes is Poisson with mean `mean_nodes`, clamped to 1 … n.
    """
    return _draw(n, n, rng, mean_nodes, host)
