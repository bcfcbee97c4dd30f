"""Choosing the plugins that `check` means, and checking them in workers that can be killed."""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from ...algorithms.selection import select_algorithms
from ...core.errors import InputError, unknown
from ...core.plugins.algorithms import ALGORITHMS, Algorithm
from ...core.plugins.generators import GENERATORS, Generator, Setting
from ...core.plugins.problems import PROBLEMS, Problem
from ...core.plugins.registry import Plugin
from ...core.plugins.spec import combinations, format_spec, matches, parse_sweep
from ...generators.recipe import recipe
from ..suite.code import load_plugins, worker_config
from ..suite.definition import KEYS, Suite, spell
from ..worker.handle import Watcher, Worker
from ..worker.process import Launch
from .algorithms import ALGORITHM_SIZES, AlgorithmCheck
from .calls import DISPUTED
from .contracts import ContractError, Passed
from .generators import GENERATOR_SIZES, GeneratorCheck, is_steerable
from .inputs import own_settings
from .problems import PROBLEM_SIZES, check_problem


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
        return list({_key(found): found for name in names for found in _named(name)}.values())
    if not (suite.plugins or suite.program or suite.file):
        return [Candidate(plugin) for plugin in before]
    # A module that an entry point has imported already adds nothing now.
    added = [
        plugin for plugin in _registered() if plugin not in before or plugin.module in suite.plugins
    ]
    if not added:
        sources = ", ".join([suite.file] if suite.file else suite.plugins)
        raise InputError(f"{sources} registers no generator, problem or algorithm to check")
    return [Candidate(plugin) for plugin in added]


def require_checkable(candidate: Candidate, suite: Suite) -> None:
    """Refuse a program that is not built, and arguments that do not suit a plugin at any size."""
    plugin, sizes = candidate.plugin, _sizes(candidate, suite)
    if isinstance(plugin, Algorithm) and plugin.missing:
        raise InputError(f"{plugin.name} is not available: {plugin.missing}")
    if isinstance(plugin, Algorithm):
        plugin.require_arguments()
    if isinstance(plugin, Algorithm | Problem):
        problem = plugin if isinstance(plugin, Problem) else PROBLEMS[plugin.problem]
        own_settings(problem, combinations(suite.data or {}))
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


def _require_known_data(suite: Suite) -> None:
    parameters = {name: None for problem in PROBLEMS for name in problem.data_parameters}
    for name in suite.data or ():
        if name not in parameters:
            raise unknown("parameter of the data", name, parameters)


def _registered() -> list[Plugin]:
    return [*GENERATORS, *PROBLEMS, *ALGORITHMS]


def _key(candidate: Candidate) -> tuple[type, str]:
    return type(candidate.plugin), candidate.name


def _named(text: str) -> list[Candidate]:
    settings = parse_sweep(text)
    name, has_params = settings[0]
    if has_params and "/" in name:
        return [Candidate(algorithm) for algorithm in select_algorithms([text])]
    if has_params:
        kept = ({k: v for k, v in params.items() if k != "shuffle"} for _, params in settings)
        return [Candidate(GENERATORS[name], params) for params in kept]
    return [Candidate(plugin) for plugin in _plugins_matching(name)]


def _plugins_matching(name: str) -> list[Plugin]:
    """Find plugins by a name, a glob or their problem; or else algorithms by their short name."""
    known = _registered()
    found = [
        plugin
        for plugin in known
        if matches(name, [plugin.name]) or name == getattr(plugin, "problem", None)
    ]
    found = found or [each for each in ALGORITHMS if each.name.partition("/")[2] == name]
    if found:
        return found
    if name.endswith((".py", ".toml")):
        flag = "--plugin" if name.endswith(".py") else "--suite"
        raise InputError(f"{name} is no plugin's name; to check a file, write {flag} {name}")
    raise unknown("plugin", name, [plugin.name for plugin in known])


@dataclass(frozen=True)
class Finding:
    """The result of checking one plugin. It is `disputed` if either it or a rival is wrong."""

    name: str
    status: Literal["ok", "failed", "disputed", "skipped"]
    text: str  # what was shown, or what is wrong
    lines: Sequence[str] = ()  # Python that makes the smallest failing input found
    command: str = ""  # repeats a failure
    steady: bool = True  # False if it failed, but then passed the same size in a new process
    remarks: Sequence[str] = ()  # what a user should know of a plugin that passed

    @property
    def is_fault(self) -> bool:
        """Whether the command must exit with 1."""
        return self.status in ("failed", "disputed")


