"""A range of commits: the history of each cell in it, and the commit behind a regression."""

import hashlib
import math
import os
import shutil
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import count
from pathlib import Path
from typing import Protocol

import msgspec
import numpy as np

from ...core.errors import InputError
from ...core.io import graph_files
from ...core.io.atomic import atomic_write
from ...core.plugins.dependencies import modules_named, own_files
from ...core.plugins.loading import is_plugin_file
from ...core.plugins.sources import program_files, sources_on_disk
from ..results.environment import machine_name, versions
from ..stats.changes import CellChange, CellKey, Comparison, nothing_compared
from ..suite.definition import Suite
from ..worker.cleanup import Scratch
from ..worker.config import own_variables
from ..worker.protocol import AccidentError
from . import boot, checkout
from .checkout import Commit
from .gate import Gate
from .pairing import plan_loan
from .proof import WrongCodeError, changed_meanwhile
from .versions import Repository, UnusableError, Version, build, installed_folders, program_paths

_TREES_KEPT = 4

# What a cost counts for beside a ratio that was measured in turns. A cost has the machine's drift
# in it, while the errors of a chain of ratios add up.
_COST_WEIGHT = 0.15


@dataclass(frozen=True)
class Skip:
    """A commit that cannot be measured."""

    commit: Commit
    cause: str


class Compare(Protocol):
    """Compares two commits, on all cells or only on some. `screen` is as for `StopRule`."""

    def __call__(
        self, base: Commit, new: Commit, only: Collection[CellKey] = (), *, screen: bool
    ) -> Comparison | Skip:
        """Give the comparison, or the one of the two that cannot be measured."""


class CommitRange:
    """The commits of ``OLD..NEW``, with OLD. Each is exported and built when it is needed."""

    def __init__(self, span: str, gate: Gate, scratch: Scratch) -> None:
        self._gate, self._scratch, self._repository = gate, scratch, Repository(scratch.path)
        self.root = self._repository.root
        self.commits, self.warnings = checkout.commits_in(self.root, span)
        installed_folders(str(self.root), gate.suite)  # which refuses one outside the repository
        last = self._repository.export(self.commits[-1].id, self.commits[-1].label)
        assert last.tree is not None
        self._lenders = [*last.lenders, last.tree]
        self._built: dict[Commit, Version] = {}  # the one that was used last is last

    def compare(
        self, base: Commit, new: Commit, only: Collection[CellKey] = (), *, screen: bool
    ) -> Comparison | Skip:
        """Give the comparison, or the one of the two that cannot be measured."""
        gate = replace(self._gate, stop_rule=replace(self._gate.stop_rule, screen=screen))
        try:
            return gate.compare(self._version(base), self._version(new), only)
        except (AccidentError, WrongCodeError):
            raise
        except UnusableError as error:
            return Skip(base if error.version.commit == base.id else new, error.cause)
        except InputError as error:
            # The suite may name what only later commits have. If they refuse it too, it is wrong.
            if self._last_refusal:
                raise self._last_refusal from None
            return Skip(base if new == self.commits[-1] else new, str(error))

    def foreign_files(self, commit: Commit) -> dict[str, Path]:
        """List the code that a commit runs but does not hold, by names that stay the same."""
        suite, has = self._gate.suite, checkout.paths_in(self.root, commit.id).__contains__
        outside = (file for file in _code_of(suite) if not boot.is_in(str(file), str(self.root)))
        borrowed = plan_loan(suite, commit.id, has, self._lenders).files
        return {str(file): file for file in outside} | dict(borrowed)

    @cached_property
    def _last_refusal(self) -> InputError | None:
        try:
            self._gate.check(self._version(self.commits[-1]))
        except InputError as error:
            return None if isinstance(error, UnusableError) else error
        return None

    def _version(self, commit: Commit) -> Version:
        if (version := self._built.pop(commit, None)) is None:
            export = self._repository.export(commit.id, commit.label)
            export = replace(export, lenders=self._lenders)
            try:
                version = build(export, self._gate.suite, self._gate.watcher, self._scratch)
            except UnusableError:
                shutil.rmtree(export.folder, ignore_errors=True)
                raise
        self._built[commit] = version
        if len(self._built) > _TREES_KEPT:
            shutil.rmtree(self._built.pop(next(iter(self._built))).folder, ignore_errors=True)
        return version


