"""Building the graphs once, and listing a series for each algorithm and generator on each."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from ...core.plugins.spec import Recipe
from ..measure.calls import TakeSample
from ..measure.catalog import CheckRecipe
from ..results.records import FILE, GENERATE
from ..stats.changes import CellKey
from ..suite.definition import Suite
from ..suite.instances import Instance, plan, refuse_bad_input, tuned, with_seeds
from ..suite.preparation import Prepared, prepare
from ..worker.protocol import Failure
from .common import CommonPlugins
from .series import PairedSeries
from .workers import BASE, NEW, SIDES, VersionWorkers


@dataclass(frozen=True)
class Planner:
    """Both versions get the same files, which the new version builds."""

    pair: VersionWorkers
    suite: Suite
    common: CommonPlugins
    folder: Path
    warnings: dict[str, None] = field(default_factory=dict)  # in order, each once

    def series(self) -> Iterator[PairedSeries]:
        """Give the series graph by graph, a family's sizes in ascending order."""
        for first in plan(self.suite, self.folder, self._check):
            self.pair.watcher.note(f"building {first}")
            key = CellKey(
                f"{GENERATE}/{first.generator}", first.generator, first.params, first.n, first.data
            )
            before, after = self.pair.each(partial(self._prepare_all, first))
            for at, built in enumerate(after):
                if before:
                    yield self._generating(key, first.seed + at, before[at], built)
                else:
                    refuse_bad_input(built)
                yield from self._solving(key, built)

    def _check(self, name: str, n: int, params: Mapping[str, Any]) -> Recipe:
        return self.pair.ask_or_refuse(NEW, CheckRecipe(name, n, params))

    def _prepare_all(self, first: Instance, side: int) -> list[Prepared | Failure]:
        if side == BASE and first.generator not in self.common.generators:
            return []
        worker, algorithms = self.pair.workers[side], self.common.algorithms.values()
        if isinstance(first.source, Recipe):
            first = replace(first, source=tuned(first.source, worker))
        needed = algorithms if side == NEW else ()
        return [
            prepare(each, needed, worker, self.folder, shuffle=self.suite.shuffle)
            for each in with_seeds(first, self.suite)
        ]

    def _generating(self, key: CellKey, seed: int, *sides: Prepared | Failure) -> PairedSeries:
        if len({each.built.fingerprint for each in sides if isinstance(each, Prepared)}) > 1:
            self._warn(f"{key.generator} draws other graphs from the same seeds than it did")
        requests = [
            each if isinstance(each, Failure) else TakeSample(each.building) for each in sides
        ]
        return PairedSeries(key, seed, requests)

    def _solving(self, family: CellKey, prepared: Prepared | Failure) -> Iterator[PairedSeries]:
        where = (
            family.params if family.generator == FILE else f"{family.generator}, n = {family.n:,}"
        )
        if isinstance(prepared, Failure):
            self._warn(f"an instance of {where} could not be built: {prepared.message}")
            return
        for name, algorithm in self.common.algorithms.items():
            if isinstance(job := prepared.job(algorithm), Failure):
                self._warn(f"{algorithm.problem} is left out on {where}: {job.message}")
            else:
                key, both = family._replace(algorithm=name), [TakeSample(job)] * len(SIDES)
                yield PairedSeries(key, job.seed, both, algorithm)

    def _warn(self, warning: str) -> None:
        self.warnings[warning] = None
