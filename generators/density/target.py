"""A density or a mean degree, as the numbers of edges that meet it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

from ...core.errors import InputError

TOLERANCE = 0.05


class MissedTargetError(InputError):
    """No graph, or none that the generator draws, has the density or degree that was asked for."""


@dataclass(frozen=True)
class Target:
    """What a user asked of a graph on n vertices."""

    n: int
    measure: str  # "density" or "degree"
    value: float
    edges: int  # the nearest to the value
    window: range  # the numbers of edges within the tolerance

    def __str__(self) -> str:
        return f"{self.measure} {self.value:g} at n={self.n:,}"

    def show(self, *edges: int) -> str:
        """Give the span of some numbers of edges, in the measure that the user chose."""
        unit = _edges_per_unit(self.measure, self.n) or 1
        ends = (f"{float(f'{float(m / unit):.3g}'):g}" for m in (min(edges), max(edges)))
        return f"{self.measure} {' to '.join(dict.fromkeys(ends))}"

    def expressed_as(self, measure: str) -> float:
        """Return the value as a density or as a degree."""
        exact = Fraction(repr(self.value)) * _edges_per_unit(self.measure, self.n)
        unit = _edges_per_unit(measure, self.n)
        return float(exact / unit) if unit else self.value


def target_of(n: int, params: Mapping[str, Any]) -> Target | None:
    """Read the target among checked parameters, if there is one.

    >>> target_of(100, {"degree": 5.0}).window
    range(238, 263)
    """
    measure = next((key for key in ("density", "degree") if key in params), None)
    if measure is None:
        return None
    return _target(n, measure, params[measure], params.get("tolerance", TOLERANCE))


@lru_cache(typed=True)  # the exact fractions cost as much as a small graph does
def _target(n: int, measure: str, value: float, tolerance: float) -> Target:
    exact = Fraction(repr(value)) * _edges_per_unit(measure, n)
    slack = exact * Fraction(repr(tolerance))
    # The ends are left out where possible, so that a check in floating point always agrees.
    low, high = math.floor(exact - slack) + 1, math.ceil(exact + slack) - 1
    if low > high:
        low, high = math.ceil(exact - slack), math.floor(exact + slack)
    window = range(low, min(high, n * (n - 1) // 2) + 1)
    target = Target(n, measure, value, round(exact), window)
    if not window:
        nearest = " and ".join(target.show(m) for m in (math.floor(exact), math.ceil(exact)))
        raise MissedTargetError(
            f"no graph has {target} within tolerance {tolerance:g}; the nearest have {nearest}"
        )
    return target


def _edges_per_unit(measure: str, n: int) -> Fraction:
    return Fraction(n * (n - 1) if measure == "density" else n, 2)
