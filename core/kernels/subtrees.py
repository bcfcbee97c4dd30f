"""Rooted trees as parent arrays, and families of their subtrees. Everything is in linear time."""

import numpy as np

from ..errors import InputError
from ..vertex_sets import VertexSets
from .arrays import MAX_VERTICES, IntArray, Offsets, as_integers, read_only
from .decorator import kernel
from .intrinsics import prefetch


def checked_parents(values: object) -> IntArray:
    """Copy a parent array from outside, if it is one tree with -1 at its root."""
    parent = as_integers(values, "parent")
    if parent.ndim != 1:
        raise InputError("parent must be a flat array, with an entry for each node")
    if len(stray := parent[(parent < -1) | (parent >= len(parent))]):
        raise InputError(f"parent: {stray[0]} is not a node of a tree on {len(parent)} nodes")
    if len(parent) and (roots := np.count_nonzero(parent == -1)) != 1:
        raise InputError(f"parent must be -1 at exactly one root, not at {roots}")
    checked = read_only(parent.astype(np.int32))
    if len(top_down_order(checked)) < len(checked):
        raise InputError("parent must be a tree, but it has a cycle")
    return checked


def checked_sets(sets: object, what: str) -> VertexSets:
    """Copy non-empty sets of non-negative numbers from outside."""
    if isinstance(sets, VertexSets):
        offsets: Offsets = as_integers(sets.offsets, what).astype(np.int64)
        sizes = offsets[1:] - offsets[:-1]
        members = as_integers(sets.members, what)
    else:
        try:
            parts = [as_integers(part, f"each {what}") for part in sets]  # type: ignore[attr-defined]
        except TypeError:
            raise InputError(f"the {what}s must be a collection of sets of integers") from None
        if any(part.ndim != 1 for part in parts):
            raise InputError(f"each {what} must be a flat collection of integers")
        sizes = np.array([len(part) for part in parts], np.int64)
        members = np.concatenate([np.zeros(0, np.int64), *parts], dtype=np.int64, casting="unsafe")
    if members.ndim != 1 or sizes.ndim != 1 or sizes.sum() != len(members):
        raise InputError(f"the offsets of the {what}s do not match their members")
    if (sizes <= 0).any():
        raise InputError(f"{what} {np.argmax(sizes <= 0)} is empty")
    if len(stray := members[(members < 0) | (members >= MAX_VERTICES)]):
        raise InputError(f"a {what} holds {stray[0]}, which is out of range")
    return VertexSets(offsets_of(sizes), members.astype(np.int32))


@kernel
def span(offsets: Offsets, index: int | np.uint32) -> range:
    """Return the entries of one set. A slice would cost more than a short set does."""
    at = np.uint64(index)
    return range(np.uint64(offsets[at]), np.uint64(offsets[at + np.uint64(1)]))


def offsets_of(sizes: Offsets) -> Offsets:
    """Return where each of some consecutive sets starts, and where the last one ends."""
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.add.accumulate(sizes, dtype=np.int64, out=offsets[1:])
    return offsets


def tally(values: IntArray, length: int) -> Offsets:
    """Count each of 0 … length − 1. `np.bincount` would first copy the values to 64 bits."""
    counts = np.zeros(length, np.int64)
    _tally(read_only(values.view()), counts)
    return counts


@kernel
def _tally(values: IntArray, counts: Offsets) -> None:
    for value in values:
        counts[np.uint32(value)] += 1


def transposed(sets: VertexSets, length: int) -> VertexSets:
    """List, for each of 0 … length − 1, the sets that hold it, ascending."""
    offsets = offsets_of(tally(sets.members, length))
    holders = np.empty(len(sets.members), np.int32)
    _transpose(sets.offsets, sets.members, offsets.copy(), holders)
    return VertexSets(offsets, holders)


@kernel
def _transpose(offsets: Offsets, members: IntArray, cursor: Offsets, holders: IntArray) -> None:
    for holder in range(len(offsets) - 1):
        for entry in span(offsets, holder):
            if entry + np.uint64(32) < np.uint64(len(members)):  # ask early for random places
                prefetch(cursor, members[entry + np.uint64(32)])
                prefetch(holders, cursor[np.uint32(members[entry + np.uint64(16)])])
            member = np.uint32(members[entry])
            holders[np.uint64(cursor[member])] = holder
            cursor[member] += 1


def top_nodes(parent: IntArray, subtrees: VertexSets) -> IntArray:
    """Find each subtree's node nearest the root: -1 if it is not connected or repeats a node."""
    top = np.empty(len(subtrees), np.int32)
    holder = np.full(len(parent) + 1, -1, np.int32)  # the spare last entry is the root's parent
    _find_tops(parent, subtrees.offsets, subtrees.members, holder, top)
    return top


@kernel
def _find_tops(
    parent: IntArray, offsets: Offsets, nodes: IntArray, holder: IntArray, top: IntArray
) -> None:
    for vertex in range(len(top)):
        repeats = pieces = highest = 0
        for entry in span(offsets, vertex):
            repeats += holder[np.uint32(nodes[entry])] == vertex
            holder[np.uint32(nodes[entry])] = vertex
        for entry in span(offsets, vertex):
            is_top = holder[parent[np.uint32(nodes[entry])]] != vertex
            pieces, highest = pieces + is_top, highest + is_top * nodes[entry]
        top[vertex] = highest if pieces == 1 and not repeats else -1


def top_down_order(parent: IntArray) -> IntArray:
    """List the nodes that lead to the root, each after its parent."""
    if _is_top_down(read_only(parent.view())):
        return np.arange(len(parent), dtype=np.int32)
    # Pointer doubling: after round r, `above` is the ancestor 2^r steps up, or the spare entry.
    above = np.append(parent, np.int32(-1))
    depth = (above >= 0).astype(np.int64)
    for _ in range(len(parent).bit_length()):
        depth += depth[above]
        above = above[above]
    rooted = np.flatnonzero(above[:-1] < 0)
    return rooted[np.argsort(depth[rooted], kind="stable")].astype(np.int32)


@kernel
def _is_top_down(parent: IntArray) -> bool:
    late = 0
    for node in range(len(parent)):
        late += parent[node] >= node
    return late == 0


@kernel
def count_edges(new: Offsets, inherited: Offsets) -> int:
    """Count edges from each node's numbers of new vertices and of those that its parent has too."""
    edges = 0
    for node in range(len(new)):
        edges += new[node] * inherited[node] + new[node] * (new[node] - 1) // 2
    return edges
