"""Building the graphs once, and making a trial of each algorithm and generator on each."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any
from uuid import uuid4

from ...core.plugins.spec import Recipe
from ..measure.building import Build, Built
from ..measure.calls import TakeSample
from ..measure.catalog import CheckRecipe
from ..results.records import FILE, GENERATE
from ..stats.changes import Subject
from ..suite.definition import Suite
from ..suite.instances import FileGraph, Instance, plan, refuse_bad_input, tuned, with_seeds
from ..worker.protocol import Failure
from .common import CommonPlugins
from .trials import Trial
from .workers import BASE, NEW, SIDES, VersionWorkers

_Outcome = tuple[TakeSample, Built] | Failure  # of building; the request samples that building


@dataclass(frozen=True)
class Planner:
    """Both sides get the same files, which the new version builds."""

    pair: VersionWorkers
    suite: Suite
    common: CommonPlugins
    folder: Path
    warnings: dict[str, None] = field(default_factory=dict)  # in order, each once

    def trials(self) -> Iterator[Trial]:
        """Give the trials graph by graph, a family's sizes in ascending order."""
        for first in plan(self.suite, self.folder, self._check):
            self.pair.watcher.note(f"building {first}")
            subject = Subject(
                f"{GENERATE}/{first.generator}", first.generator, first.params, first.n
            )
            before, after = self.pair.each(partial(self._build_all, first))
            for at, built in enumerate(after):
                if before:
                    yield self._generating(subject, first.seed + at, before[at], built)
                else:
                    refuse_bad_input(built)
                yield from self._solving(subject, built)

    def warm_up(self, trials: list[Trial]) -> None:
        """Call everything once, so that the sides compile in parallel and finish their imports."""
        firsts = {trial.subject.algorithm: trial for trial in reversed(trials)}

        def run_through(side: int) -> None:
            for trial in reversed(firsts.values()):
                if not isinstance(request := trial.requests[side], Failure):
                    with suppress(Failure):  # the first round meets it again
                        self.pair.workers[side].ask(request)

        self.pair.each(run_through)

    def _check(self, name: str, n: int, params: Mapping[str, Any]) -> Recipe:
        return self.pair.ask_or_refuse(NEW, CheckRecipe(name, n, params))

    def _build_all(self, first: Instance, side: int) -> list[_Outcome]:
        if side == BASE and first.generator not in self.common.generators:
            return []
        if isinstance(first.source, Recipe):
            first = replace(first, source=tuned(first.source, self.pair.workers[side]))
        return [self._build(each, side) for each in with_seeds(first, self.suite)]

    def _build(self, instance: Instance, side: int) -> _Outcome:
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

    def _generating(self, subject: Subject, seed: int, *sides: _Outcome) -> Trial:
        if len({each[1].fingerprint for each in sides if not isinstance(each, Failure)}) > 1:
            self._warn(f"{subject.generator} draws other graphs from the same seeds than it did")
        return Trial(
            subject, seed, [each if isinstance(each, Failure) else each[0] for each in sides]
        )

    def _solving(self, site: Subject, outcome: _Outcome) -> Iterator[Trial]:
        where = site.params if site.generator == FILE else f"{site.generator}, n = {site.n:,}"
        if isinstance(outcome, Failure):
            self._warn(f"an instance of {where} could not be built: {outcome.message}")
            return
        building, built = outcome
        for name, algorithm in self.common.algorithms.items():
            if algorithm.needs_chordal and not built.chordal:
                self._warn(f"{where} is not chordal, so algorithms that need that are left out")
                continue
            request = replace(building, name=name, recipe=None)
            yield Trial(site._replace(algorithm=name), request.seed, [request] * len(SIDES))

    def _warn(self, warning: str) -> None:
        self.warnings[warning] = None
