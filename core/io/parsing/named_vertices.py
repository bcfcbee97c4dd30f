"""The graph of a format that declares its vertices by name, before or after their edges."""

from array import array
from collections.abc import Sequence

import numpy as np

from .source import Reading, Source, as_labels, quoted


class Declared:
    """Collects vertices and edges, each with its position in the file."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._vertex: dict[str, int] = {}
        self._ends = array("i")
        self._early: list[tuple[int, str, int]] = []  # ends that came before their declaration

    @property
    def ids(self) -> list[str]:
        """What the edges call the vertices."""
        return list(self._vertex)

    def add_vertex(self, position: int, key: str) -> None:
        """Declare the next vertex."""
        if key in self._vertex:
            raise self._source.error(position, f"the vertex {quoted(key)} is declared twice")
        self._vertex[key] = len(self._vertex)

    def add_edge(self, position: int, *ends: str) -> None:
        """Join two vertices."""
        for key in ends:
            if key not in self._vertex:
                self._early.append((len(self._ends), key, position))
            self._ends.append(self._vertex.get(key, 0))

    def reading(self, format: str, names: Sequence[str] = ()) -> Reading:
        """Build the graph. Its labels are `names` if each vertex has its own, and else the ids."""
        for place, key, position in self._early:
            if key not in self._vertex:
                raise self._source.error(position, f"the vertex {quoted(key)} is not declared")
            self._ends[place] = self._vertex[key]
        n = len(self._vertex)
        labels = names if len(set(names) - {""}) == len(names) == n else self.ids
        edges = np.array(self._ends, np.int32).reshape(-1, 2)
        return self._source.reading(format, n, edges, as_labels(labels))
