"""Following each cell through a range of commits, by comparing each commit with the one before."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np

from ..stats.changes import CellChange, CellKey, Comparison, nothing_compared
from .checkout import Commit
from .commits import Skip, nothing_measured

# What a cost counts for beside a ratio that was measured in turns. A cost has the machine's drift
# in it, while the errors of a chain of ratios add up.
_COST_WEIGHT = 0.15


@dataclass(frozen=True)
class Link:
    """Two measured commits that follow each other."""

    base: Commit
    new: Commit
    commits: int  # after the base, up to the new one
    comparison: Comparison


@dataclass(frozen=True)
class Point:
    """A cell at a commit."""

    commit: Commit
    cost: float | None  # None where it fails
    value: float | None
    change: CellChange | None  # since the commit before


@dataclass(frozen=True)
class History:
    """What became of each cell in a range of commits."""

    links: Sequence[Link]
    skipped: Sequence[Skip]
    length: int  # of the range, of which the links may be a sample

    @cached_property
    def commits(self) -> list[Commit]:
        """Those that were measured, from the oldest."""
        return list(dict.fromkeys(each for link in self.links for each in (link.base, link.new)))

    def changes(self) -> Iterator[tuple[Link, CellChange]]:
        """Give every cell of every link."""
        return ((link, cell) for link in self.links for cell in link.comparison.cells)

    def steps(self) -> list[tuple[Link, CellChange]]:
        """List where a cell clearly changed."""
        return [(link, cell) for link, cell in self.changes() if cell.is_step]

    @cached_property
    def points(self) -> dict[CellKey, list[Point]]:
        """Each cell at each commit that has it."""
        by_cell: dict[CellKey, list[tuple[Link, CellChange]]] = {}
        for link, cell in self.changes():
            by_cell.setdefault(cell.key, []).append((link, cell))
        return {key: _points(changes) for key, changes in by_cell.items()}


def even_sample(commits: Sequence[Commit], depth: int, most: int) -> list[Commit]:
    """Choose both ends, and every 2nd, 4th, 8th … commit between them.

    They are counted from the start of the repository, where the first has this `depth`. So a range
    that has moved or grown keeps the commits that were measured.

    >>> even_sample(range(3, 21), depth=3, most=6), even_sample(range(5, 23), depth=5, most=6)
    ([3, 4, 8, 12, 16, 20], [5, 8, 12, 16, 20, 22])
    """
    for power in count():
        inner = [each for at, each in enumerate(commits[1:-1], depth + 1) if at % 2**power == 0]
        if len(inner) + 2 <= most:
            break
    return [commits[0], *inner, commits[-1]]


def follow(
    commits: Sequence[Commit],
    sample: Sequence[Commit],
    compare: Callable[[Commit, Commit], Comparison | Skip],
) -> History:
    """Compare each commit of a sample with the last one before it that could be measured."""
    links, skipped, base = [], [], sample[0]
    for new in sample[1:]:
        found = compare(base, new)
        if isinstance(found, Comparison):
            links.append(Link(base, new, commits.index(new) - commits.index(base), found))
        else:
            skipped.append(found)
        if isinstance(found, Comparison) or found.commit == base:
            base = new
    if not links:
        raise nothing_measured(skipped)
    history = History(links, skipped, len(commits))
    if not any(cell.compared or cell.is_step for _, cell in history.changes()):
        raise nothing_compared(["no call ended in time"], links[-1].comparison.cells)
    return history


def _points(changes: Sequence[tuple[Link, CellChange]]) -> list[Point]:
    """Fit a cost to each commit, by least squares over the logarithms of the ratios and costs."""
    commits = list(dict.fromkeys(each for link, _ in changes for each in (link.base, link.new)))
    unit = dict(zip(commits, np.eye(len(commits)), strict=True))
    equations, measured = [(np.zeros(len(commits)), 0.0)], set()
    values: dict[Commit, float] = {}
    for link, cell in changes:
        ends = link.base, link.new
        costs: Sequence[float] = (0.0, 0.0)
        if cell.costs:
            costs = cell.costs
            equations.append((unit[link.new] - unit[link.base], math.log(costs[1] / costs[0])))
        elif cell.failure:
            costs = cell.failure.base.cost, cell.failure.new.cost
        for commit, cost in zip(ends, costs, strict=True):
            if cost:
                measured.add(commit)
                equations.append((_COST_WEIGHT * unit[commit], _COST_WEIGHT * math.log(cost)))
        if cell.values:
            values |= {link.base: cell.values.base, link.new: cell.values.new}
    rows, logs = zip(*equations, strict=True)
    fitted = np.exp(np.linalg.lstsq(np.array(rows), np.array(logs), rcond=None)[0]).tolist()
    arriving = {link.new: cell for link, cell in changes}
    return [
        Point(
            commit, cost if commit in measured else None, values.get(commit), arriving.get(commit)
        )
        for commit, cost in zip(commits, fitted, strict=True)
    ]
