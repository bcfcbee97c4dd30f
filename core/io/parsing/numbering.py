"""From the names in a file to vertices: whole numbers ascend, and words keep their order."""

import re
from collections.abc import Hashable, Sequence
from decimal import Decimal

import numpy as np

from ...kernels.arrays import Offsets
from .source import INTEGER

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
