"""Finding the commit behind a regression."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ...core.errors import InputError
from ..stats.changes import CellChange, CellKey, Comparison
from ..stats.decisions import nothing_compared
from .checkout import Commit
from .ranges import Compare, Skip, nothing_measured


@dataclass(frozen=True)
class Bisection:
    """What a bisection has found."""

    whole: Comparison  # of the first and the last commit that could be measured
    skipped: Sequence[Skip]
    suspects: Sequence[Commit] = ()  # one is the first that fails; several if some were skipped
    cells: Sequence[CellChange] = ()  # that fail at the last suspect, against the first commit
    step: Comparison | None = None  # of the commit before the suspects and the last of them
    warnings: Sequence[str] = ()  # about the range

    @property
    def confirmed(self) -> bool:
        """Whether the step by itself is a clear change for the worse."""
        cells = self.step.cells if self.step else ()
        return any(c.regression or (c.ratio and c.ratio.differs and c.ratio.low > 1) for c in cells)


def bisect(commits: Sequence[Commit], compare: Compare) -> Bisection:
    """Halve a range until the first commit is left that fails the gate against the oldest one."""
    left, skipped = list(commits), []
    while isinstance(whole := compare(left[0], left[-1], screen=False), Skip):
        skipped.append(whole)
        left.remove(whole.commit)
        if len(left) < 2:
            raise nothing_measured(skipped)
    if not any(cell.compared for cell in whole.cells):
        raise nothing_compared(["no call ended in time at both commits"], whole.cells)
    failing = {cell.key: cell for cell in whole.cells if cell.regression}
    if not failing and skipped:
        commit, cause = skipped[0].commit, skipped[0].cause
        raise InputError(
            f"nothing regressed from {whole.base} to {whole.new}, but the "
            f"{'start' if commit == commits[0] else 'end'} of the range could not be measured: "
            f"at {commit.label}, {cause}"
        )
    if not failing:
        return Bisection(whole, skipped)
    oldest = left[0]
    while len(left) > 2:  # its first commit passes, and its last one fails
        middle = left[half := len(left) // 2]
        found = _failing(middle, compare(oldest, middle, list(failing), screen=True), failing)
        if isinstance(found, Skip):
            skipped.append(found)
            del left[half]
        elif found:
            left, failing = left[: half + 1], found
        else:
            left = left[half:]
    good, bad = left
    step = compare(good, bad, list(failing), screen=False)
    suspects = commits[commits.index(good) + 1 : commits.index(bad) + 1]
    found_step = None if isinstance(step, Skip) else step
    return Bisection(whole, skipped, suspects, list(failing.values()), found_step)


def _failing(
    commit: Commit, comparison: Comparison | Skip, sought: Mapping[CellKey, CellChange]
) -> dict[CellKey, CellChange] | Skip:
    """Pick the cells that fail. One that is broken here cannot tell whether it is slower."""
    if isinstance(comparison, Skip):
        return replace(comparison, commit=commit)
    cells = {
        cell.key: cell
        for cell in comparison.cells
        if cell.change != "broken" or sought[cell.key].change == "broken"
    }
    threshold = comparison.rules.threshold
    found = {key: c for key, c in cells.items() if c.regression or c.is_suspicious(threshold)}
    untold = [key for key in sought if key not in cells or not cells[key].compared]
    return Skip(commit, f"{untold[0]} fails or is missing") if untold and not found else found
