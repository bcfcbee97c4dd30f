"""Following each cell through a range of commits."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np

from ..stats.changes import CellChange, CellKey, Comparison
from ..stats.decisions import nothing_compared
from .checkout import Commit
from .ranges import Compare, Skip, nothing_measured

# What a cost counts for beside a ratio that was measured in turns. A cost has the machine's drift
# in it, while the errors of a chain of ratios add up.
_COST_WEIGHT = 0.15


@dataclass(frozen=True)
class Link:
    """Two commits that were compared, with no measured one between them at which the cell works."""

    base: Commit
    new: Commit
    commits: int  # after the base, up to the new one
    comparison: Comparison


@dataclass(frozen=True)
class CellAtCommit:
    """A cell at a commit."""

    commit: Commit
    cost: float | None  # None where it fails
    value: float | None
    change: CellChange | None  # since the commit before
    peak_bytes: int | None = None


@dataclass(frozen=True)
class History:
    """What became of each cell in a range of commits."""

    links: Sequence[Link]
    skipped: Sequence[Skip]
    span: Sequence[Commit]  # the whole range, of which the links may be a sample
    warnings: Sequence[str] = ()  # about the range

    @cached_property
    def commits(self) -> list[Commit]:
        """Those that were measured, from the oldest."""
        return list(dict.fromkeys(end for link in self.links for end in (link.base, link.new)))

    @property
    def gaps(self) -> list[tuple[Commit, Commit]]:
        """The stretches of the range that no link covers, each with its first and last commit."""
        gaps, reached = [], self.span[0]
        for link in self.links:
            if self.span.index(link.base) > self.span.index(reached):
                gaps.append((reached, link.base))
            reached = link.new
        return gaps if reached == self.span[-1] else [*gaps, (reached, self.span[-1])]

    def changes(self) -> Iterator[tuple[Link, CellChange]]:
        """Give every cell of every link."""
        return ((link, cell) for link in self.links for cell in link.comparison.cells)

    def steps(self) -> list[tuple[Link, CellChange]]:
        """List where a cell clearly changed."""
        return [(link, cell) for link, cell in self.changes() if cell.is_step]

    @cached_property
    def points(self) -> dict[CellKey, list[CellAtCommit]]:
        """Each cell at each commit that has it."""
        by_cell: dict[CellKey, list[tuple[Link, CellChange]]] = {}
        for link, cell in self.changes():
            by_cell.setdefault(cell.key, []).append((link, cell))
        return {key: _points(changes) for key, changes in by_cell.items()}


def has_memory_step(points: Sequence[CellAtCommit]) -> bool:
    """Tell whether a cell's peak memory has clearly changed at any commit."""
    changes = (point.change for point in points if point.change)
    return any(change.more_memory or change.less_memory for change in changes)


def even_sample(commits: Sequence[Commit], depth: int, most: int) -> list[Commit]:
    """Choose both ends, and every 2nd, 4th, 8th … commit between them.

    They are counted from the start of the repository, where the first has this `depth`. So a range
    that has moved or grown keeps the commits that were measured.

    >>> even_sample(range(3, 21), depth=3, most=6), even_sample(range(5, 23), depth=5, most=6)
    ([3, 4, 8, 12, 16, 20], [5, 8, 12, 16, 20, 22])
    """
    for power in count():
        numbered = enumerate(commits[1:-1], depth + 1)
        inner = [commit for number, commit in numbered if number % 2**power == 0]
        if len(inner) + 2 <= most:
            break
    return [commits[0], *inner, commits[-1]]


def follow(commits: Sequence[Commit], sample: Sequence[Commit], compare: Compare) -> History:
    """Compare each commit of a sample with the last one before it that could be measured.

    A cell that works again is also compared with the last commit at which it worked.
    """

    def link(base: Commit, new: Commit, comparison: Comparison) -> Link:
        return Link(base, new, commits.index(new) - commits.index(base), comparison)

    links, skipped, base = [], [], sample[0]
    last_right: dict[CellKey, Commit] = {}
    for new in sample[1:]:
        found = compare(base, new, screen=True)
        if isinstance(found, Skip):
            skipped.append(found)
            base = new if found.commit == base else base
            continue
        links.append(link(base, new, found))
        right_before, right_now = _right_cells(found)
        last_right |= dict.fromkeys(right_before, base)
        returned = [key for key in last_right if key.algorithm in found.added]
        mended = [key for key in (*right_now, *returned) if last_right.get(key, base) != base]
        for earlier in dict.fromkeys(last_right[key] for key in mended):
            keys = [key for key in mended if last_right[key] == earlier]
            if isinstance(across := compare(earlier, new, keys, screen=True), Comparison):
                links.append(link(earlier, new, across))
        last_right |= dict.fromkeys((*right_now, *returned), new)
        base = new
    if not links:
        raise nothing_measured(skipped)
    history = History(links, skipped, commits)
    if not any(cell.compared or cell.is_step for _, cell in history.changes()):
        raise nothing_compared(["no call ended in time"], links[-1].comparison.cells)
    return history


def _right_cells(comparison: Comparison) -> tuple[list[CellKey], list[CellKey]]:
    """List the cells that did not fail at the base, and those that do not fail now."""
    cells = comparison.cells
    return (
        [cell.key for cell in cells if not cell.failure or cell.failure.base.status == "ok"],
        [cell.key for cell in cells if not cell.failure or cell.failure.new.status == "ok"],
    )


def _points(changes: Sequence[tuple[Link, CellChange]]) -> list[CellAtCommit]:
    """Give one cell at each commit of its links."""
    values: dict[Commit, float] = {}
    peaks: dict[Commit, int] = {}
    arriving: dict[Commit, CellChange] = {}
    for link, cell in changes:
        if cell.values:
            values |= {link.base: cell.values.base, link.new: cell.values.new}
        if cell.peak_bytes:
            peaks |= zip((link.base, link.new), cell.peak_bytes, strict=True)
        if cell.is_step or link.new not in arriving:  # a mended commit has two links
            arriving[link.new] = cell
    return [
        CellAtCommit(commit, cost, values.get(commit), arriving.get(commit), peaks.get(commit))
        for commit, cost in _fitted_costs(changes).items()
    ]


def _fitted_costs(changes: Sequence[tuple[Link, CellChange]]) -> dict[Commit, float | None]:
    """Fit a cost to each commit, by least squares over the logarithms of the ratios and costs."""
    commits = list(dict.fromkeys(end for link, _ in changes for end in (link.base, link.new)))
    unit = dict(zip(commits, np.eye(len(commits)), strict=True))
    equations, measured = [(np.zeros(len(commits)), 0.0)], set()
    for link, cell in changes:
        costs: Sequence[float] = (0.0, 0.0)
        if cell.costs:
            costs = cell.costs
            equations.append((unit[link.new] - unit[link.base], math.log(costs[1] / costs[0])))
        elif cell.failure:
            costs = cell.failure.base.cost, cell.failure.new.cost
        for commit, cost in zip((link.base, link.new), costs, strict=True):
            if cost:
                measured.add(commit)
                equations.append((_COST_WEIGHT * unit[commit], _COST_WEIGHT * math.log(cost)))
    rows, logs = zip(*equations, strict=True)
    fitted = np.exp(np.linalg.lstsq(np.array(rows), np.array(logs), rcond=None)[0]).tolist()
    return {it: cost if it in measured else None for it, cost in zip(commits, fitted, strict=True)}
