"""Exactly uniform labelled chordal graphs, by following the sums that `counting` defines."""

from collections.abc import Callable, Mapping
from math import comb, isqrt
from typing import Annotated, Any

from ...core.clique_tree import CliqueTree
from ...core.plugins.generators import generator
from ...core.plugins.parameters import Between
from ...core.representation import SubtreeRepresentation
from ..building.randomness import Rng
from ..counting import Counts, counts_for

_LARGEST_N = 40  # with cliques of any size


def _largest_clique(max_clique: int | None) -> int:
    return min(max_clique or _LARGEST_N, _LARGEST_N)


def _largest_n(given: Mapping[str, Any]) -> int:
    """At these sizes, the time to count is about in proportion to n⁴ times the largest clique."""
    return isqrt(isqrt(_LARGEST_N**5 // max(_largest_clique(given["max_clique"]), 2)))


def _least_clique(given: Mapping[str, Any]) -> int:
    return 2 if given["connected"] and given["n"] > 1 else 1


@generator("uniform")
def uniform(
    n: Annotated[int, Between(1, _largest_n, "counting more takes too long")],
    rng: Rng,
    connected: bool = False,
    max_clique: Annotated[int | None, Between(_least_clique)] = None,
) -> CliqueTree:
    """Draw each labelled chordal graph with the same probability (Hébert-Johnson et al.).

    The choice can be narrowed to `connected` graphs, and to those with no clique of more than
    `max_clique` vertices.
    """
    sampler = _Sampler(counts_for(_largest_clique(max_clique)), rng)
    (sampler.connected if connected else sampler.graphs)(n)
    return SubtreeRepresentation(sampler.parent, sampler.labelled_subtrees()).contract()


class _Sampler:
    """A method for each counter, which builds one of the graphs that it counts.

    Vertices are numbered as they are made, so no labels are carried: the binomials that choose
    them are left to one shuffle at the end. A root is a list of vertices with Z at its front.
    """

    def __init__(self, counts: Counts, rng: Rng) -> None:
        self.counts, self.rng = counts, rng
        self.parent = [-1]  # a host node for each clique X ∪ L, under an empty one
        self.subtrees: list[list[int]] = []

    def graphs(self, n: int) -> None:
        while n:
            size = self._pick(Counts.graphs, n)
            self.connected(size)
            n -= size

    def connected(self, n: int) -> None:
        self.one_full(self._pick(Counts.connected, n), [], n)

    def one_full(self, t: int, root: list[int], k: int) -> None:
        x = len(root)
        y = self._pick(Counts.one_full, t, x, k)
        top = self._add_clique(root, y)
        if t > 1:
            deepest = self._pick(Counts.topped, t, x, y, k - y)
            self.held(t, root, top, deepest)
            self.at_most(t - 2, root + top, x, k - y - deepest)

    def many_full(self, t: int, root: list[int], k: int) -> None:
        j, two_follow = self._pick(Counts.many_full, t, len(root), k)
        self.one_full(t, root, j)
        (self.many_full if two_follow else self.one_full)(t, root, k - j)

    def at_most(self, t: int, root: list[int], z: int, k: int) -> None:
        for depth in range(t, 0, -1):
            j = self._pick(Counts.at_most, depth, len(root), z, k)
            self.exactly(depth, root, z, len(root), j)
            k -= j

    def exactly(self, t: int, root: list[int], z: int, h: int, k: int) -> None:
        while k:
            j = self._pick(Counts.exactly, t, len(root), z, h, k)
            self.piece(t, root, z, [], h, j)
            k -= j

    def piece(self, t: int, root: list[int], z: int, given: list[int], h: int, k: int) -> None:
        z = 0 if given else z
        i = self._pick(Counts.piece, t, len(root), z, len(given), h, k)
        # Subsets are ranked with those inside Z first.
        inside = 0 if given else comb(z, i)
        rank = inside + self._below(comb(len(root), i) - inside)
        self.one_full(t, _subset(root, i, rank) + given, k)

    def held(self, t: int, root: list[int], top: list[int], k: int) -> None:
        x, y = len(root), len(top)
        full, j = self._pick(Counts.held, t, x, y, k)
        if full == 2:
            self.many_full(t - 1, root + top, j)
            self.exactly(t - 1, root + top, x, x + y - 1, k - j)
            return
        if full == 1:
            self.one_full(t - 1, root + top, j)
        self.held_by_partial(t, root, x, top, k - j)

    def held_by_partial(self, t: int, root: list[int], z: int, top: list[int], k: int) -> None:
        while top:
            j, b = self._pick(Counts.held_by_partial, t, len(root), z, len(top), k)
            touched = _subset(top, b, self._below(comb(len(top), b)))
            self.piece(t - 1, root, z, touched, len(root) - (b == len(top)), j)
            root, top, k = root + touched, [v for v in top if v not in touched], k - j
        self.exactly(t - 1, root, z, len(root) - 1, k)

    def labelled_subtrees(self) -> list[list[int]]:
        unlabelled = list(self.subtrees)
        return [unlabelled.pop(self._below(len(unlabelled))) for _ in self.subtrees]

    def _add_clique(self, root: list[int], size: int) -> list[int]:
        """Make vertices that form a clique with the root, below the node of its newest vertex."""
        node, first = len(self.parent), len(self.subtrees)
        self.parent.append(self.subtrees[max(root)][0] if root else 0)
        self.subtrees += [[node] for _ in range(size)]
        for vertex in root:
            self.subtrees[vertex].append(node)
        return list(range(first, first + size))

    def _pick(self, counter: Callable[..., int], *sizes: int) -> Any:
        """Choose a term of a counter's sum, with a chance in proportion to it."""
        rank = self._below(counter(self.counts, *sizes))
        for choice, count in counter.terms(self.counts, *sizes):  # type: ignore[attr-defined]
            if (rank := rank - count) < 0:
                return choice
        raise AssertionError("the terms add up to the count")

    def _below(self, bound: int) -> int:
        bits = (bound - 1).bit_length()
        while True:  # more than half of the tries succeed
            words = self.rng.bit_generator.random_raw(-(-bits // 64))
            value = int.from_bytes(words.astype("<u8").tobytes(), "little") % (1 << bits)
            if value < bound:
                return value


def _subset(items: list[int], size: int, rank: int) -> list[int]:
    """Return a subset by its rank in colexicographic order, where those of a prefix come first."""
    chosen = []
    for place in reversed(range(len(items))):
        if size and rank >= comb(place, size):
            chosen.append(items[place])
            rank, size = rank - comb(place, size), size - 1
    return chosen
