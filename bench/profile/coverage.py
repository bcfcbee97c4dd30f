"""How many of the chordal graphs on a few vertices are among some draws."""

from collections.abc import Iterable

import numpy as np

from ...core.graph import Graph
from ...generators.exact.canonical import canonical_code
from ...generators.exact.enumeration import all_chordal_graphs, chordal_codes
from .records import Coverage

LARGEST_N = 9  # 14,524 graphs, which are listed in about a second


def coverage_of(graphs: Iterable[Graph], n: int, edges: range | None = None) -> Coverage:
    """Count chordal graphs up to isomorphism, among all those whose m is in the range `edges`.

    >>> coverage = coverage_of([Graph.from_edges(3, [pair]) for pair in ((0, 1), (1, 2))], 3)
    >>> coverage.reached, coverage.possible, coverage.last_new
    (1, 4, 1)
    """
    first_seen: dict[int, int] = {}
    draws = 0
    for draws, graph in enumerate(graphs, 1):
        first_seen.setdefault(canonical_code(graph), draws)
    codes = chordal_codes(n)
    possible = set(codes if edges is None else codes[np.isin(np.bitwise_count(codes), edges)])
    connected = possible.intersection(map(canonical_code, all_chordal_graphs(n, connected=True)))
    return Coverage(
        draws=draws,
        reached=len(possible.intersection(first_seen)),
        possible=len(possible),
        connected_reached=len(connected.intersection(first_seen)),
        connected_possible=len(connected),
        last_new=max(first_seen.values(), default=0),
    )
