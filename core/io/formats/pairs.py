"""Pairs, as in programming contests: a line ``N M``, then a line ``U V`` for each edge."""

from collections.abc import Iterator

from ...graph import Graph
from ..parsing.vertex_text import edge_lines


def write(graph: Graph, comment: str, first: int = 1) -> Iterator[bytes]:
    """Write vertices that count from `first`. The format has no comments."""
    yield b"%d %d\n" % (graph.n, graph.m)
    yield from edge_lines(graph, first)
