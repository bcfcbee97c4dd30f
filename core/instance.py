"""An instance: a graph, its vertex data and its known optima, wherever they come from."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from numbers import Number, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .clique_tree import Frozen
from .conversion import Converted, Structure, convert, graph_of
from .errors import InputError
from .graph import Graph
from .vertex_arrays import WEIGHTS, VertexArrays, exact_array, require_entry_for_each

_WEIGHT_ATTRIBUTES = ("weight", WEIGHTS)


class Instance(Frozen):
    """A graph with its vertex data and its known optima. It cannot be changed.

    A generator may return one, and `run`, `solve`, `verify` and `write_graph` take one in place of
    a graph. Its arrays replace those that a problem would draw under the same names, and they move
    with their vertices under every labelling.

    Parameters
    ----------
    graph
        A `Graph`, `CliqueTree` or `SubtreeRepresentation`, a networkx, igraph or rustworkx graph,
        or a sparse SciPy matrix.
    data
        By name, an array with an entry for each vertex, a dict by node, or the name of a node
        attribute. Unless ``"weights"`` is given, the node attribute ``weight`` gives it.
    optimum
        By the name of a problem, the best possible value on this graph with this data.

    Raises
    ------
    InputError
        If `graph` is not a graph, an array does not fit it, or an optimum is not a number.

    Examples
    --------
    >>> path = Graph.from_edges(3, [(0, 1), (1, 2)])
    >>> planted = Instance(path, {"weights": [2, 9, 3]}, {"weighted-independent-set": 9})
    >>> planted.graph, planted.data["weights"].tolist(), planted.optimum
    (Graph(n=3, m=2), [2, 9, 3], {'weighted-independent-set': 9})
    """

    data: VertexArrays
    _structure: Structure
    _nodes: Sequence[Hashable] | None
    _optimum: dict[str, float]

    def __init__(
        self,
        graph: Any,
        data: Mapping[str, Any] | None = None,
        optimum: Mapping[str, float] | None = None,
    ) -> None:
        converted, entries = converted_with_data(graph)
        given = {name: _array(converted, name, each) for name, each in _by_name(data, "data")}
        stated = {name: _number(name, each) for name, each in _by_name(optimum, "optimum")}
        # An optimum that was stated for other data says nothing about this data.
        inherited = graph.optimum if isinstance(graph, Instance) and not given else {}
        vars(self).update(
            data=VertexArrays({**entries.entries, **given}),
            _structure=converted.structure,
            _nodes=converted.nodes,
            _optimum=inherited | stated,
        )

    @cached_property
    def graph(self) -> Graph:
        """The graph, on the vertices 0 … n − 1."""
        return graph_of(self._structure)

    @property
    def optimum(self) -> dict[str, float]:
        """The known optima, by problem."""
        return dict(self._optimum)

    @property
    def n(self) -> int:
        """The number of vertices."""
        return self._structure.n

    @property
    def m(self) -> int:
        """The number of edges."""
        return self._structure.m

    def __repr__(self) -> str:
        return f"Instance(n={self.n}, m={self.m}, data={list(self.data)}, optimum={self._optimum})"


def trusted_instance(
    structure: Structure, data: VertexArrays, optimum: Mapping[str, float]
) -> Instance:
    """Put together parts that fit each other, without a copy or a check."""
    instance = object.__new__(Instance)
    vars(instance).update(data=data, _structure=structure, _nodes=None, _optimum=dict(optimum))
    return instance


def structure_of(instance: Instance) -> Structure:
    """Give the graph in the form in which it was given, so that no edge needs to be listed."""
    return instance._structure


def converted_with_data(graph: object) -> tuple[Converted, VertexArrays]:
    """Convert an instance or a graph of any library, and give the vertex data that it carries."""
    if isinstance(graph, Instance):
        data = graph.data
        return Converted(graph._structure, graph._nodes, lambda name: data.get(name, ())), data
    converted = convert(graph)
    for attribute in filter(converted.has_attribute, _WEIGHT_ATTRIBUTES):
        try:
            return converted, VertexArrays({WEIGHTS: _weights(converted, attribute)})
        except InputError as error:
            return converted, VertexArrays({WEIGHTS: str(error)})
    return converted, VertexArrays({})


def _weights(converted: Converted, attribute: str) -> NDArray[Any]:
    """Read weights from a node attribute. Text would sort wrongly, and NaN is a missing value."""
    values = converted.by_vertex(WEIGHTS, attribute)
    for node, value in zip(converted.keys, values, strict=True):
        if not isinstance(value, Number | np.bool_) or value != value:
            raise InputError(
                f"the attribute {attribute!r} of the node {reprlib.repr(node)} "
                f"is {reprlib.repr(value)}, which is not a number"
            )
    return exact_array(values)


def _by_name(table: object, what: str) -> list[tuple[str, Any]]:
    if table is None:
        return []
    if not isinstance(table, Mapping) or not all(isinstance(name, str) for name in table):
        raise InputError(f"{what} must be a dict by name, not {reprlib.repr(table)}")
    return list(table.items())


def _array(converted: Converted, name: str, given: object) -> NDArray[Any]:
    values = converted.by_vertex(name, given)
    try:
        array = exact_array(values).copy()
    except ValueError:
        raise InputError(f"the entries of the vertex data {name} differ in length") from None
    require_entry_for_each(array, converted.structure.n, f"the vertex data {name}")
    return array


def _number(problem: str, value: Any) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not is_number or not abs(value) < math.inf:
        raise InputError(f"the optimum of {problem} must be a number, not {reprlib.repr(value)}")
    return int(value) if value % 1 == 0 else float(value)
