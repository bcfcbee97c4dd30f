"""GML: keys with values, where a value may be a list of more in square brackets."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..parsing.numbering import Declared
from ..parsing.source import Reading, Source, quoted

_TOKEN = re.compile(rb'\s*+(?:#.*+\s*+)*+("[^"]*+"|[\[\]"]|[^\s\[\]"]++|\Z)')
_KEY = re.compile(rb"[A-Za-z_\x80-\xff][^\s]*")
_ENTITY = re.compile(r"&#?\w{1,10};")
_NEEDED = {"node": ("id",), "edge": ("source", "target")}


@dataclass(frozen=True)
class _List:
    """A list that is open, with its plain values."""

    key: str
    position: int
    values: dict[str, str] = field(default_factory=dict)


def read(source: Source) -> Iterator[Reading]:
    """Read each graph. A vertex is named by its label if these are distinct, and else by its id."""
    graph = Declared(source)
    names: list[str] = []
    for path, closed in _lists(source):
        if path == ["graph"]:
            yield graph.reading("gml", names)
            graph, names = Declared(source), []
        elif closed.key in _NEEDED and "graph" in path[-2:-1]:
            if len(path) > 2:
                raise source.error(closed.position, "a graph inside another list is not read")
            try:
                keys = [closed.values[key] for key in _NEEDED[closed.key]]
            except KeyError as key:
                raise source.error(closed.position, f"this {closed.key} has no {key}") from None
            if closed.key == "edge":
                graph.add_edge(closed.position, *keys)
            else:
                graph.add_vertex(closed.position, *keys)
                if weight := closed.values.get(graph.weight_name):
                    graph.add_weight(closed.position, keys[0], weight)
                name = closed.values.get("label") or closed.values.get("name", "")
                names.append(_ENTITY.sub(lambda entity: html.unescape(entity[0]), name))
        elif closed.key in _NEEDED and len(path) != 2 and "graphics" not in path:
            raise source.error(closed.position, f"this {closed.key} is not directly in a graph")


def _lists(source: Source) -> Iterator[tuple[list[str], _List]]:
    """Yield each list as it closes, after the keys that lead to it."""
    stack = [_List("", 0)]
    tokens = _TOKEN.finditer(source.data)
    for token in tokens:
        position, word = token.start(1), token[1]
        if not word:
            break
        if word == b"]" and len(stack) > 1:
            yield [outer.key for outer in stack[1:]], stack.pop()
            continue
        key = word.decode(errors="replace")
        if not _KEY.fullmatch(word):
            raise source.error(position, f"expected a key, found {quoted(key)}")
        value = next(tokens)[1]
        if value in (b"", b'"', b"]"):
            raise source.error(position, f"the value of {quoted(key)} is missing or cut short")
        if value == b"[":
            source.require("max_nesting", len(stack), "the nesting", position)
            stack.append(_List(key.lower(), position))
        else:
            stack[-1].values[key.lower()] = value.strip(b'"').decode(errors="replace")
    if len(stack) > 1:
        opened = source.line_number(stack[-1].position)
        raise source.error(source.end, f"cut short: the list that starts on line {opened} is open")
