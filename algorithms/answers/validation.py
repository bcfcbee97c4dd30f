"""Validating the parts of an answer. An answer may be anything, and kernels check no bounds."""

import reprlib
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.clique_tree import CliqueTree
from ...core.errors import InputError
from ...core.graph import Graph
from ...core.kernels.arrays import IntArray, Offsets, read_only
from ...core.kernels.decorator import kernel
from ...core.kernels.subtrees import checked_parents, offsets_of
from ...core.vertex_sets import VertexSets


class MalformedError(InputError):
    """An answer does not have the shape that its problem asks for."""

    def naming(self, labels: Sequence[Hashable]) -> str:
        """Say what is wrong, with any vertex called by its label."""
        return str(self)


class MiscountError(MalformedError):
    """An answer repeats a vertex, or leaves one out. `fault` has braces in the vertex's place."""

    def __init__(self, fault: str, vertex: int) -> None:
        super().__init__(fault.format(vertex))
        self.fault, self.vertex = fault, vertex

    def naming(self, labels: Sequence[Hashable]) -> str:
        return self.fault.format(labels[self.vertex])


class _Brief(reprlib.Repr):
    def repr_int(self, value: int, level: int) -> str:
        """Leave out the digits of a huge number, which Python may refuse to write."""
        return "a huge number" if value.bit_length() > 128 else super().repr_int(value, level)

    def repr_instance(self, value: object, level: int) -> str:
        """Leave out an address, so that the same fault always has the same message."""
        has_address = type(value).__repr__ is object.__repr__
        return f"<{type(value).__name__}>" if has_address else super().repr_instance(value, level)


def shown(value: object) -> str:
    """Quote part of an answer, briefly."""
    if isinstance(value, np.ndarray | np.generic):
        value = value[:7].tolist() if isinstance(value, np.ndarray) and value.ndim else value.item()
    return " ".join(_Brief().repr(value).split())


@dataclass(frozen=True)
class SetTree:
    """Sets of vertices on the nodes of one tree, which may or may not be a clique tree."""

    cliques: Any
    parent: Any


def is_mapping(value: object) -> bool:
    """Tell whether `dict` would read the value as a mapping, as it does a pandas series."""
    return hasattr(value, "keys")


def is_graph(value: object) -> bool:
    """Tell whether a value is a graph, such as ours or networkx's."""
    return callable(getattr(value, "edges", None))


def listed(values: Any, limit: int, what: str, *, ordered: bool = False) -> Any:
    """Return an array or a list. Reading stops just past `limit`, so an endless answer ends."""
    if type(values) is np.ndarray and values.ndim:
        return values
    refused = (str, bytes, dict, Set) if ordered else (str, bytes, dict)
    try:
        if not isinstance(values, refused):
            return list(islice(iter(values), limit + 1))
    except TypeError:
        if isinstance(values, Iterable) and not isinstance(values, np.ndarray):
            raise
    kind = "sequence" if ordered else "collection"
    raise MalformedError(f"{what} must be a {kind}, not {shown(values)}")


def listed_sets(answer: Any, n: int) -> Any:
    """List a family of sets. It may have more than n, so only what may be endless is cut short."""
    limit = len(answer) if isinstance(answer, list | tuple | Set) else max(n, 2**20)
    if len(sets := listed(answer, limit, "the answer")) > limit:
        raise MalformedError(f"the answer has more than {limit:,} sets")
    return sets


def tree_parts(answer: Any) -> tuple[Any, Any]:
    """Take the cliques and the parents from a tree, or from a pair of them."""
    if hasattr(answer, "cliques") and hasattr(answer, "parent"):
        return answer.cliques, answer.parent
    if isinstance(answer, tuple | list) and len(answer) == 2:
        return answer[0], answer[1]
    raise MalformedError(f"expected a CliqueTree or (cliques, parent), not {shown(answer)}")


def parents_in_tree(edges: Sequence[Sequence[int]], count: int) -> list[int]:
    """Give each bag's parent in the tree with these edges, whose root is bag 0."""
    neighbors: list[list[int]] = [[] for _ in range(count)]
    for u, v in edges:
        neighbors[u].append(v)
        neighbors[v].append(u)
    parent = {0: -1} if count else {}
    reached = list(parent)
    for node in reached:
        for other in neighbors[node]:
            if other not in parent:
                parent[other] = node
                reached.append(other)
    if len(reached) < count or len(edges) > max(count - 1, 0):
        raise MalformedError(f"the edges do not join the {count} bags into one tree")
    return [parent[node] for node in range(count)]


