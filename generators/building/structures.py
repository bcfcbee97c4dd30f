"""What a generator may return, and how each kind is checked, relabelled and made a graph."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...core.clique_tree import CliqueTree, trusted_clique_tree
from ...core.conversion import Structure, is_convertible
from ...core.graph import Graph, relabelled
from ...core.instance import Instance
from ...core.kernels.arrays import IntArray, Offsets
from ...core.kernels.decorator import kernel
from ...core.kernels.subtrees import count_edges, offsets_of
from ...core.plugins.generators import Generator
from ...core.representation import trusted_representation
from ...core.resources import require_memory
from ...core.vertex_sets import VertexSets
from .randomness import Rng, Stream, below


class GeneratorError(RuntimeError):
    """A generator returned what it must not. This is the generator's fault, and not bad input."""


@dataclass(frozen=True)
class Draft:
    """A draw whose edges are counted, so that it can be discarded before anything is built."""

    n: int
    m: int
    build: Callable[[], Structure]


Drawn = Draft | Structure | Instance


def call(plugin: Generator, n: int, rng: Rng, arguments: Mapping[str, Any]) -> Drawn:
    """Draw once, and hold the generator to its type and its number of vertices."""
    result: object = plugin.function(n, rng, **arguments)
    if not isinstance(result, Drawn):
        if not is_convertible(result):
            raise GeneratorError(
                f"generator {plugin.name!r} returned {type(result).__name__}, "
                "not a Graph, CliqueTree, SubtreeRepresentation, Instance or networkx graph"
            )
        result = Instance(result)
    if result.n != n:
        raise GeneratorError(f"generator {plugin.name!r} gave {result.n} vertices for n={n}")
    return result


def renamed(structure: Structure, new_name: IntArray) -> Structure:
    """Rename each vertex v to `new_name[v]`."""
    if isinstance(structure, Graph):
        return relabelled(structure, new_name)
    if isinstance(structure, CliqueTree):
        offsets, members = structure.cliques.offsets, structure.cliques.members
        return trusted_clique_tree(structure.n, offsets, new_name.take(members), structure.parent)
    old = structure.subtrees
    sizes = np.empty(len(old), np.int64)
    sizes[new_name] = old.sizes
    offsets, nodes = offsets_of(sizes), np.empty(len(old.members), np.int32)
    _move_sets(old.offsets, old.members, offsets[new_name], nodes)
    return trusted_representation(structure.parent, VertexSets(offsets, nodes))


@kernel
def _move_sets(offsets: Offsets, members: IntArray, starts: Offsets, moved: IntArray) -> None:
    for index, start in enumerate(starts):
        for place, member in enumerate(members[offsets[index] : offsets[index + 1]]):
            moved[start + place] = member


def require_room_for(size: int, what: str) -> None:
    """Refuse sets with so many members in all, unless they fit with the copies that will follow."""
    require_memory(12 * size, f"{what} of size {size:,}")


def room_for(sizes: Offsets, what: str) -> tuple[Offsets, IntArray]:
    """Allocate sets of the given sizes, if they fit in memory."""
    offsets = offsets_of(sizes)
    require_room_for(int(offsets[-1]), what)
    return offsets, np.empty(offsets[-1], np.int32)


class Outline(NamedTuple):
    """Nodes in order of creation, each with `new` vertices and `inherited` ones of its parent's.

    The inherited ones will be uniform among the first `offered` vertices of the parent. That is
    all of them, unless the parent went on growing after the child was made.
    """

    parent: IntArray
    new: Offsets
    inherited: Offsets
    offered: Offsets

    @property
    def m(self) -> int:
        """The number of edges, which does not depend on which vertices are inherited."""
        return count_edges(self.new, self.inherited)

    def fill(self, stream: Stream) -> CliqueTree:
        """Choose the vertices, in time linear in the size of the tree."""
        offsets = _offsets(self.new, self.inherited)
        require_room_for(int(offsets[-1]), "a clique tree")
        members = np.empty(offsets[-1], np.int32)
        n = _fill(stream, self.parent, self.inherited, self.offered, offsets, members)
        return trusted_clique_tree(n, offsets, members, np.array(self.parent))

    def draft(self, n: int, stream: Stream) -> Draft:
        """Put off choosing the vertices until the draw is accepted."""
        return Draft(n, self.m, lambda: self.fill(stream))


@kernel
def _offsets(new: Offsets, inherited: Offsets) -> Offsets:
    offsets = np.zeros(len(new) + 1, np.int64)
    for node in range(len(new)):
        offsets[node + 1] = offsets[node] + new[node] + inherited[node]
    return offsets


@kernel
def _fill(
    stream: Stream,
    parent: IntArray,
    inherited: Offsets,
    offered: Offsets,
    offsets: Offsets,
    members: IntArray,
) -> int:
    made = 0
    for node in range(len(parent)):
        start, taken = np.uint64(offsets[node]), inherited[node]
        if taken:
            # Choose whichever are fewer, as `choose_front` does: those to take, or those to leave.
            pool, size = offsets[np.uint32(parent[node])], offered[node]
            left = size - taken
            for place in range(min(taken, left)):
                one = np.uint64(pool + place)
                other = one + np.uint64(below(stream, size - place))
                members[one], members[other] = members[other], members[one]
            source = np.uint64(pool if taken <= left else pool + left)
            for step in range(np.uint64(taken)):
                members[start + step] = members[source + step]
        for entry in range(start + np.uint64(taken), np.uint64(offsets[node + 1])):
            members[entry] = made
            made += 1
    return made