def _code_of(suite: Suite) -> set[Path]:
    """Find the files of a suite's plugins and programs, and of the modules that those import."""
    modules = list(modules_named(name for name in suite.plugins if not is_plugin_file(name)))
    files = own_files(modules) | {Path(module.file) for module in modules}
    commands = [[name] for name in suite.plugins if is_plugin_file(name)]
    for table in suite.program:
        if paths := program_paths(table):
            name = str(table["command"][0])
            on_path = shutil.which(name) if Path(name).name == name else None
            commands.append([on_path or paths[0], *paths[1:]])
    for command in commands:
        if named := [Path(word) for word in command if os.path.isfile(word)]:  # noqa: PTH113 (it never raises)
            files |= program_files(*named)
    return files


def _nothing_measured(skipped: Collection[Skip]) -> InputError:
    """Make the error for a range in which no two commits could be compared."""
    *_, last = skipped
    return InputError(f"no two commits could be compared; at {last.commit.label}, {last.cause}")


class Store:
    """Keeps the comparisons of a history on disk, a file for each.

    `foreign_files` is as in `CommitRange`. With the settings, it makes up the key of a comparison.
    """

    def __init__(
        self,
        folder: Path | None,
        gate: Gate,
        compare: Compare,
        foreign_files: Callable[[Commit], Mapping[str, Path]],
    ) -> None:
        caches = os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser()
        graphs = [file for pattern in gate.suite.graphs for file in graph_files(pattern)]
        self._graphs = sources_on_disk(graphs)
        settings = gate.suite.to_mapping(), gate.rules, gate.stop_rule, gate.jobs, own_variables()
        key = _digest(Path.cwd(), machine_name(), versions(), settings, self._graphs.on_disk)
        self.folder = (folder or Path(caches, "chordalbench", "history")) / key
        self._compare, self._foreign_files = compare, cache(foreign_files)
        self._digests: dict[Path, str] = {}  # of each foreign file, when it was first used
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            cause = f"cannot keep results in {self.folder.parent}: {error.strerror}"
            raise InputError(f"{cause}; name another folder with --store") from None

    def compare(
        self, base: Commit, new: Commit, only: Collection[CellKey] = (), *, screen: bool = True
    ) -> Comparison | Skip:
        """Give a stored comparison, or else measure it and store it at once.

        A skip is not kept, since its cause may be outside the commit.
        """
        foreign = {**self._foreign_files(base), **self._foreign_files(new)}
        self._digests = sources_on_disk(foreign.values()).on_disk | self._digests
        code = {name: self._digests[path] for name, path in sorted(foreign.items())}
        file = self.folder / f"{base.id}-{new.id}-{_digest(code, only, screen)}.json"
        with suppress(OSError, msgspec.DecodeError):
            return msgspec.json.decode(file.read_bytes(), type=Comparison)
        found = self._compare(base, new, only, screen=screen)
        if isinstance(found, Skip):
            return found
        if doubted := [cell.key for cell in found.cells if _may_be_accident(cell)]:
            again = self._compare(base, new, doubted, screen=screen)
            if isinstance(again, Skip):
                return found
            repeated = {cell.key: cell for cell in again.cells if cell.key in doubted}
            found = replace(found, cells=[repeated.get(cell.key, cell) for cell in found.cells])
        inputs = replace(self._graphs, on_disk=self._graphs.on_disk | self._digests)
        if changed := inputs.changed_file():
            raise changed_meanwhile(changed)
        with suppress(UnicodeError, OverflowError), atomic_write(file, overwrite=True) as stream:
            stream.write(msgspec.json.encode(found))
        return found


def _may_be_accident(cell: CellChange) -> bool:
    """Tell whether a cell has a crash, or a limit that only one version has met."""
    statuses = {cell.failure.base.status, cell.failure.new.status} if cell.failure else set()
    return "error" in statuses or (len(statuses) > 1 and bool(statuses & {"timeout", "memory"}))


def _digest(*values: object) -> str:
    return hashlib.sha256(ascii(values).encode()).hexdigest()[:16]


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
        raise _nothing_measured(skipped)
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
    """Fit a cost to each commit, by least squares over the logarithms of the ratios and costs."""
    commits = list(dict.fromkeys(end for link, _ in changes for end in (link.base, link.new)))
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
    arriving: dict[Commit, CellChange] = {}
    for link, cell in changes:  # a mended commit has two links
        if cell.is_step or link.new not in arriving:
            arriving[link.new] = cell
    return [
        CellAtCommit(
            commit, cost if commit in measured else None, values.get(commit), arriving.get(commit)
        )
        for commit, cost in zip(commits, fitted, strict=True)
    ]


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
            raise _nothing_measured(skipped)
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
