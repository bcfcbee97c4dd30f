"""ChordalGen with PrunedTree (Şeker, Heggernes, Ekim and Taşkın, arXiv 1810.13326)."""

from typing import Annotated

import numpy as np

from ...core.kernels.subtrees import offsets_of
from ...core.plugins.generators import Dial, Setting, generator
from ...core.plugins.parameters import Between, Share
from ...core.representation import SubtreeRepresentation, trusted_representation
from ...core.vertex_sets import VertexSets
from ..building.randomness import Rng, stream_of
from ..building.structures import require_room_for
from ..building.trees import Host, draw_pieces, host_tree, in_preorder, shortcuts

_BATCH_NODES = 1 << 22  # room for a batch of subtrees, even if each is the whole host
_CUTS = (1.0, 0.99, 0.95, 0.85, 0.7, 0.5, 0.3, 0.14, 0.05, 0.0)
_BARRIER_UP_TO_DENSITY = ((0.35, 0.03), (0.6, 0.25), (0.85, 0.65), (0.93, 1.0))


def _stops(n: int, density: float) -> list[Setting]:
    """Choose the barrier beforehand, since density leaps as it turns, and search for the cut."""
    suited = next(barrier for barrier, most in _BARRIER_UP_TO_DENSITY if density <= most)
    return [{"cut": cut, "barrier": suited if density * n >= 8 else 0.0} for cut in _CUTS]


def _draw(
    n: int, count: int, rng: Rng, cut: float, barrier: float, host: Host
) -> SubtreeRepresentation:
    parent, extent = in_preorder(host_tree(rng, n, host))
    stream, cuts = stream_of(rng), int(cut * (n - 1))
    sizes, batch = np.empty(count, np.int64), min(_BATCH_NODES // n, count)
    room, parts = np.empty(batch * n, np.int32), []
    for start in range(0, count, batch):
        filled = draw_pieces(stream, parent, extent, cuts, barrier, sizes[start:][:batch], room)
        if start == 0:
            require_room_for(filled * count // batch, "a representation")
        parts.append(room[:filled].copy())
    return trusted_representation(parent, VertexSets(offsets_of(sizes), np.concatenate(parts)))


@generator("pruned-tree", tune=Dial("cut", _stops, **shortcuts(_draw)))
def pruned_tree(
    n: Annotated[int, Between(1, 100_000, "its time grows as n²")],
    rng: Rng,
    cut: Share = 0.7,
    barrier: Share = 0.6,
    host: Host = "recursive",
) -> SubtreeRepresentation:
    """Intersect pieces of the host, each left by cutting it at random (Şeker et al.).

    The share `cut` of the edges is removed. Of the pieces' distinct sizes, the smallest share
    `barrier` is passed over, and a uniform piece of a uniform other size is taken.
    """
    return _draw(n, n, rng, cut, barrier, host)
