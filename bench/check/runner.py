"""Checking plugins against their contracts, in workers that can be killed."""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from ...core.plugins.algorithms import Algorithm
from ...core.plugins.generators import Generator
from ...core.plugins.problems import Problem
from ..suite.code import worker_config
from ..suite.definition import Suite
from ..worker.handle import Watcher, Worker
from ..worker.process import Launch
from . import algorithms, generator_rules, problems
from .evidence import ContractError
from .selection import Candidate, require_checkable


@dataclass(frozen=True)
class Finding:
    """The result of checking one plugin."""

    name: str
    status: Literal["ok", "failed", "skipped"]
    text: str  # what was shown, or what is wrong
    lines: Sequence[str] = ()  # Python that makes the smallest failing input found
    command: str = ""  # repeats a failure
    steady: bool = True  # False if it failed, but then passed the same size in a new process


def check_plugins(
    candidates: Sequence[Candidate], suite: Suite, watcher: Watcher | None = None
) -> Iterator[Finding]:
    """Check each candidate at the suite's sizes or, if that has none, at the usual ones."""
    runnable = [each for each in candidates if len(candidates) == 1 or not _lacks_library(each)]
    for candidate in runnable:
        require_checkable(candidate, _sizes(candidate, suite))

    def names(kind: type) -> list[str]:
        return [each.plugin.name for each in runnable if isinstance(each.plugin, kind)]

    config = worker_config(
        suite, generators=names(Generator), problems=names(Problem), algorithms=names(Algorithm)
    )
    with (
        Worker(config, Launch(environment={"PYTHONHASHSEED": "1"}), watcher) as worker,
        Worker(config, Launch(environment={"PYTHONHASHSEED": "2"}), watcher) as twin,
    ):
        for candidate in candidates:
            worker.watcher.note(f"checking {candidate.name}")
            if candidate in runnable:
                yield _Check(candidate, suite, (worker, twin)).finding()
            else:
                cause = f"not available: {_lacks_library(candidate)}"
                yield Finding(candidate.name, "skipped", cause)


@dataclass(frozen=True)
class _Check:
    candidate: Candidate
    suite: Suite
    workers: tuple[Worker, Worker]

    def finding(self) -> Finding:
        name, sizes = self.candidate.name, _sizes(self.candidate, self.suite)
        try:
            return Finding(name, "ok", self._try(sizes))
        except ContractError as error:
            steady = len(sizes) == 1 or self._recurs(error.n)
            command = self._command([error.n] if steady else self.suite.n)
            return Finding(name, "failed", str(error), error.given.lines, command, steady)

    def _recurs(self, n: int) -> bool:
        """Run the repeat command once, to confirm that it reproduces the failure."""
        for worker in self.workers:
            worker.stop()
        try:
            self._try([n])
        except ContractError:
            return True
        return False

    def _try(self, sizes: Sequence[int]) -> str:
        plugin, seed = self.candidate.plugin, self.suite.seed
        if isinstance(plugin, Generator):
            check = generator_rules.GeneratorCheck(
                plugin, self.candidate.params, seed, self.workers
            )
            return check.run(sizes)
        if isinstance(plugin, Algorithm):
            return algorithms.check_algorithm(plugin, sizes, seed, self.workers[0])
        assert isinstance(plugin, Problem)
        return problems.check_problem(plugin, sizes, seed, self.workers[0])

    def _command(self, sizes: Sequence[int]) -> str:
        suite = self.suite
        options = [("--suite", suite.file)] if suite.file else []
        options += [("--plugin", source) for source in suite.plugins]
        options += [("-n", ",".join(map(str, sizes)))] if sizes else []
        for key in "seed", "timeout", "memory_limit":
            if (value := getattr(suite, key)) != getattr(Suite, key):
                options.append((f"--{key.replace('_', '-')}", str(value).removesuffix(".0")))
        words, name = [word for option in options for word in option], self.candidate.name
        words = [*words, "--", name] if name.startswith("-") else [name, *words]
        return shlex.join(["chordalbench", "check", *words])


def _sizes(candidate: Candidate, suite: Suite) -> Sequence[int]:
    if isinstance(candidate.plugin, Generator):
        return suite.n or generator_rules.SIZES
    return suite.n or (algorithms if isinstance(candidate.plugin, Algorithm) else problems).SIZES


def _lacks_library(candidate: Candidate) -> str | None:
    """Say what a built-in lacks. It is then skipped, unless it is the only one asked for."""
    plugin = candidate.plugin
    return plugin.missing if isinstance(plugin, Algorithm) and plugin.builtin else None
