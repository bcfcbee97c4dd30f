"""Choosing the plugins that `check` means, and checking them in workers that can be killed."""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from ...algorithms.selection import select_algorithms
from ...core.errors import InputError, unknown
from ...core.plugins.algorithms import ALGORITHMS, Algorithm
from ...core.plugins.generators import GENERATORS, Generator, Setting
from ...core.plugins.problems import PROBLEMS, Problem
from ...core.plugins.registry import Plugin
from ...core.plugins.spec import format_spec, matches, parse_sweep
from ...generators.recipe import recipe
from ..suite.code import load_plugins, worker_config
from ..suite.definition import Suite
from ..worker.handle import Watcher, Worker
from ..worker.process import Launch
from .answers import ALGORITHM_SIZES, PROBLEM_SIZES, check_algorithm, check_problem
from .generators import GENERATOR_SIZES, GeneratorCheck, is_steerable
from .inputs import ContractError


@dataclass(frozen=True)
class Candidate:
    """A generator with the user's parameters, a problem or an algorithm."""

    plugin: Plugin
    params: Setting = field(default_factory=dict)

    @property
    def name(self) -> str:
        """Its name on the command line."""
        return format_spec(self.plugin.name, self.params)


def select_candidates(names: Sequence[str], suite: Suite) -> list[Candidate]:
    """Resolve names and globs. Without any, take what the suite's plugins add, or else all."""
    before = _registered()
    load_plugins(suite)
    if names:
        return list({_key(each): each for name in names for each in _named(name)}.values())
    if not (suite.plugins or suite.program or suite.file):
        return [Candidate(plugin) for plugin in before]
    # A module that an entry point has imported already adds nothing now.
    added = [each for each in _registered() if each not in before or each.module in suite.plugins]
    if not added:
        sources = ", ".join([suite.file] if suite.file else suite.plugins)
        raise InputError(f"{sources} registers no generator, problem or algorithm to check")
    return [Candidate(plugin) for plugin in added]


def require_checkable(candidate: Candidate, sizes: Sequence[int]) -> None:
    """Refuse a program that is not built, and a generator's arguments if they suit no size."""
    plugin = candidate.plugin
    if isinstance(plugin, Algorithm) and plugin.missing:
        raise InputError(f"{plugin.name} is not available: {plugin.missing}")
    if isinstance(plugin, Algorithm):
        plugin.require_arguments()
    if isinstance(plugin, Generator):
        steered = [{"density": 0.2}] if is_steerable(plugin, candidate.params) else []
        errors = []
        for added in [*steered, {}]:
            for n in sizes:
                try:
                    recipe(plugin.name, n, candidate.params | added)
                    return
                except InputError as error:
                    errors.append(error)
        raise errors[-1]


def _registered() -> list[Plugin]:
    return [*GENERATORS, *PROBLEMS, *ALGORITHMS]


def _key(candidate: Candidate) -> tuple[type, str]:
    return type(candidate.plugin), candidate.name


def _named(text: str) -> list[Candidate]:
    settings = parse_sweep(text)
    name, has_params = settings[0]
    if has_params and "/" in name:
        return [Candidate(each) for each in select_algorithms([text])]
    if has_params:
        kept = ({k: v for k, v in params.items() if k != "shuffle"} for _, params in settings)
        return [Candidate(GENERATORS[name], params) for params in kept]
    known = _registered()
    found = [
        each
        for each in known
        if matches(name, [each.name]) or name == getattr(each, "problem", None)
    ] or [each for each in ALGORITHMS if each.name.partition("/")[2] == name]
    if not found and name.endswith((".py", ".toml")):
        flag = "--plugin" if name.endswith(".py") else "--suite"
        raise InputError(f"{name} is no plugin's name; to check a file, write {flag} {name}")
    if not found:
        raise unknown("plugin", name, [each.name for each in known])
    return [Candidate(plugin) for plugin in found]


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
            check = GeneratorCheck(plugin, self.candidate.params, seed, self.workers)
            return check.run(sizes)
        if isinstance(plugin, Algorithm):
            return check_algorithm(plugin, sizes, seed, self.workers[0])
        assert isinstance(plugin, Problem)
        return check_problem(plugin, sizes, seed, self.workers[0])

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
        return suite.n or GENERATOR_SIZES
    return suite.n or (
        ALGORITHM_SIZES if isinstance(candidate.plugin, Algorithm) else PROBLEM_SIZES
    )


def _lacks_library(candidate: Candidate) -> str | None:
    """Say what a built-in lacks. It is then skipped, unless it is the only one asked for."""
    plugin = candidate.plugin
    return plugin.missing if isinstance(plugin, Algorithm) and plugin.builtin else None
