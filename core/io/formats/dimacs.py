"""DIMACS and PACE: graphs below a line ``p KIND n m``, and PACE's tree decompositions."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...chordal.cliques import clique_tree_of
from ...chordal.recognition import is_chordal
from ...clique_tree import CliqueTree
from ...errors import InputError, printable
from ...graph import Graph
from ...kernels.arrays import Offsets
from ...resources import require_memory
from ...vertex_arrays import WEIGHTS
from ..files import format_by_name
from ..parsing.scanning import COMMENT_MARKS, Pairs, first_vertex, out_of_range, whole, words
from ..parsing.source import Reading, Source, quoted
from ..parsing.vertex_text import comment_lines, edge_lines, set_lines, spellings, text
from ..vertex_data import as_weights, entry_lines, parse_weight
from . import TABLES

_PACE_KINDS = {"tw", "td", "tdp", "tww", "cep", "ds", "vc"}
_ARC_KINDS = {"sp", "max", "min", "asn"}
_OTHER_PROBLEMS = {"cnf", "wcnf", "sat", "hs", "htd", "ocr"}
_VERTEX_TAGS = (["n"], ["v"], ["d"])  # weights, or coordinates and their dimension
_OTHER_TAGS = {"x", "f"}  # parameters, allowed colours

_WeightLine = tuple[int, list[str]]  # the position and the words of a line with a vertex tag


@dataclass(frozen=True)
class _ProblemLine:
    kind: str
    n: int
    m: int
    body: int


def read(source: Source) -> Iterator[Reading]:
    """Read DIMACS, whose edges are ``e u v`` or ``a u v``, or PACE, whose edges are ``u v``."""
    problem = _problem_line(source)
    n, is_pace = problem.n, problem.kind in _PACE_KINDS
    pairs = Pairs(source, n, tag="" if is_pace else "a" if problem.kind in _ARC_KINDS else "e")
    weight_lines = _weight_lines(source, problem.body)
    for position, line in pairs.scan(problem.body):
        fields = words(line.lower(), 3)
        if fields[:1] in _VERTEX_TAGS:
            weight_lines.append((position, fields))
            continue
        if not fields or fields[0].startswith(("c", *COMMENT_MARKS)) or fields[0] in _OTHER_TAGS:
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
    # In a flow problem, the lines `n` name sources and supplies.
    yield reading if problem.kind in _ARC_KINDS else _weighted(source, reading, weight_lines)


def _weight_lines(source: Source, stop: int) -> list[_WeightLine]:
    """List the lines with a vertex tag that start before a position."""
    lines = takewhile(lambda line: line[0] < stop, source.lines())
    worded = ((position, words(line.lower(), 3)) for position, line in lines)
    return [(position, fields) for position, fields in worded if fields[:1] in _VERTEX_TAGS]


def _weighted(source: Source, reading: Reading, lines: list[_WeightLine]) -> Reading:
    """Add the weights to a reading, or the reason why they cannot be used."""
    by_n, by_v, by_d = ([line for line in lines if line[1][:1] == tag] for tag in _VERTEX_TAGS)
    # The standard has weights in lines `n`, and coordinates in lines `v` below a line `d`.
    # Collections of weighted instances write `v VERTEX WEIGHT`.
    if by_v and (by_n or by_d or not _is_weight_line(by_v[0][1])):
        reading, by_v = replace(reading, remarks=("the lines 'v' were not read as weights",)), []
    if not (lines := by_n or by_v):
        return reading
    try:
        return replace(reading, data={WEIGHTS: _weights(source, reading.graph.labels, lines)})
    except InputError as error:
        return replace(reading, data={WEIGHTS: error})


def _is_weight_line(fields: list[str]) -> bool:
    """Tell whether a tag has two words after it, and then at most a comment."""
    return len(fields) == 3 or "".join(fields[3:]).startswith(("c", *COMMENT_MARKS))


def _weights(source: Source, vertices: Sequence[Any], lines: list[_WeightLine]) -> NDArray[Any]:
    weight_of: dict[int, int | float] = {}
    for position, fields in lines:
        if not _is_weight_line(fields):
            found = quoted(source.line_at(position)[0])
            raise source.error(position, f"expected '{fields[0]} VERTEX WEIGHT', found {found}")
        vertex = whole(source, position, fields[1])
        weight = parse_weight(source, position, fields[2])
        if vertex not in vertices:
            raise out_of_range(source, position, vertex, len(vertices))
        if weight_of.setdefault(vertex, weight) != weight:
            raise source.error(position, f"vertex {vertex} has another weight on an earlier line")
    if len(weight_of) < len(vertices):
        missing = next(vertex for vertex in vertices if vertex not in weight_of)
        count = f"{len(weight_of):,} of {len(vertices):,} vertices"
        fault = f"the weights end here with {count}, and vertex {missing} has none"
        raise source.error(lines[-1][0], fault)
    return as_weights(source, [weight_of[vertex] for vertex in vertices])


def _counts_otherwise(problem: _ProblemLine, edges: Offsets, reading: Reading) -> bool:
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


def _problem_line(source: Source) -> _ProblemLine:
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
            return _ProblemLine(fields[1], n, m, source.line_at(position)[1])
        if re.match(r"\s*([ea]\s+)?[0-9]+\s+[0-9]+(\s|$)", line):
            is_table = fields[0].isalpha() and format_by_name(source.path) in (None, *TABLES)
            fault = "an edge comes before the line 'p edge N M' or 'p tw N M'"
            raise source.error(position, fault, *["columns=2,3"] * is_table)
    raise source.error(source.end, "the file ends without a line 'p edge N M' or 'p tw N M'")


def read_binary(source: Source) -> Iterator[Reading]:
    """Read the length of a preamble, that preamble, and the lower triangle with its diagonal.

    Each row takes whole bytes, high bit first.
    """
    if not (length := re.match(rb" *([0-9]{1,9})\s*?\n", source.data)):
        raise source.error(0, "binary DIMACS starts with the length of its preamble")
    start = length.end() + int(length[1])
    preamble = replace(source, data=source.data[:start])
    problem = _problem_line(preamble)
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
    reading = source.reading("dimacs-binary", n, np.column_stack([tails, heads]), range(1, n + 1))
    yield _weighted(preamble, reading, _weight_lines(preamble, start))


def write(graph: Graph, comment: str, weights: NDArray[Any] | None = None) -> Iterator[bytes]:
    """Write DIMACS: any vertex weights, and then each edge once."""
    yield comment_lines(comment, "c") + b"p edge %d %d\n" % (graph.n, graph.m)
    if weights is not None:
        yield b"".join(b"n %d %s\n" % line for line in enumerate(entry_lines(weights), 1))
    yield from edge_lines(graph, 1, b"e %s %s\n")


def write_pace(graph: Graph, comment: str) -> Iterator[bytes]:
    """Write the graph format of the PACE treewidth challenges."""
    yield comment_lines(comment, "c") + b"p tw %d %d\n" % (graph.n, graph.m)
    yield from edge_lines(graph, 1)


def write_decomposition(graph: Graph | CliqueTree, comment: str) -> Iterator[bytes]:
    """Write a bag for each maximal clique, and then the edges of the tree."""
    if isinstance(graph, Graph) and not is_chordal(graph):
        raise InputError("the graph is not chordal, so it has no clique tree to write as .td")
    tree = graph if isinstance(graph, CliqueTree) else clique_tree_of(graph)
    bags = tree.cliques
    yield comment_lines(comment, "c")
    yield b"s td %d %d %d\n" % (len(bags), bags.sizes.max(initial=0), tree.n)
    tags = (b"b %d" % number for number in range(1, len(bags) + 1))
    yield from set_lines(bags.offsets, bags.members, tree.n, tags)
    children = np.flatnonzero(tree.parent >= 0)
    left, right = spellings(len(bags), 1, b"", b" "), spellings(len(bags), 1, b"", b"\n")
    yield text(left.take(tree.parent[children]), right.take(children))
