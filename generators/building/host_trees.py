"""Random trees to host subtrees. Node 0 is the root, and parents come before their children."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from ...core.kernels.arrays import IntArray, read_only
from ...core.representation import SubtreeRepresentation
from .randomness import Rng, integers_below

Host = Literal["recursive", "uniform"]


def host_tree(rng: Rng, n: int, host: Host) -> IntArray:
    """Join each node to a uniform earlier one, or draw the shape of a uniform labelled tree.

    For the latter, node i is joined to the lesser of i − 1 and a uniform node (Aldous, 1990).
    """
    node = np.arange(n)
    if host == "recursive":
        parent = integers_below(rng, node)
    else:
        parent = integers_below(rng, np.full(n, n))
    return read_only(np.minimum(parent, node - 1).astype(np.int32))


def shortcuts(draw: Callable[..., SubtreeRepresentation]) -> dict[str, Any]:
    """Give a `Dial` cheap figures for m, from the pairs that meet in `draw(n, count, rng, …)`."""

    def scaled(edges: int, count: int, n: int) -> int:
        return edges * n * (n - 1) // max(count * (count - 1), 1)

    def estimate(n: int, rng: Rng, **arguments: Any) -> int:
        count = min(n, max(400, n // 10))
        return scaled(draw(n, count, rng, **arguments).m, count, n)

    def at_least(n: int, rng: Rng, **arguments: Any) -> int:
        for count in min(n, 40), min(n, 400):  # subtrees that meet often are large, and few will do
            if (edges := draw(n, count, rng, **arguments).m) > 200:
                break
        return scaled(max(edges // 2 - 10, 0), count, n)

    return {"estimate": estimate, "at_least": at_least}