def tree_of_bags(tree: Any) -> SetTree:
    """Read a networkx graph whose nodes are bags, which is how networkx gives a decomposition."""
    if not hasattr(tree, "nodes") or not holds_collections(bags := list(tree.nodes())):
        raise MalformedError("the answer is a graph, but its nodes are not bags of vertices")
    number = {bag: index for index, bag in enumerate(bags)}
    edges = [(number[u], number[v]) for u, v in tree.edges()]
    return SetTree(bags, parents_in_tree(edges, len(bags)))


def claimed_proof(answer: Any) -> tuple[str, Any]:
    """Return ("order", order) for a result that is true, and ("hole", hole) for a false one."""
    if hasattr(answer, "order") or hasattr(answer, "hole"):
        name = "order" if answer else "hole"
        if (proof := getattr(answer, name, None)) is not None:
            return name, proof
    raise MalformedError(
        f"expected a bool, a true result with .order or a false one with .hole, not {shown(answer)}"
    )


def is_integer(kind: type) -> bool:
    """Tell whether a type is one of whole numbers. Truth values do not count."""
    return issubclass(kind, int | np.integer) and not issubclass(kind, bool | np.timedelta64)


def checked_integers(values: Any, what: str) -> NDArray[Any]:
    """Turn a list into an array of integers. `what` names the list in an error."""
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "iu":
        return values
    if not all(map(is_integer, set(map(type, values)))):
        stray = next(value for value in values if not is_integer(type(value)))
        raise MalformedError(f"{what} holds {shown(stray)}, which is not an integer")
    try:
        return np.fromiter(values, np.int64, len(values))
    except OverflowError:
        return np.array([int(value) for value in values], object)


def checked_in_range(values: Any, n: int, what: str) -> IntArray:
    """Turn a list into an array of vertices, which may repeat."""
    array = checked_integers(values, what)
    if len(array) and (array.min() < 0 or array.max() >= n):
        stray = array[(array < 0) | (array >= n)][0]
        raise MalformedError(f"{what} holds {shown(stray)}, which is not a vertex")
    return array.astype(np.int32)


def checked_vertices(values: Any, n: int, what: str, *, ordered: bool = False) -> IntArray:
    """Return an array of distinct vertices."""
    vertices = checked_in_range(listed(values, n, what, ordered=ordered), n, what)
    present = np.zeros(n, np.bool_)
    present[vertices] = True
    if np.count_nonzero(present) < len(vertices):
        repeated = int(np.bincount(vertices).argmax())
        raise MiscountError(what + " holds vertex {} more than once", repeated)
    return vertices


def checked_order(values: Any, n: int, what: str) -> IntArray:
    """Return an array that holds every vertex once."""
    order = checked_vertices(values, n, what, ordered=True)
    if len(order) < n:
        absent = int(np.bincount(order, minlength=n).argmin())
        raise MiscountError(what + " leaves out vertex {}", absent)
    return order


def checked_per_vertex(answer: Any, n: int) -> NDArray[Any]:
    """Return an integer for each vertex. Integers keep their values, and words are numbered."""
    if is_mapping(answer):
        keys = list(answer.keys())
        places = np.empty(n, np.int32)
        places[checked_order(keys, n, "the answer")] = np.arange(n)
        values = list(answer.values()) if type(answer) is dict else [answer[key] for key in keys]
        answer = list(map(values.__getitem__, places.tolist()))
    names = listed(answer, n, "the answer", ordered=True)
    if len(names) != n:
        count = len(names) if len(names) < n else f"more than {n}"
        raise MalformedError(f"the answer has {count} entries for {n} vertices")
    if all(isinstance(name, str) for name in names):
        return _numbered(names)
    numbers = checked_integers(names, "the answer")
    least, most = int(numbers.min()), int(numbers.max())
    if least >= 0 and most < n:
        return numbers.astype(np.int32)
    return numbers.astype(np.int64 if least >= -(2**63) and most < 2**63 else object)


def checked_partition(answer: Any, n: int) -> IntArray:
    """Return a number below n for each vertex, where it matters only which entries are equal."""
    parts = checked_per_vertex(answer, n)
    return parts if parts.dtype == np.int32 else _numbered(parts.tolist())


def _numbered(names: Iterable[Hashable]) -> IntArray:
    number: dict[Hashable, int] = {}
    return np.array([number.setdefault(name, len(number)) for name in names], np.int32)


