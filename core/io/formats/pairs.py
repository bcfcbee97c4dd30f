"""Pairs, as in programming contests: a line ``N M``, then a line ``U V`` for each edge."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from operator import lt

from ...errors import InputError
from ...graph import Graph
from ..files import split_name
from ..parsing.scanning import COMMENT_MARKS, Pairs, first_vertex, whole, worded_lines, words
from ..parsing.source import Reading, Source, quoted
from ..parsing.vertex_text import edge_lines

_GLANCE = 100  # lines
_USUAL = (".in", ".gr")  # extensions under which a count is far more likely than an edge


def read(source: Source) -> Iterator[Reading]:
    """Read vertices that count from 1, or from 0 if there is a 0. M may be left out."""
    counts, body = _counts(source)
    if not 1 <= len(counts) <= 2:
        raise source.error(body - 1, f"expected the line 'N M', found {quoted(' '.join(counts))}")
    n, *promised = (whole(source, body - 1, word) for word in counts)
    source.require_size(n, sum(promised), body - 1)
    pairs = Pairs(source, n, most=2)
    for position, line in pairs.scan(body):
        if (fields := words(line.partition("#")[0], 2)) and not fields[0].startswith(COMMENT_MARKS):
            if len(fields) != 2:
                raise source.error(position, f"expected two vertices, found {quoted(line)}")
            pairs.add_words(position, fields)
    edges = pairs.array
    first = first_vertex(source, edges, n, body)
    edges -= first
    reading = source.reading("pairs", n, edges, range(first, first + n))
    if promised and not promised[0] == reading.graph.m == reading.repeats:  # each edge both ways
        source.require_count(promised[0], len(edges), "edges")
    yield reading


def recognize(source: Source) -> Reading | None:
    """Read the text as pairs if its first line counts the rest."""
    counts, body = _counts(source)
    glance = [counts, *(fields for _, fields in islice(worded_lines(source, body), _GLANCE))]
    if source.options.header is False or len(glance) == 1 or {*map(len, glance)} != {2}:
        return None
    with suppress(InputError):
        n, m, *ends = (whole(source, body, word) for fields in glance for word in fields)
        if max(ends) <= n and len(glance) - 1 <= 2 * m <= 2 * source.data.count(b"\n", body) + 2:
            reading = next(read(source.strict()))
            if reading.is_mostly_dropped and m <= n:
                return None
            is_usual = source.options.header or split_name(source.path)[1].lower() in _USUAL
            others_ascend = m > 3 and all(map(lt, ends[::2], ends[1::2]))  # and N M does not
            if m >= n or is_usual or others_ascend:
                return reading
            doubt = f"'{n} {m}' was taken to count the vertices and edges, but may be an edge"
            return reading.doubted(doubt, ["format=pairs"], ["header=false"])
    return None


def _counts(source: Source) -> tuple[list[str], int]:
    """Return the counts, from one line or two, and where the edges start. A title is passed."""
    lines = list(islice(worded_lines(source, source.start), 3))
    if lines and not lines[0][1][0][0].isdigit() and len(lines[0][1]) != 2:
        del lines[0]
    if [len(fields) for _, fields in lines[:2]] == [1, 1]:
        lines[0] = lines[1][0], lines[0][1] + lines[1][1]
    position, counts = lines[0] if lines else (source.end, [])
    return counts, source.line_at(position)[1]


def write(graph: Graph, comment: str, first: int = 1) -> Iterator[bytes]:
    """Write vertices that count from `first`. The format has no comments."""
    yield b"%d %d\n" % (graph.n, graph.m)
    yield from edge_lines(graph, first)
