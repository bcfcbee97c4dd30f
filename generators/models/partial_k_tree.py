"""Random partial k-trees: graphs that are seldom chordal, and whose treewidth is known."""

from bisect import bisect_left
from typing import Annotated, cast

from ...core.clique_tree import CliqueTree
from ...core.graph import Graph
from ...core.plugins.generators import Dial, Setting, generator
from ...core.plugins.parameters import Between, Share
from ...core.resources import require_memory
from ..building.randomness import Rng, binomial, permutation, stream_of
from ..building.structures import Draft
from .k_tree import k_tree

_KEEP = 0.7
_BYTES_PER_EDGE = 40  # of the k-tree: its rows, its list of edges and the choice among them


def _edge_counts(n: int, k: int) -> tuple[int, int]:
    """Count the edges of a k-tree that lie in its first clique, and the others."""
    return k * (k + 1) // 2, k * (n - k - 1)


def _settings(n: int, density: float) -> list[Setting]:
    """Take the least k that reaches the density with the default `keep`, and let `keep` vary."""

    def reaches(k: int) -> bool:
        whole, optional = _edge_counts(n, k)
        return whole + _KEEP * optional >= density * (n * (n - 1) // 2)

    k = 1 + bisect_left(range(1, n - 1), True, key=reaches)
    return [{"k": k, "keep": 0.0}, {"k": k, "keep": 1.0}]


def _optima(n: int, k: int, keep: float) -> dict[str, int]:
    return {"treewidth": min(k, n - 1)}


@generator("partial-k-tree", chordal=False, tune=Dial("keep", _settings), optima=_optima)
def partial_k_tree(
    n: int, rng: Rng, k: Annotated[int, Between(1)] = 3, keep: Share = _KEEP
) -> Draft:
    """Keep each edge of a k-tree with chance `keep`, and one whole clique: the treewidth is k.

    On k + 1 vertices or fewer, that is the complete graph.
    """
    k = min(k, n - 1)
    whole, optional = _edge_counts(n, k)
    kept = binomial(stream_of(rng), optional, keep, 0, optional)

    def build() -> Graph:
        require_memory(_BYTES_PER_EDGE * (whole + optional), f"a {k}-tree on {n:,} vertices")
        edges = cast(CliqueTree, k_tree(n, rng, k).build()).to_graph().edges()
        chosen = edges[:, 1] <= k  # the first clique is on the vertices 0 … k
        chosen[~chosen] = permutation(rng, optional) < kept
        return Graph.from_edges(n, edges[chosen])

    return Draft(n, whole + kept, build)
