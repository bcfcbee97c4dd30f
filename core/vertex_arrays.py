"""Named arrays with an entry for each vertex, such as weights."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

WEIGHTS = "weights"  # the array that files and node attributes give


@dataclass(frozen=True, eq=False)
class VertexArrays(Mapping[str, NDArray[Any]]):
    """Arrays by name. A faulty one raises only when it is used, since most problems need none.

    >>> arrays = VertexArrays({"weights": "vertex 2 has no weight"})
    >>> "weights" in arrays
    True
    >>> arrays["weights"]
    Traceback (most recent call last):
    chordalbench.core.errors.InputError: vertex 2 has no weight
    """

    entries: Mapping[str, NDArray[Any] | str]  # an array, or why it cannot be used

    def moved(self, new_name: NDArray[np.int32]) -> VertexArrays:
        """Move the entry of each vertex v to the place `new_name[v]`."""
        if not self.entries:
            return self
        old_name = np.empty(len(new_name), np.intp)
        old_name[new_name] = np.arange(len(new_name))
        return VertexArrays(
            {
                name: entry if isinstance(entry, str) else entry[old_name]
                for name, entry in self.entries.items()
            }
        )

    def __getitem__(self, name: str) -> NDArray[Any]:
        if isinstance(entry := self.entries[name], str):
            raise InputError(entry)
        view = entry.view()
        view.flags.writeable = False
        return view

    def __contains__(self, name: object) -> bool:
        return name in self.entries

    def __iter__(self) -> Iterator[str]:
        return iter(self.entries)

    def __len__(self) -> int:
        return len(self.entries)

    def __repr__(self) -> str:
        return repr(self.entries)


def exact_array(values: Any) -> NDArray[Any]:
    """Make an array without rounding a large integer, as NumPy alone would.

    >>> exact_array([2**63 + 1, -1]).tolist()
    [9223372036854775809, -1]
    """
    array = np.asarray(values)
    may_be_rounded = array.dtype.kind == "f" and array.size and isinstance(values, Sequence)
    if may_be_rounded and all(isinstance(value, int | np.integer) for value in values):
        return np.array([int(value) for value in values], object)
    return array


def require_entry_for_each(array: NDArray[Any], n: int, what: str) -> None:
    """Refuse an array that does not have an entry for each of n vertices."""
    if array.shape[:1] != (n,):
        raise InputError(
            f"{what} must have an entry for each of {n:,} vertices, but its shape is {array.shape}"
        )