def checked_vertex_sets(answer: Any, n: int) -> VertexSets:
    """Return sets of vertices, none of which holds a vertex twice."""
    if isinstance(answer, VertexSets):
        offsets = checked_integers(answer.offsets, "the offsets").astype(np.int64)
        members = checked_in_range(answer.members, n, "a set")
        ascends = len(offsets) and offsets[0] == 0 and (offsets[1:] >= offsets[:-1]).all()
        if not ascends or offsets[-1] != len(members):
            raise MalformedError("the offsets of the sets do not match their members")
    else:
        parts = [listed(part, n, "each set") for part in listed_sets(answer, n)]
        offsets = offsets_of(np.fromiter(map(len, parts), np.int64, len(parts)))
        members = checked_in_range(_joined(parts), n, "a set")
    sets = VertexSets(offsets, members)
    if (repeated := _repeated_member(sets.offsets, sets.members, n)) >= 0:
        raise MiscountError("a set holds vertex {} more than once", repeated)
    return sets


def _joined(parts: list[Any]) -> Any:
    kinds = {(part.dtype, part.ndim) if isinstance(part, np.ndarray) else None for part in parts}
    if len(kinds) == 1 and (kind := kinds.pop()) and kind[1] == 1:
        return np.concatenate(parts)
    return list(chain.from_iterable(parts))


@kernel
def _repeated_member(offsets: Offsets, members: IntArray, n: int) -> int:
    holder = np.full(n, -1, np.int64)
    for index in range(len(offsets) - 1):
        for vertex in members[offsets[index] : offsets[index + 1]]:
            if holder[vertex] == index:
                return int(vertex)
            holder[vertex] = index
    return -1


def checked_tree(answer: Any, n: int) -> SetTree:
    """Return sets of vertices with parents that join them into one tree."""
    sets, parent = tree_parts(answer)
    cliques = checked_vertex_sets(sets, n)
    parents = checked_integers(listed(parent, len(cliques), "parent", ordered=True), "parent")
    if len(parents) != len(cliques):
        raise MalformedError(f"parent must have an entry for each of the {len(cliques)} cliques")
    try:
        return SetTree(cliques, read_only(checked_parents(parents)))
    except InputError as error:
        raise MalformedError(str(error)) from None


def holds_collections(items: Any) -> bool:
    """Tell whether a list is one of edges or sets, and not of vertices. An empty list is."""
    return len(items) == 0 or (isinstance(items[0], Iterable) and not isinstance(items[0], str))


def is_tree(answer: Any) -> bool:
    """Tell whether `tree_parts` would find sets and parents in an answer."""
    is_pair = isinstance(answer, tuple | list) and len(answer) == 2
    return holds_collections(answer) if is_pair else hasattr(answer, "cliques")


def checked_edges(items: Any, n: int) -> IntArray:
    """Turn a list of pairs into an array with two columns of vertices, which may be equal."""
    if isinstance(items, np.ndarray) and items.shape[1:] == (2,):
        ends = items.ravel()
    else:
        pairs = [listed(item, 2, "each edge") for item in items]
        if any(len(pair) != 2 for pair in pairs):
            stray = next(item for item, pair in zip(items, pairs, strict=True) if len(pair) != 2)
            raise MalformedError(f"each edge must be a pair of vertices, not {shown(stray)}")
        ends = _joined(pairs)
    return checked_in_range(ends, n, "an edge").reshape(-1, 2)


@dataclass(frozen=True, eq=False)
class NodeCliqueTree:
    """A `CliqueTree` whose cliques are sets of a networkx graph's nodes."""

    cliques: list[frozenset[Hashable]]
    parent: IntArray
    nodes: Sequence[Hashable]
    numbered: CliqueTree  # the same tree, in which vertex v stands for nodes[v]

    @property
    def n(self) -> int:
        """The number of vertices."""
        return self.numbered.n

    @property
    def m(self) -> int:
        """The number of edges."""
        return self.numbered.m

    def to_graph(self) -> Graph:
        """List the edges, with the nodes as labels."""
        graph = self.numbered.to_graph()
        return Graph(graph.indptr, graph.indices, self.nodes)


def vertices_of(nodes: Iterable[Any], vertex_of: Mapping[Hashable, int]) -> list[int]:
    """Give the vertex number of each node in an answer."""
    vertices = []
    for node in nodes:
        try:
            vertices.append(vertex_of[node])
        except (KeyError, TypeError):
            raise MalformedError(f"the answer holds {shown(node)}, which is not a node") from None
    return vertices


def starts_with_node(answer: Any, vertex_of: Mapping[Hashable, int]) -> bool:
    """Tell whether the first item is a node. A node may itself be a pair, as in a grid."""
    try:
        return answer[0] in vertex_of
    except (IndexError, TypeError):
        return False
