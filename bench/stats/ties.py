"""The one decision of "tied or worse", from which every table and figure takes its winners."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

Graphs = NDArray[np.intp]  # instances, by their numbers in `Study`
Numbers = NDArray[np.float64]
ContestKey = tuple[str, str, str]  # a site, a problem, and what its algorithms are given


class Differences(NamedTuple):
    """How far one algorithm is behind another on each instance."""

    behind: Numbers  # NaN where they cannot be compared
    variances: Numbers | None  # of the noise in each difference; None if it was not measured
    freedom: float = 0.0  # the degrees of freedom behind the variances


class Contest(Protocol):
    """The algorithms of one problem at one site, compared by a cost or by their answers."""

    def ranks(self, names: Iterable[str], graphs: Graphs) -> dict[str, int]:
        """Rank those of the algorithms that can be ranked on these instances, best first."""

    def differences(self, algorithm: str, base: str, graphs: Graphs) -> Differences:
        """Tell how far an algorithm is behind another on each of these instances."""


def shared_ranks(order: Sequence[str], is_worse: Callable[[str, str], bool]) -> dict[str, int]:
    """Rank algorithms that are in order, best first.

    Each shares the rank above, unless it is worse than one of those that have it.

    >>> cost = {"a": 100, "b": 108, "c": 116}
    >>> shared_ranks("abc", lambda one, other: cost[one] > 1.1 * cost[other])
    {'a': 1, 'b': 1, 'c': 3}
    """
    ranks: dict[str, int] = {}
    first = 0  # the position of the first that has the current rank
    for position, name in enumerate(order):
        if any(is_worse(name, other) for other in order[first:position]):
            first = position
        ranks[name] = first + 1
    return ranks


def winners(ranks: dict[str, int]) -> set[str]:
    """Name those that have the first rank."""
    return {name for name, rank in ranks.items() if rank == 1}


@np.errstate(invalid="ignore")
def is_twice_as_bad(best_calls: Numbers, rivals_worst_calls: Numbers) -> bool:
    """Tell whether, on every instance, each call is at least twice as bad as each of a rival.

    That is worse, however wide the margin of the noise is. Less is better here, so values of which
    more is better must be negated.

    >>> is_twice_as_bad(np.array([20, -5]), np.array([10, -10]))
    True
    """
    apart = best_calls - rivals_worst_calls
    smaller = np.minimum(np.abs(best_calls), np.abs(rivals_worst_calls))
    return bool(len(apart) and ((apart > 0) & (apart >= smaller)).all())


def positions(known: Graphs, graphs: Graphs) -> NDArray[np.intp]:
    """Find instances among the `known` ones, which are sorted. Others are left out."""
    if not len(known):
        return known
    places = np.minimum(np.searchsorted(known, graphs), len(known) - 1)
    return np.asarray(places[known[places] == graphs])
