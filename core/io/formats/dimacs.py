"""DIMACS and PACE: a line ``p KIND n m``, then a line or a bit for each edge."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...errors import printable
from ...graph import Graph
from ...kernels.arrays import Offsets
from ...memory import require_memory
from ..parsing.scanning import COMMENT_MARKS, Pairs, first_vertex, whole, words
from ..parsing.source import Reading, Source, quoted
from ..parsing.vertex_text import comment_lines, edge_lines

_PACE_KINDS = {"tw", "td", "tdp", "tww", "cep", "ds", "vc"}
_ARC_KINDS = {"sp", "max", "min", "asn"}
_OTHER_PROBLEMS = {"cnf", "wcnf", "sat", "hs", "htd", "ocr"}
_ATTRIBUTE_TAGS = {"n", "v", "d", "x", "f"}  # weights, coordinates, parameters, allowed colours


@dataclass(frozen=True)
class _Problem:
    kind: str
    n: int
    m: int
    body: int


def read(source: Source) -> Iterator[Reading]:
    """Read DIMACS, whose edges are ``e u v`` or ``a u v``, or PACE, whose edges are ``u v``."""
    problem = _problem_line(source)
    n, is_pace = problem.n, problem.kind in _PACE_KINDS
    pairs = Pairs(source, n, tag="" if is_pace else "a" if problem.kind in _ARC_KINDS else "e")
    for position, line in pairs.scan(problem.body):
        fields = words(line.lower(), 3)
        if (
            not fields
            or fields[0].startswith(("c", *COMMENT_MARKS))
            or fields[0] in _ATTRIBUTE_TAGS
        ):
            continue
        ends = fields[1:3] if fields[0] in ("e", "a") else fields[:2]
        if len(ends) < 2 or ends[0].isalpha():
            raise source.error(position, f"expected an edge of two vertices, found {quoted(line)}")
        pairs.add_words(position, ends)
    edges = pairs.array
    first = first_vertex(source, edges, n, problem.body)
    edges -= first
    reading = source.reading("pace-gr" if is_pace else "dimacs", n, edges, range(first, first + n))
    if not _counts_otherwise(problem, edges, reading):
        source.require_count(problem.m, len(edges), "edges")
    yield reading


def _counts_otherwise(problem: _Problem, edges: Offsets, reading: Reading) -> bool:
    """Tell whether the header is right by another convention than one for each line."""
    if problem.m == reading.graph.m:
        return reading.repeats in (0, problem.m)  # it counts no loop, or both directions as one
    if problem.m != 2 * len(edges):
        return False
    # Some of the DSJC family count each line twice. They differ from a file that is cut in the
    # middle by being sorted, and by ending where the rows that are left have no room for a half.
    tails = edges[:, 0]
    room = (problem.n - int(tails[-1])) * (problem.n - 1)
    return room < len(edges) and bool((tails[:-1] <= tails[1:]).all())


def _problem_line(source: Source) -> _Problem:
    for position, line in source.lines():
        fields = words(line.lower(), 4)
        if fields[:1] == ["p"]:
            if len(fields) == 3 and fields[1].isdigit():
                fields.insert(1, "edge")
            if len(fields) < 4:
                raise source.error(position, f"expected 'p edge N M', found {quoted(line)}")
            if fields[1] in _OTHER_PROBLEMS:
                raise source.error(position, f"'p {fields[1]}' is not the header of a plain graph")
            n, m = (whole(source, position, word) for word in fields[2:4])
            source.require_size(n, m, position)
            return _Problem(fields[1], n, m, source.line_at(position)[1])
        if re.match(r"\s*([ea]\s+)?[0-9]+\s+[0-9]+(\s|$)", line):
            fault = "an edge comes before the line 'p edge N M' or 'p tw N M'"
            raise source.error(position, fault, *(["columns=2,3"] if fields[0].isalpha() else []))
    raise source.error(source.end, "the file ends without a line 'p edge N M' or 'p tw N M'")


def read_binary(source: Source) -> Iterator[Reading]:
    """Read the length of a preamble, that preamble, and the lower triangle with its diagonal.

    Each row takes whole bytes, high bit first.
    """
    if not (length := re.match(rb" *([0-9]{1,9})\s*?\n", source.data)):
        raise source.error(0, "binary DIMACS starts with the length of its preamble")
    start = length.end() + int(length[1])
    problem = _problem_line(replace(source, data=source.data[:start]))
    n, rows = problem.n, np.frombuffer(source.data, np.uint8)[start:]
    size = (n // 8 + 1) * (4 * (n // 8) + n % 8)
    if len(rows) < size or source.data[start + size :].strip():
        fault = "cut short" if len(rows) < size else "too long"
        raise source.error(None, f"{fault}: {n:,} vertices take {size:,} bytes, not {len(rows):,}")
    m = int(np.bitwise_count(rows[:size]).sum())
    source.require_size(n, m)
    require_memory(8 * size + 56 * m, f"reading {printable(source.path)}")
    widths = 8 * (np.arange(n) // 8 + 1)
    row_starts = np.cumsum(widths) - widths
    bits = np.flatnonzero(np.unpackbits(rows[:size]))
    tails = np.searchsorted(row_starts, bits, side="right") - 1
    heads = bits - row_starts[tails]
    if (heads > tails).any():
        raise source.error(None, "the file is damaged: a bit is set above the diagonal")
    if problem.m != 2 * m:
        source.require_count(problem.m, m, "edges")
    yield source.reading("dimacs-binary", n, np.column_stack([tails, heads]), range(1, n + 1))


def write(graph: Graph, comment: str) -> Iterator[bytes]:
    """Write DIMACS, each edge once."""
    yield comment_lines(comment, "c") + b"p edge %d %d\n" % (graph.n, graph.m)
    yield from edge_lines(graph, 1, b"e %s %s\n")


def write_pace(graph: Graph, comment: str) -> Iterator[bytes]:
    """Write the graph format of the PACE treewidth challenges."""
    yield comment_lines(comment, "c") + b"p tw %d %d\n" % (graph.n, graph.m)
    yield from edge_lines(graph, 1)
