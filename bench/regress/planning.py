"""Building the graphs once, and listing a series for each algorithm and generator on each."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any
from uuid import uuid4

from ...core.plugins.spec import Recipe
from ..measure.calls import TakeSample
from ..measure.catalog import CheckRecipe
from ..results.records import FILE, GENERATE
from ..stats.changes import CellKey
from ..suite.definition import Suite
from ..suite.instances import FileGraph, Instance, plan, refuse_bad_input, tuned, with_seeds
from ..worker.instance import Build, Built
from ..worker.protocol import Failure
from .common import CommonPlugins
from .series import PairedSeries
from .workers import BASE, NEW, SIDES, VersionWorkers

_Building = tuple[TakeSample, Built] | Failure  # the request takes samples of the building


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
            key = CellKey(f"{GENERATE}/{first.generator}", first.generator, first.params, first.n)
            before, after = self.pair.each(partial(self._build_all, first))
            for at, built in enumerate(after):
                if before:
                    yield self._generating(key, first.seed + at, before[at], built)
                else:
                    refuse_bad_input(built)
                yield from self._solving(key, built)

    def _check(self, name: str, n: int, params: Mapping[str, Any]) -> Recipe:
        return self.pair.ask_or_refuse(NEW, CheckRecipe(name, n, params))

    def _build_all(self, first: Instance, side: int) -> list[_Building]:
        if side == BASE and first.generator not in self.common.generators:
            return []
        if isinstance(first.source, Recipe):
            first = replace(first, source=tuned(first.source, self.pair.workers[side]))
        return [self._build(each, side) for each in with_seeds(first, self.suite)]

    def _build(self, instance: Instance, side: int) -> _Building:
        if isinstance(source := instance.source, Failure):
            return source
        path = str(source.path if isinstance(source, FileGraph) else self.folder / uuid4().hex)
        recipe = source if isinstance(source, Recipe) else None
        try:
            built = self.pair.workers[side].ask(Build(path, instance.seed, recipe))
        except Failure as failure:
            return failure
        name = f"{GENERATE}/{instance.generator}"
        return TakeSample(name, path, instance.seed, self.suite.shuffle, recipe), built

    def _generating(self, key: CellKey, seed: int, *sides: _Building) -> PairedSeries:
        if len({each[1].fingerprint for each in sides if not isinstance(each, Failure)}) > 1:
            self._warn(f"{key.generator} draws other graphs from the same seeds than it did")
        return PairedSeries(
            key, seed, [each if isinstance(each, Failure) else each[0] for each in sides]
        )

    def _solving(self, family: CellKey, outcome: _Building) -> Iterator[PairedSeries]:
        where = (
            family.params if family.generator == FILE else f"{family.generator}, n = {family.n:,}"
        )
        if isinstance(outcome, Failure):
            self._warn(f"an instance of {where} could not be built: {outcome.message}")
            return
        building, built = outcome
        for name, algorithm in self.common.algorithms.items():
            if algorithm.needs_chordal and not built.chordal:
                self._warn(f"{where} is not chordal, so algorithms that need that are left out")
                continue
            request = replace(building, name=name, recipe=None)
            key, both = family._replace(algorithm=name), [request] * len(SIDES)
            yield PairedSeries(key, request.seed, both, algorithm)

    def _warn(self, warning: str) -> None:
        self.warnings[warning] = None
