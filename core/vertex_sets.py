"""Many sets of vertices in two flat arrays, the form that kernels read and write."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import overload

import numpy as np

from .kernels.arrays import IntArray, Offsets, read_only


class VertexSets(Sequence[IntArray]):
    """A read-only sequence whose item i is ``members[offsets[i]:offsets[i + 1]]``.

    >>> sets = VertexSets(np.array([0, 2, 3]), np.array([0, 1, 2], np.int32))
    >>> [vertices.tolist() for vertices in sets], sets.sizes.tolist()
    ([[0, 1], [2]], [2, 1])
    """

    __slots__ = ("members", "offsets")

    def __init__(self, offsets: Offsets, members: IntArray) -> None:
        self.offsets = read_only(offsets)
        self.members = read_only(members)

    @property
    def sizes(self) -> Offsets:
        """The size of each set."""
        return np.diff(self.offsets)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @overload
    def __getitem__(self, index: int) -> IntArray: ...
    @overload
    def __getitem__(self, index: slice) -> list[IntArray]: ...
    def __getitem__(self, index: int | slice) -> IntArray | list[IntArray]:
        chosen = range(len(self))[index]
        if isinstance(chosen, range):
            return [self[place] for place in chosen]
        return self.members[self.offsets[chosen] : self.offsets[chosen + 1]]

    def __iter__(self) -> Iterator[IntArray]:
        return (self.members[start:stop] for start, stop in pairwise(self.offsets.tolist()))

    def __repr__(self) -> str:
        shown = [str(vertices) for vertices in self[:6]] + ["…"] * (len(self) > 6)
        return f"VertexSets({', '.join(shown)})"
