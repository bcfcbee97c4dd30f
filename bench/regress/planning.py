"""Building the graphs once, and making a trial of each algorithm and generator on each."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any
from uuid import uuid4

from ...core.errors import InputError
from ..results.records import FILE, GENERATE
from ..stats.changes import Subject
from ..suite.definition import Suite
from ..worker.channel import Failure
from .common import Lineup, ask_or_refuse
from .pair import BASE, NEW, SIDES, Pair
from .trials import Trial


@dataclass(frozen=True)
class _Built:
    request: dict[str, Any]  # the path, the seed and any recipe
    fingerprint: str
    chordal: bool


@dataclass(frozen=True)
class Planner:
    """Both sides get the very files that the new version builds."""

    pair: Pair
    suite: Suite
    lineup: Lineup
    folder: Path
    warnings: dict[str, None] = field(default_factory=dict)  # in order, each once

    def trials(self) -> Iterator[Trial]:
        """Give the trials graph by graph, a family's sizes in ascending order."""
        listed = ask_or_refuse(self.pair, NEW, "instances", folder=str(self.folder))
        for graph in listed["graphs"]:
            built = self._build(NEW, {"path": graph["path"], "seed": self.suite.seed})
            yield from self._solving(Subject("", FILE, graph["name"], graph["n"]), built)
        for params, recipe in listed["recipes"]:
            name = recipe["name"]
            self.pair.note(f"building {name}, n = {recipe['n']:,}")
            subject = Subject(f"{GENERATE}/{name}", name, params, recipe["n"])
            before, after = self.pair.both(partial(self._draw, recipe))
            for at, built in enumerate(after):
                if before:
                    yield self._generating(subject, self.suite.seed + at, before[at], built)
                elif isinstance(built, Failure) and built.refused:
                    raise InputError(built.message)
                yield from self._solving(subject, built)

    def rehearse(self, trials: list[Trial]) -> None:
        """Call everything once, so that the sides compile in parallel and finish their imports."""
        firsts = {trial.subject.algorithm: trial for trial in reversed(trials)}

        def run_through(side: int) -> None:
            for trial in reversed(firsts.values()):
                if not isinstance(request := trial.requests[side], Failure):
                    with suppress(Failure):  # the first round meets it again
                        self.pair.ask(side, "sample", **request)

        self.pair.both(run_through)

    def _draw(self, recipe: Mapping[str, Any], side: int) -> list[_Built | Failure]:
        if side == BASE and recipe["name"] not in self.lineup.generators:
            return []
        seeds = range(self.suite.seed, self.suite.seed + self.suite.instances)
        try:
            tuned = self.pair.ask(side, "tune", recipe=recipe)
        except Failure as failure:
            return [failure for _ in seeds]
        paths = (str(self.folder / uuid4().hex) for _ in seeds)
        return [
            self._build(side, {"path": path, "seed": seed, "recipe": tuned})
            for path, seed in zip(paths, seeds, strict=True)
        ]

    def _build(self, side: int, request: dict[str, Any]) -> _Built | Failure:
        try:
            facts = self.pair.ask(side, "build", **request)
        except Failure as failure:
            return failure
        return _Built(request, facts["instance"], facts["chordal"])

    def _generating(self, subject: Subject, seed: int, *sides: _Built | Failure) -> Trial:
        if len({each.fingerprint for each in sides if isinstance(each, _Built)}) > 1:
            self._warn(f"{subject.generator} draws other graphs from the same seeds than it did")
        name = {"name": subject.algorithm}
        return Trial(
            subject, seed, [s if isinstance(s, Failure) else s.request | name for s in sides]
        )

    def _solving(self, site: Subject, built: _Built | Failure) -> Iterator[Trial]:
        where = site.params if site.generator == FILE else f"{site.generator}, n = {site.n:,}"
        if isinstance(built, Failure):
            self._warn(f"an instance of {where} could not be built: {built.message}")
            return
        for name, needs_chordal in self.lineup.algorithms.items():
            if needs_chordal and not built.chordal:
                self._warn(f"{where} is not chordal, so algorithms that need that are left out")
                continue
            request = built.request | {"name": name, "recipe": None}
            yield Trial(
                site._replace(algorithm=name), built.request["seed"], [request] * len(SIDES)
            )

    def _warn(self, warning: str) -> None:
        self.warnings[warning] = None
