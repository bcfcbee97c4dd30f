"""A gate from end to end: plan what both versions get, measure it, and explain each regression."""

import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path
from textwrap import wrap
from typing import Any

from ...core.errors import InputError
from ...core.plugins.spec import Recipe, parse_values
from ..measure.catalog import CheckRecipe
from ..measure.counterexamples import Counterexample, counterexample_to
from ..measure.jobs import Job
from ..results.environment import usable_cores
from ..results.records import FILE, GENERATE
from ..stats.changes import CellChange, CellKey, Comparison, Rules
from ..stats.decisions import nothing_compared
from ..suite.counterexamples import save_counterexample
from ..suite.definition import Suite
from ..suite.instances import DrawnGroup, Group, Planned, plan, refuse_bad_input
from ..suite.preparation import Prepared, prepare
from ..worker.cleanup import Scratch
from ..worker.handle import Watcher, Worker
from ..worker.protocol import Failure
from .acceptance import accepting, require_matches, suite_edit
from .building import built_versions
from .catalogs import CommonPlugins, common_plugins
from .loaded_code import LoadedCode, check_loaded_code
from .pairing import paired
from .profiling import find_hotspots
from .rounds import Evidence, PairedSeries, Round, StopRule, run_rounds, summary
from .sampling import measure_round
from .versions import BASE, NEW, UnusableError, Version
from .workers import VersionWorkers

_LARGEST_SHOWN = 100  # vertices or edges of a counterexample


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
                    cells = list(self._explained(found, pair))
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
        listed = list(_list_series(pair, common, folder))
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

    def _explained(
        self, found: Sequence[tuple[CellChange, Evidence]], pair: VersionWorkers
    ) -> Iterator[CellChange]:
        """Add where each slower cell got slower, and how to repeat each new failure."""
        shrunk: set[str] = set()  # as in a run, an algorithm gets one counterexample
        for cell, evidence in found:
            if cell.change == "slower":
                self.watcher.note(f"profiling {cell.key}")
                yield _with_hotspots(cell, evidence, pair)
            elif cell.change == "broken":
                assert cell.failure is not None
                series = next(one for one in evidence if one.seed == cell.failure.seed)
                lines = []
                if (name := cell.key.algorithm) not in shrunk:
                    lines = self._counterexample(series, evidence[series][-1], pair.workers[NEW])
                shrunk.update([name] if lines else [])
                lines = lines or ["Repeat with:", self._command_for(series)]
                first = before_repeating(pair.versions[NEW], self.suite)
                yield replace(cell, repeat=[*first, *lines])
            else:
                yield cell

    def _counterexample(self, series: PairedSeries, failed: Round, worker: Worker) -> list[str]:
        """Shrink and save the input of a wrong answer. Give the lines that tell of it, if any."""
        job, failure = series.jobs[NEW], failed.failure
        if not (isinstance(job, Job) and failure):
            return []
        if (example := counterexample_to(job, failure, worker)) is None:
            return []
        key, folder = series.key, self.counterexamples
        with suppress(OSError):  # saving then says why it cannot
            folder.mkdir(parents=True, exist_ok=True)
        size, *lines = save_counterexample(
            example, key.algorithm, job.seed, self.suite, folder, key.data
        )
        return [size, *_spelled(example), *lines]

    def _command_for(self, series: PairedSeries) -> str:
        """Spell the command that runs one series by itself."""
        key, suite = series.key, self.suite
        data = parse_values(f":{key.data}")[1] or None
        suite = replace(suite, data=data, density=(), degree=(), seed=series.seed)
        if not key.algorithm.startswith(f"{GENERATE}/"):
            suite = replace(suite, algorithms=(key.algorithm,))
        if key.generator == FILE:
            graphs = (key.params,) if os.path.isfile(key.params) else suite.graphs  # noqa: PTH113 (it never raises)
            return replace(suite, generators=(), graphs=graphs).command()
        assert key.n is not None
        return replace(
            suite, generators=(key.family,), n=(key.n,), graphs=(), instances=1
        ).command()


