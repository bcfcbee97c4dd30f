"""GraphML, as a stream of elements: no tree is built and no entity is expanded."""

from collections.abc import Iterator
from html import escape
from typing import Any
from xml.parsers import expat

from numpy.typing import NDArray

from ...errors import InputError, printable
from ...graph import Graph
from ..parsing.numbering import Declared
from ..parsing.source import Reading, Source
from ..parsing.vertex_text import SpelledLabels
from ..vertex_data import entry_lines

_STRUCTURE = {"graphml", "graph", "node", "edge", "weight key"}
_Text = tuple[int, list[str]]  # where an element starts, and the pieces of its text


def read(source: Source) -> Iterator[Reading]:
    """Read each outermost graph, with the graphs that are nested in its nodes as parts of it."""
    return iter(_Reader(source).read())


class _Reader:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._parser = expat.ParserCreate("utf-8")  # as it is by now, whatever the file declares
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.EntityDeclHandler = self._refuse_entities
        self._parser.SkippedEntityHandler = self._refuse_entities
        self._parser.AttlistDeclHandler = self._refuse_entities  # defaults multiply as they do
        self._offset = source.data.find(b"<")  # expat allows no blank before the declaration
        self._open: list[str] = []  # the open elements; "" for one that is no part of the graph
        self._graph = Declared(source)
        self._readings: list[Reading] = []
        self._name_key: str | None = None
        self._names: list[_Text] = []
        self._nodes: list[str] = []  # the ids of the open nodes
        self._weight_keys: set[str | None] = set()  # networkx declares one for each type
        self._weights: dict[str, _Text] = {}
        self._default_weight: _Text | None = None

    def read(self) -> list[Reading]:
        try:
            self._parser.Parse(memoryview(self._source.data)[self._offset :], True)
        except expat.ExpatError as error:
            position = self._offset + max(self._parser.ErrorByteIndex, 0)
            fault = expat.ErrorString(error.code)
            message = f"the XML is cut short or damaged: {fault}"
            raise self._source.error(min(position, self._source.end), message) from None
        return self._readings

    @property
    def _position(self) -> int:
        return self._offset + self._parser.CurrentByteIndex

    def _error(self, message: str) -> InputError:
        return self._source.error(self._position, message)

    def _refuse_entities(self, *_: object) -> None:
        raise self._error("XML entities and attribute declarations are never expanded")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag, parent = name.rpartition(":")[2], self._open[-1] if self._open else None
        if len(self._open) >= self._source.options.max_nesting:
            self._source.require("max_nesting", len(self._open) + 1, "the nesting", self._position)
        if parent is None and tag != "graphml":
            raise self._error(f"expected <graphml>, found <{tag:.40}>")
        if parent == "weight key" and tag == "default":
            self._default_weight = self._text()
        if parent in ("", "weight key"):
            tag = ""
        elif tag in ("node", "edge") and parent != "graph":
            raise self._error(f"this <{tag}> is not directly in a <graph>")
        elif tag == "node":
            self._nodes += self._values(tag, attributes, "id")
            self._graph.add_vertex(self._position, self._nodes[-1])
        elif tag == "edge":
            self._graph.add_edge(self._position, *self._values(tag, attributes, "source", "target"))
        elif tag in ("hyperedge", "locator"):
            raise self._error(f"a plain graph cannot have a <{tag}>")
        elif tag == "key":
            tag = self._declare(attributes)
        elif tag == "data" and parent == "node":
            self._node_data(attributes.get("key", ""))
        self._open.append(tag if tag in _STRUCTURE else "")

    def _declare(self, attributes: dict[str, str]) -> str:
        """Note the key of the names or of the weights, and return the kind of this element."""
        key, owner = attributes.get("id"), attributes.get("for", "all")
        name = attributes.get("attr.name", key or "")
        if owner == "node" and attributes.get("attr.name") == "name":
            self._name_key = key
        if owner in ("node", "all") and name.lower() == self._graph.weight_name:
            self._weight_keys.add(key)
            return "weight key"
        return "key"

    def _node_data(self, key: str) -> None:
        if key in self._weight_keys:
            self._weights[self._nodes[-1]] = self._text()
        elif key == self._name_key:
            self._names.append(self._text())

    def _text(self) -> _Text:
        """Collect the text of the element that starts here."""
        pieces: list[str] = []
        self._parser.CharacterDataHandler = pieces.append
        return self._position, pieces

    def _values(self, tag: str, attributes: dict[str, str], *keys: str) -> list[str]:
        try:
            return [attributes[key] for key in keys]
        except KeyError as key:
            raise self._error(f"this <{tag}> has no {key}") from None

    def _end(self, name: str) -> None:
        self._parser.CharacterDataHandler = None
        tag = self._open.pop()
        if tag == "node":
            node = self._nodes.pop()
            if weight := self._weights.pop(node, self._default_weight):
                self._graph.add_weight(weight[0], node, "".join(weight[1]))
        elif tag == "graph" and "graph" not in self._open:
            # igraph makes up the ids n0, n1, … and keeps the real names as data.
            made_up = all(key == f"n{number}" for number, key in enumerate(self._graph.ids))
            names = ["".join(pieces).strip() for _, pieces in self._names] if made_up else []
            self._readings.append(self._graph.reading("graphml", names))
            self._graph, self._names = Declared(self._source), []


def write(graph: Graph, comment: str, weights: NDArray[Any] | None = None) -> Iterator[bytes]:
    """Write the labels as ids. The comment is a description: an XML comment can hold no ``--``."""
    names = SpelledLabels(graph, escape)
    yield b'<?xml version="1.0" encoding="UTF-8"?>\n'
    yield b'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    if comment:
        description = escape("\n".join(map(printable, comment.splitlines())), quote=False)
        yield f"<desc>{description}\n</desc>\n".encode()
    if weights is not None:
        kind = b"double" if weights.dtype.kind == "f" else b"long"
        yield b'<key id="weight" for="node" attr.name="weight" attr.type="%s"/>\n' % kind
    yield b'<graph edgedefault="undirected">\n'
    if weights is None:
        yield from names.vertex_lines(range(graph.n), b'<node id="%s"/>\n')
    else:
        tags = names.vertex_lines(range(graph.n), b'<node id="%s">')
        for line in zip(tags, entry_lines(weights), strict=True):
            yield b'%s<data key="weight">%s</data></node>\n' % line
    yield from names.edge_lines(b'<edge source="%s" target="%s"/>\n')
    yield b"</graph>\n</graphml>\n"
