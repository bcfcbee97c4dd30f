"""A gate from end to end: plan what both versions get, measure it, and explain each regression."""

import os
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path

from ...core.errors import InputError
from ..results.environment import usable_cores
from ..stats.changes import CellChange, CellKey, Comparison, Rules
from ..stats.decisions import nothing_compared
from ..suite.definition import Suite
from ..worker.cleanup import Scratch
from ..worker.handle import Watcher
from .acceptance import accepting, require_matches, suite_edit
from .building import built_versions
from .catalogs import CommonPlugins, common_plugins
from .explaining import explained
from .loaded_code import LoadedCode, check_loaded_code
from .pairing import paired
from .planning import list_series
from .rounds import Evidence, PairedSeries, Round, StopRule, run_rounds
from .sampling import measure_round
from .versions import Version
from .workers import VersionWorkers


@dataclass(frozen=True)
class GatePlan:
    """What both versions will be given, and what is known of them before any round."""

    series: Sequence[PairedSeries]
    gaps: Sequence[str]  # why something is left out, each as a clause
    common: CommonPlugins
    loaded: LoadedCode


@dataclass(frozen=True)
class Gate:
    """Compares two versions on a suite."""

    suite: Suite
    rules: Rules
    stop_rule: StopRule
    watcher: Watcher
    jobs: int = 1  # pairs of processes at once
    accept: Sequence[str] = ()  # patterns of the algorithms that may change for the worse
    counterexamples: Path = Path("counterexamples")  # their folder

    def __post_init__(self) -> None:
        if (cores := self.suite.cores) is None:
            return
        if cores > 1 and self.suite.metric == "instructions":
            raise InputError(
                "a count of instructions does not depend on --cores; use --metric time"
            )
        if cores * self.jobs > (usable := max(int(usable_cores()), 1)):
            asked = f"--cores {cores}" + (f" with --jobs {self.jobs}" if self.jobs > 1 else "")
            raise InputError(
                f"{asked} needs {cores * self.jobs} cores, but only {usable} can be used"
            )

    def regress(self, ref: str | None, python: str | None) -> Comparison:
        """Compare the present code with a commit or an environment."""
        with built_versions(ref, python, self.suite, self.watcher) as (base, new):
            edit = suite_edit(self.suite, base)
            reasons = {**dict.fromkeys(self.accept, ""), **(edit.accept if edit else {})}
            comparison, planned = replace(self, accept=list(reasons))._compare(base, new)
        common, warnings = planned.common, list(comparison.warnings)
        if not any(cell.compared for cell in comparison.cells):
            causes = [*common.why_none, *common.warnings, *planned.gaps]
            causes.append("no call ended in time on both sides")
            error = nothing_compared(causes, comparison.cells)
            # A call that fails does not tell of a dependency or a submodule that the base lacks.
            lacks = () if common.warnings else base.warnings
            raise InputError("; ".join([str(error), *lacks]))
        if self.suite.accept and edit is None:
            warnings.append(
                "The suite's [accept] does not count, since it could never expire. It needs "
                "--base and a suite in the repository. Use --accept."
            )
        cells = [accepting(cell, reasons, common.algorithms) for cell in comparison.cells]
        return replace(comparison, cells=cells, warnings=warnings, suite=edit)

    def compare(self, base: Version, new: Version, only: Collection[CellKey] = ()) -> Comparison:
        """Measure two versions that are built, on all cells or only on some."""
        return self._compare(base, new, only)[0]

    def check(self, version: Version) -> None:
        """Raise `InputError` if the suite does not fit a version. Nothing is measured."""
        with (
            Scratch() as scratch,
            paired(version, version, self.suite) as versions,
            self._workers(versions) as pair,
        ):
            self._plan(pair, scratch.path)

    def _compare(
        self, base: Version, new: Version, only: Collection[CellKey] = ()
    ) -> tuple[Comparison, GatePlan]:
        with Scratch() as scratch, paired(base, new, self.suite) as versions:
            with self._workers(versions) as first:
                planned = self._plan(first, scratch.path, only)
                # Starting a process is slow, so those that have planned take the first round.
                fresh = chain([first], iter(partial(self._workers, versions), None))

                def measure(
                    series: Sequence[PairedSeries], number: int
                ) -> dict[PairedSeries, Round]:
                    rounds = measure_round(series, number, fresh, self.jobs)
                    planned.loaded.require_unchanged()
                    return rounds

                found = run_rounds(planned.series, measure, self.rules, self.stop_rule)
            found = [(cell, evidence) for cell, evidence in found if not _is_new_and_right(cell)]
            cells = [cell for cell, _ in found]
            if not self.stop_rule.screen:
                with self._workers(versions) as pair:
                    cells = list(explained(found, pair, self.counterexamples))
                planned.loaded.require_unchanged()
        common, loaded = planned.common, planned.loaded
        gaps = [f"{gap}." for gap in planned.gaps]
        comparison = Comparison(
            base.label,
            new.label,
            self.rules,
            cells,
            common.added,
            common.removed,
            [*loaded.warnings, *gaps, *self._warnings([evidence for _, evidence in found])],
            loaded.notes,
            loaded.unseen_files,
        )
        return comparison, planned

    def _workers(self, versions: Sequence[Version]) -> VersionWorkers:
        return VersionWorkers(versions, self.suite, self.watcher, self.jobs)

    def _plan(self, pair: VersionWorkers, folder: Path, only: Collection[CellKey] = ()) -> GatePlan:
        """Build the instances in a folder, and call every algorithm once."""
        pair.start()
        common = common_plugins(pair.versions, pair.workers, self.suite)
        require_matches(self.accept, common.names)
        listed = list(list_series(pair, common, folder))
        gaps = list(dict.fromkeys(gap for gap in listed if isinstance(gap, str)))
        if not (series := [entry for entry in listed if isinstance(entry, PairedSeries)]):
            raise nothing_compared([*common.why_none, *gaps, "the suite has no instance"])
        series = [entry for entry in series if not only or entry.key in only]
        loaded = check_loaded_code(
            pair.versions, pair.workers, common, partial(pair.warm_up, series)
        )
        return GatePlan(series, gaps, common, loaded)

    def _warnings(self, cells: Sequence[Evidence]) -> Iterator[str]:
        """Say where a cost may not be what the reader takes it for."""
        samples = [
            (series.key.algorithm, sample)
            for evidence in cells
            for series, rounds in evidence.items()
            for taken in rounds
            for sample in taken.samples
        ]
        for name in sorted({name for name, sample in samples if sample.first_call}):
            yield (
                f"{name} is far faster on a graph that it has seen, as with a cache, so its first "
                "call was measured."
            )
        for name in sorted({name for name, sample in samples if sample.unanswered}):
            yield f"{name} had no answer in some calls, which its values leave out."
        if not (names := ", ".join(sorted({name for name, one in samples if one.concurrent}))):
            return
        used = f"{names} used several threads or processes"
        if self.rules.metric == "instructions":
            yield f"{used}. A count adds up their work, so it cannot show lost parallelism."
            return
        yield f"{used}, so other load on the machine may be in the times."
        if (self.suite.cores or 1) == 1 and hasattr(os, "sched_setaffinity"):
            yield "Each version had one core. Give --cores to see what threads gain or lose."


def _is_new_and_right(cell: CellChange) -> bool:
    """Tell whether only the new version has a cell's algorithm, and it has passed its checks."""
    return cell.change == "fixed" and bool(cell.failure and cell.failure.base.status == "absent")
