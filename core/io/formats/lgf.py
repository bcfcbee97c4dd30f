"""LEMON's graph format: sections that start with ``@``, each a table under a line of captions."""

import re
from collections.abc import Iterator

from ..parsing.numbering import Declared
from ..parsing.source import Reading, Source, quoted

_TOKEN = re.compile(r'"((?:[^"\\]|\\.)*+)"|(\S+)')
_NODES = ("@nodes", "@red_nodes", "@blue_nodes")
_EDGES = ("@arcs", "@edges", "@uedges")


def read(source: Source) -> Iterator[Reading]:
    """Read the nodes, and the arcs and edges, of all sections as one graph."""
    graph, section, has_nodes = Declared(source), "", False
    captions: list[str] | None = None
    for position, line in source.lines():
        if not (line := line.strip()) or line.startswith("#"):
            continue
        if line.startswith("@"):
            section, captions = line.split()[0].lower(), None
            if any(name != section and name.startswith(section) for name in _NODES + _EDGES):
                raise source.error(position, f"the section's name {quoted(section)} is cut short")
            continue
        if section not in _NODES + _EDGES:
            continue
        fields = _fields(source, position, line)
        if captions is None:
            captions = [] if fields == ["-"] else fields
            has_nodes |= section in _NODES
            if section in _NODES and "label" not in captions:
                raise source.error(position, "the nodes have no column 'label'")
            if section in _NODES or not set(fields[:2]) <= set(graph.ids):
                continue
            captions = [""] * (len(fields) - 2)  # they are blank where the edges have no columns
        if len(fields) != (width := len(captions) + 2 * (section in _EDGES)):
            raise source.error(position, f"expected {width} fields, found {len(fields)}")
        if section in _NODES:
            values = dict(zip(map(str.lower, captions), fields, strict=True))
            graph.add_vertex(position, key := fields[captions.index("label")])
            if graph.weight_name in values:
                graph.add_weight(position, key, values[graph.weight_name])
        else:
            graph.add_edge(position, *fields[:2])
    if not has_nodes:
        raise source.error(source.end, "the file ends without a table of @nodes")
    yield graph.reading("lgf")


def _fields(source: Source, position: int, line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    tokens = _TOKEN.findall(line)
    if any(bare.startswith('"') for _, bare in tokens):
        raise source.error(position, "a quote is not closed")
    return [bare or re.sub(r"""\\(["'\\])""", r"\1", inside) for inside, bare in tokens]
