"""From the names in a file to vertices, whether the edges name them or the file declares them."""

import re
from array import array
from collections.abc import Hashable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...kernels.arrays import Offsets
from ...vertex_arrays import WEIGHTS
from ..vertex_data import as_weights, parse_weight
from .source import INTEGER, Reading, Source, as_labels, quoted

# What pandas, NumPy and Excel make of a whole number among floats. 1.000 may be a thousand.
_FLOAT = re.compile(r"-?[0-9]{1,16}\.(0{1,2}|0{4,30})|-?[0-9](\.[0-9]{1,30})?[eE]\+(0\d|1[0-5])")


def by_number(ends: Offsets) -> tuple[Offsets, Sequence[Hashable]]:
    """Replace numbers by their ranks, in linear time, and return the distinct ones as labels.

    >>> by_number(np.array([70, 5, 70]))
    (array([1, 0, 1], dtype=int32), [5, 70])
    """
    if len(ends) == 0:
        return ends, range(0)
    low, high = int(ends.min()), int(ends.max())
    if low < 0 or high > 2**22 + 2 * len(ends):
        import pandas as pd

        ranks, numbers = pd.factorize(ends, sort=True)
        return ranks, numbers.tolist()
    present = np.zeros(high + 1, np.bool_)
    present[ends] = True
    if present[low:].all():
        return ends - low if low else ends, range(low, high + 1)
    return (np.cumsum(present, dtype=np.int32) - 1).take(ends), np.flatnonzero(present).tolist()  # type: ignore[return-value]


def by_name(names: list[str], ends: Offsets) -> tuple[Offsets, Sequence[Hashable]]:
    """Keep ends that count through `names`, unless all of those are whole numbers."""
    numbers = []
    for name in names:
        if INTEGER.fullmatch(name):
            numbers.append(int(name))
        elif _FLOAT.fullmatch(name) and Decimal(name) % 1 == 0:
            numbers.append(int(Decimal(name)))
        else:
            return ends, names
    ranks, labels = by_number(np.array(numbers, np.int64))
    return ranks[ends], labels


class Declared:
    """Collects vertices and edges, each with its position in the file."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._vertex: dict[str, int] = {}
        self._ends = array("i")
        self._early: list[tuple[int, str, int]] = []  # ends that came before their declaration
        self._weights: dict[str, tuple[int, str]] = {}
        self.weight_name = (source.options.weights or "weight").lower()  # of the node attribute

    @property
    def ids(self) -> list[str]:
        """What the edges call the vertices."""
        return list(self._vertex)

    def add_vertex(self, position: int, key: str) -> None:
        """Declare the next vertex."""
        if key in self._vertex:
            raise self._source.error(position, f"the vertex {quoted(key)} is declared twice")
        self._vertex[key] = len(self._vertex)

    def add_weight(self, position: int, key: str, weight: str) -> None:
        """Give a vertex a weight, which is still text."""
        self._weights[key] = position, weight.strip()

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
        reading = self._source.reading(format, n, edges, as_labels(labels))
        return replace(reading, data={WEIGHTS: self._weight_array()}) if self._weights else reading

    def _weight_array(self) -> NDArray[Any] | InputError:
        """Return the weights of all vertices, or the reason why they cannot be used."""
        source = self._source
        try:
            weights = [parse_weight(source, *self._weights[key]) for key in self._vertex]
            return as_weights(source, weights)
        except KeyError as key:
            return source.error(None, f"the vertex {key} has no {self.weight_name}, and others do")
        except InputError as error:
            return error
