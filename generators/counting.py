"""Counting labelled chordal graphs (Hébert-Johnson, Lokshtanov and Vigoda, arXiv 2308.09703).

Take a connected chordal graph and a clique X in it, the *root*. A round deletes all simplicial
vertices outside X at once. The *depth* of a set is the round in which the last of it goes, and the
*top* L is what goes in the last round. A *piece* over a clique is a component of the rest; it is
*full* if it has a neighbour at every vertex of the clique, and *partial* otherwise. It *escapes*
Z ⊆ X if it has a neighbour in the clique outside Z.

In the counters, t is a depth; x, z and y are the sizes of X, Z and L, whose labels are fixed; and
k counts the other vertices. Each counter is written once, as the terms of its sum: a choice, and
the number of graphs that make it. Calling the counter adds them up, and sampling picks one.
"""

from collections.abc import Callable, Iterator
from functools import cache
from math import comb
from typing import Any

Terms = Iterator[tuple[Any, int]]


def _summed(terms: Callable[..., Terms]) -> Callable[..., int]:
    def total(counts: "Counts", *sizes: int) -> int:
        return sum([count for _, count in terms(counts, *sizes)])

    total.terms = terms  # type: ignore[attr-defined]
    return cache(total)


class Counts:
    """The counters for graphs whose cliques have at most `largest` vertices.

    >>> Counts(5).graphs(5), Counts(5).connected(5), Counts(2).connected(5)
    (822, 541, 125)
    """

    def __init__(self, largest: int) -> None:
        self.largest = largest

    @_summed
    def graphs(self, n: int) -> Terms:
        """All graphs, by the size of the first vertex's component."""
        if n == 0:
            yield 0, 1
        for j in range(1, n + 1):
            yield j, comb(n - 1, j - 1) * self.connected(j) * self.graphs(n - j)

    @_summed
    def connected(self, n: int) -> Terms:
        """Connected graphs, by depth."""
        for t in range(1, n + 1):
            yield t, self.one_full(t, 0, n)

    @_summed
    def one_full(self, t: int, x: int, k: int) -> Terms:
        """One piece, full and of depth t (the authors' g̃₁), by the size of its top."""
        for y in range(1, min(k - t + 1, self.largest - x) + 1):
            yield y, comb(k, y) * self.topped(t, x, y, k - y)

    @_summed
    def many_full(self, t: int, x: int, k: int) -> Terms:
        """Two or more pieces, all full and of depth t (g̃₂), by the first and if two follow."""
        for j in range(t, k - t + 1):
            first = comb(k - 1, j - 1) * self.one_full(t, x, j)
            yield (j, False), first * self.one_full(t, x, k - j)
            yield (j, True), first * self.many_full(t, x, k - j)

    @_summed
    def topped(self, t: int, x: int, y: int, k: int) -> Terms:
        """One piece of depth t whose top L makes a clique with X (f), by its deepest part below."""
        if t == 1:
            yield 0, k == 0
            return
        for j in range(t - 1, k + 1):
            if shallow := self.at_most(t - 2, x + y, x, k - j):
                yield j, comb(k, j) * self.held(t, x, y, j) * shallow

    @_summed
    def at_most(self, t: int, x: int, z: int, k: int) -> Terms:
        """Pieces that escape Z, of depth at most t (g), by how much has depth t."""
        if t == 0 or k == 0:
            yield 0, k == 0
            return
        for j in (0, *range(t, k + 1)):
            yield j, comb(k, j) * self.exactly(t, x, z, x, j) * self.at_most(t - 1, x, z, k - j)

    @_summed
    def exactly(self, t: int, x: int, z: int, h: int, k: int) -> Terms:
        """Pieces that escape Z, of depth t, with at most h neighbours (g̃ and ĝ), by the first."""
        if k == 0:
            yield 0, 1
        for j in range(t, k + 1):
            if others := self.exactly(t, x, z, h, k - j):
                yield j, comb(k - 1, j - 1) * self.piece(t, x, z, 0, h, j) * others

    @_summed
    def piece(self, t: int, x: int, z: int, b: int, h: int, k: int) -> Terms:
        """A piece of depth t at b given vertices and i ≤ h of X, not all in Z if b = 0, by i."""
        for i in range(h + 1):
            yield i, (comb(x, i) - (0 if b else comb(z, i))) * self.one_full(t, i + b, k)

    @_summed
    def held(self, t: int, x: int, y: int, k: int) -> Terms:
        """Pieces of depth t − 1 that keep L until round t (f̃), by the full ones: 0, 1 or more."""
        yield (0, 0), self.held_by_partial(t, x, x, y, k)
        for j in range(t - 1, k + 1):
            if partial := self.held_by_partial(t, x, x, y, k - j):
                yield (1, j), comb(k, j) * self.one_full(t - 1, x + y, j) * partial
            if partial := self.exactly(t - 1, x + y, x, x + y - 1, k - j):
                yield (2, j), comb(k, j) * self.many_full(t - 1, x + y, j) * partial

    @_summed
    def held_by_partial(self, t: int, x: int, z: int, y: int, k: int) -> Terms:
        """The same with no full piece (f̂), by the first piece and the b vertices of L at it."""
        for j in range(t - 1, k + 1):
            labels = comb(k - 1, j - 1)
            if k - j >= t - 1:  # there is room for another piece
                for b in range(y):
                    if others := self.held_by_partial(t, x + b, z, y - b, k - j):
                        first = self.piece(t - 1, x, 0 if b else z, b, x, j)
                        yield (j, b), labels * comb(y, b) * first * others
            if others := self.exactly(t - 1, x + y, z, x + y - 1, k - j):
                yield (j, y), labels * self.piece(t - 1, x, 0, y, x - 1, j) * others


@cache
def counts_for(largest: int) -> Counts:
    """Return the counters for a largest clique size, which remember all that they have counted."""
    return Counts(largest)
