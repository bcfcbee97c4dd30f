"""A gate from end to end: two versions, the same graphs, rounds in turns, and the changes."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from ..measure.catalog import ListFiles
from ..stats.changes import CellKey, Comparison, Rules, nothing_compared
from ..suite.definition import Suite
from ..worker.cleanup import Scratch
from ..worker.handle import Watcher
from .common import CommonPlugins, common_plugins
from .files import changed_files, own_files, watching_programs
from .planning import Planner
from .rounds import Effort, decide
from .sampling import Sampling, warm_up
from .series import PairedSeries
from .versions import Version, build, two_versions, write_settings
from .workers import VersionWorkers

_FILES_NAMED = 6


@dataclass(frozen=True)
class Gate:
    """Compares two versions on a suite."""

    suite: Suite
    rules: Rules
    effort: Effort
    watcher: Watcher
    jobs: int = 1  # pairs of processes at once

    def regress(self, ref: str | None, python: str | None) -> Comparison:
        """Compare the present code with a commit or an environment."""
        with Scratch() as scratch:
            base, new = two_versions(ref, python, scratch.path)
            for version in (new, base) if ref else (new,):
                build(version, self.suite.build, self.watcher)
            comparison = self.compare(base, new)
        if not any(cell.compared for cell in comparison.cells):
            causes = [warning.removesuffix(".") for warning in comparison.warnings]
            causes.append("no call ended in time on both sides")
            raise nothing_compared(causes, comparison.cells)
        return comparison

    def compare(self, base: Version, new: Version, only: Collection[CellKey] = ()) -> Comparison:
        """Measure two versions that are built, on all cells or only on some."""
        with Scratch() as scratch:
            comparison, series = self.plan(base, new, scratch, only)
            sample = Sampling((base, new), self.suite, self.watcher, self.jobs).add_round
            cells = decide(series, sample, self.rules, self.effort) if series else []
        cached = {each.key.algorithm for each in series if any(r.first_call for r in each.rounds)}
        warnings = [
            f"{name} is far faster on a graph that it has seen, as with a cache, so its first call "
            "was measured."
            for name in sorted(cached)
        ]
        return replace(comparison, cells=cells, warnings=[*comparison.warnings, *warnings])

    def plan(
        self, base: Version, new: Version, scratch: Scratch, only: Collection[CellKey] = ()
    ) -> tuple[Comparison, list[PairedSeries]]:
        """Build the instances and call everything once. Give a comparison that has no cell yet."""
        versions = base, new
        write_settings(versions)
        with VersionWorkers(versions, self.suite, self.watcher) as pair:
            pair.start()
            common = common_plugins(pair, self.suite)
            planner = Planner(pair, self.suite, common, scratch.path)
            if not (series := list(planner.series())):
                raise nothing_compared([*planner.warnings, "the suite has no instance"])
            series = [each for each in series if not only or each.key in only]
            with watching_programs(versions) as imported:
                warm_up(pair, series, count=False)
            notes, unseen = _evidence(pair, common, imported)
        causes = *base.warnings, *new.warnings, *common.warnings, *planner.warnings
        remarks = common.added, common.removed, [f"{cause}." for cause in causes], notes, unseen
        return Comparison(base.label, new.label, self.rules, [], *remarks), series


def _evidence(
    pair: VersionWorkers, common: CommonPlugins, imported: Sequence[Sequence[str]]
) -> tuple[list[str], list[str]]:
    """Make sure that each version ran its own code. Give notes, and the changed files not seen."""
    base, new = pair.versions
    notes = [f"The versions differ: {common.environments}."] if common.environments else []
    if base.tree is None or new.tree is None:
        return notes or ["Both environments have the same Python and the same graph libraries."], []
    loaded = pair.each(lambda side: pair.ask_or_refuse(side, ListFiles(list(common.algorithms))))
    was, now = (own_files(v, [*loaded[at], *imported[at]]) for at, v in enumerate(pair.versions))
    if not was and base.python == new.python:
        cause = "no code from this repository is measured; name yours with --plugin"
        raise nothing_compared([*common.warnings, cause])
    used, unseen = changed_files(base.tree, new.tree, was | now)
    if used:
        more = f" and {len(used) - _FILES_NAMED} more" if len(used) > _FILES_NAMED else ""
        names = ", ".join(used[:_FILES_NAMED])
        notes.append(f"Loaded from each version, and different: {names}{more}.")
    elif not unseen:
        notes.append("The code that was loaded from the repository is the same in both versions.")
    return notes, unseen