def check_plugins(
    candidates: Sequence[Candidate],
    suite: Suite,
    watcher: Watcher | None = None,
    *,
    any_nodes: bool = False,
) -> Iterator[Finding]:
    """Check each candidate at the suite's sizes or, if that has none, at the usual ones."""
    runnable = [
        candidate
        for candidate in candidates
        if len(candidates) == 1 or not _lacks_library(candidate)
    ]
    _require_known_data(suite)
    for candidate in runnable:
        require_checkable(candidate, suite)
    plugins = [candidate.plugin for candidate in runnable]
    algorithms = _with_rivals([plugin for plugin in plugins if isinstance(plugin, Algorithm)])
    config = worker_config(
        suite,
        generators=[plugin.name for plugin in plugins if isinstance(plugin, Generator)],
        problems=[plugin.name for plugin in plugins if isinstance(plugin, Problem)],
        algorithms=[algorithm.name for algorithm in algorithms],
    )
    with (
        Worker(config, Launch(environment={"PYTHONHASHSEED": "1"}), watcher) as worker,
        Worker(config, Launch(environment={"PYTHONHASHSEED": "2"}), watcher) as twin,
    ):
        check = _Check(suite, any_nodes, algorithms, (worker, twin))
        for candidate in candidates:
            worker.watcher.note(f"checking {candidate.name}")
            if candidate in runnable:
                yield check.finding(candidate)
            else:
                cause = f"not available: {_lacks_library(candidate)}"
                yield Finding(candidate.name, "skipped", cause)


def _with_rivals(chosen: Sequence[Algorithm]) -> list[Algorithm]:
    """Add the algorithms whose answers may refute an exact one, and that can run as they are."""
    problems = {algorithm.problem for algorithm in chosen if algorithm.exact}
    rivals = [
        algorithm
        for algorithm in ALGORITHMS
        if algorithm.problem in problems
        and not (algorithm.missing or algorithm.anytime)
        and not any(parameter.required for parameter in algorithm.parameters.values())
    ]
    return list({algorithm.name: algorithm for algorithm in [*chosen, *rivals]}.values())


class _Check:
    """Checks candidates in a pair of workers."""

    def __init__(
        self,
        suite: Suite,
        any_nodes: bool,
        algorithms: Sequence[Algorithm],
        workers: tuple[Worker, Worker],
    ) -> None:
        self._suite, self._any_nodes = suite, any_nodes
        self._algorithms, self._workers = algorithms, workers
        self._settings = combinations(suite.data or {})
        sizes = suite.n or ALGORITHM_SIZES
        self._answers = AlgorithmCheck(workers[0], sizes, suite.seed, self._settings, any_nodes)

    def finding(self, candidate: Candidate) -> Finding:
        name, sizes = candidate.name, _sizes(candidate, self._suite)
        try:
            text, remarks, is_tested = self._try(candidate)
        except ContractError as error:
            if error.failure.reason == "starved":  # which is the machine's fault
                return Finding(name, "skipped", str(error))
            n = max(error.n, sizes[0])  # any size repeats a failure on the empty graph
            steady = len(sizes) == 1 or self._recurs(candidate, n)
            names = [name, error.rival] if error.rival else [name]
            command = self._command(names, [n] if steady else self._suite.n)
            is_disputed = error.failure.reason == DISPUTED
            details = str(error), error.input.lines, command, steady
            return Finding(name, "disputed" if is_disputed else "failed", *details)
        return Finding(name, "ok" if is_tested else "skipped", text, remarks=remarks)

    def _recurs(self, candidate: Candidate, n: int) -> bool:
        """Do what the repeat command does, to confirm that it reproduces the failure."""
        for worker in self._workers:
            worker.stop()
        suite = replace(self._suite, n=(n,))
        try:
            _Check(suite, self._any_nodes, self._algorithms, self._workers)._try(candidate)
        except ContractError:
            return True
        return False

    def _try(self, candidate: Candidate) -> Passed:
        plugin, seed, sizes = candidate.plugin, self._suite.seed, _sizes(candidate, self._suite)
        if isinstance(plugin, Generator):
            return Passed(GeneratorCheck(plugin, candidate.params, seed, self._workers).run(sizes))
        if isinstance(plugin, Problem):
            return check_problem(plugin, sizes, seed, self._settings, self._workers[0])
        assert isinstance(plugin, Algorithm)
        rivals = [
            other
            for other in self._algorithms
            if other.problem == plugin.problem and other.name != plugin.name
        ]
        return self._answers.run(plugin, rivals)

    def _command(self, names: Sequence[str], sizes: Sequence[int]) -> str:
        suite = self._suite
        options = [("--suite", suite.file)] if suite.file else []
        options += [("--plugin", source) for source in suite.plugins]
        options += [("-n", ",".join(map(str, sizes)))] if sizes else []
        for key in "seed", "timeout", "memory_limit", "data":
            if (value := getattr(suite, key)) != getattr(Suite, key):
                options += [(KEYS[key].flags[0], text) for text in spell(value)]
        words = [word for option in options for word in option]
        words += ["--any-nodes"] if self._any_nodes else []
        looks_like_flag = any(name.startswith("-") for name in names)
        words = [*words, "--", *names] if looks_like_flag else [*names, *words]
        return shlex.join(["chordalbench", "check", *words])


def _sizes(candidate: Candidate, suite: Suite) -> Sequence[int]:
    if isinstance(candidate.plugin, Generator):
        return suite.n or GENERATOR_SIZES
    is_algorithm = isinstance(candidate.plugin, Algorithm)
    return suite.n or (ALGORITHM_SIZES if is_algorithm else PROBLEM_SIZES)


def _lacks_library(candidate: Candidate) -> str | None:
    """Say what a built-in lacks. It is then skipped, unless it is the only one asked for."""
    plugin = candidate.plugin
    return plugin.missing if isinstance(plugin, Algorithm) and plugin.builtin else None