def _spelled(example: Counterexample) -> list[str]:
    """Show a small counterexample, since its file may be on a machine that the reader lacks."""
    graph = example.graph
    if max(graph.n, graph.m) > _LARGEST_SHOWN:
        return []
    lines = ["edges: " + (" ".join(f"({u},{v})" for u, v in graph.edges().tolist()) or "none")]
    lines += [f"{name}: {array.tolist()}" for name, array in example.data.items()]
    return [piece for line in lines for piece in wrap(line, 76, subsequent_indent="  ")]


def _is_new_and_right(cell: CellChange) -> bool:
    """Tell whether only the new version has a cell's algorithm, and it has passed its checks."""
    return cell.change == "fixed" and bool(cell.failure and cell.failure.base.status == "absent")


def before_repeating(version: Version, suite: Suite) -> list[str]:
    """Say what makes `run` use a version's code, since it neither checks out nor installs."""
    steps = [f"check out {version.label}"] if version.commit else []
    steps += [f"run {suite.build}"] if suite.build and (version.commit or suite.install) else []
    steps += [f"install {folder} with pip" for folder in suite.install]
    return [f"To repeat it, first {', then '.join(steps)}."] if steps else []


def _list_series(
    pair: VersionWorkers, common: CommonPlugins, folder: Path
) -> Iterator[PairedSeries | str]:
    """Yield the series graph by graph, and the reason for each that is missing.

    The new version builds the graphs that the algorithms of both get.
    """

    def check(name: str, n: int, params: Mapping[str, Any]) -> Recipe:
        try:
            return pair.workers[NEW].ask(CheckRecipe(name, n, params))
        except Failure as failure:
            refuse_bad_input(failure)
            raise UnusableError(pair.versions[NEW], failure.message) from None

    def build(group: Group, side: int) -> list[tuple[Planned, Prepared | Failure]]:
        is_compared = isinstance(group, DrawnGroup) and group.first.generator in common.generators
        if side == BASE and not is_compared:
            return []
        worker, algorithms = pair.workers[side], common.algorithms.values() if side == NEW else ()
        return [
            (planned, prepare(planned, algorithms, worker, folder, shuffle=pair.suite.shuffle))
            for planned in group.tuned(worker).instances()
        ]

    for group in plan(pair.suite, check):
        pair.watcher.note(f"building {group}")
        before, after = pair.on_both(partial(build, group))
        for index, (planned, built) in enumerate(after):
            name = f"{GENERATE}/{planned.generator}"
            key = CellKey(name, planned.generator, planned.params, planned.n, planned.data)
            if before:
                yield from _generating(key, planned.seed, [before[index][1], built])
            else:
                refuse_bad_input(built)
                if isinstance(group, DrawnGroup) and name in common.unpaired:
                    yield from _generating(key, planned.seed, [None, built])
            if isinstance(built, Failure):
                yield f"an instance of {planned} could not be built: {built.message}"
            else:
                yield from _solving(key, built, common)


def _generating(
    key: CellKey, seed: int, sides: Sequence[Prepared | Failure | None]
) -> Iterator[PairedSeries | str]:
    if len({side.built.fingerprint for side in sides if isinstance(side, Prepared)}) > 1:
        yield f"{key.generator} draws other graphs from the same seeds than it did"
    jobs = [side.building if isinstance(side, Prepared) else side for side in sides]
    yield PairedSeries(key, seed, jobs)


def _solving(key: CellKey, built: Prepared, common: CommonPlugins) -> Iterator[PairedSeries | str]:
    for name, algorithm in common.to_run.items():
        if isinstance(job := built.job(algorithm), Failure):
            yield f"{algorithm.problem} is left out on {built.instance}: {job.message}"
        else:
            jobs = [None if name in common.unpaired else job, job]
            yield PairedSeries(key._replace(algorithm=name), job.seed, jobs)


def _with_hotspots(cell: CellChange, evidence: Evidence, pair: VersionWorkers) -> CellChange:
    """Profile both versions on the instance that has slowed most."""
    means = {series: summary(rounds) for series, rounds in evidence.items() if rounds[-1].pair.ok}
    series = max(means, key=lambda series: means[series].new.cost / means[series].base.cost)
    hotspots, note = find_hotspots(series, evidence[series][-1], pair)
    return replace(cell, hotspots=hotspots, hotspots_note=note)
