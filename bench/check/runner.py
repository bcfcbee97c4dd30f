"""Taking plugins through their contracts, in workers that can be killed."""

import shlex
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from ...core.plugins.algorithms import Algorithm
from ...core.plugins.generators import Generator
from ...core.plugins.problems import PROBLEMS
from ..suite.definition import Suite
from ..worker.config import Setup, pack
from ..worker.handle import Worker
from ..worker.process import Launch
from . import generator_rules
from .evidence import BreachError, ask
from .generator_rules import GeneratorExam
from .graphs import ALL_UP_TO
from .selection import Subject, require_checkable

# Small enough for the exponential algorithms of other libraries, and for brute-force checkers.
_ALGORITHM_SIZES = (*range(1, ALL_UP_TO + 1), 12, 20, 32)
_PROBLEM_SIZES = range(1, 6)


@dataclass(frozen=True)
class Finding:
    """How a plugin did."""

    name: str
    status: Literal["ok", "failed", "skipped"]
    text: str  # what was shown, or what is wrong
    lines: Sequence[str] = ()  # Python that makes the smallest failing input found
    command: str = ""  # repeats a failure
    steady: bool = True  # False if it failed, but then passed the same size in a new process


def inspect_plugins(
    subjects: Sequence[Subject], suite: Suite, note: Callable[[str], None] | None = None
) -> Iterator[Finding]:
    """Check each subject at the suite's sizes or, if that has none, at the usual ones."""
    runnable = [each for each in subjects if len(subjects) == 1 or not _lacks_library(each)]
    for subject in runnable:
        require_checkable(subject, _sizes(subject, suite))
    plugins = [subject.plugin for subject in runnable]
    problems = [PROBLEMS[each.problem] for each in plugins if isinstance(each, Algorithm)]
    search_path, packed = [str(folder) for folder in sys.path], pack([*problems, *plugins])
    setup = Setup(suite.timeout, suite.memory_limit or 0, suite.plugins, search_path, packed)
    with (
        Worker(setup, Launch(environment={"PYTHONHASHSEED": "1"}), note) as worker,
        Worker(setup, Launch(environment={"PYTHONHASHSEED": "2"}), note) as twin,
    ):
        for subject in subjects:
            worker.note(f"checking {subject.name}")
            if subject in runnable:
                yield _Inspection(subject, suite, (worker, twin)).finding()
            else:
                yield Finding(subject.name, "skipped", f"not available: {_lacks_library(subject)}")


@dataclass(frozen=True)
class _Inspection:
    subject: Subject
    suite: Suite
    workers: tuple[Worker, Worker]

    def finding(self) -> Finding:
        name, sizes = self.subject.name, _sizes(self.subject, self.suite)
        try:
            return Finding(name, "ok", self._conduct(sizes))
        except BreachError as breach:
            steady = len(sizes) == 1 or self._recurs(breach.n)
            command = self._command([breach.n] if steady else self.suite.n)
            return Finding(name, "failed", breach.reason, breach.lines, command, steady)

    def _recurs(self, n: int) -> bool:
        """Do what the command will do, so that none is printed on trust."""
        for worker in self.workers:
            worker.stop()
        try:
            self._conduct([n])
        except BreachError:
            return True
        return False

    def _conduct(self, sizes: Sequence[int]) -> str:
        plugin, seed = self.subject.plugin, self.suite.seed
        if isinstance(plugin, Generator):
            return GeneratorExam(plugin, self.subject.params, seed, self.workers).conduct(sizes)
        function = f"{'algorithm' if isinstance(plugin, Algorithm) else 'problem'}s:examine"
        tally: Counter[str] = Counter()
        for n in sizes:
            tally.update(ask(self.workers[0], function, n, name=plugin.name, seed=seed))
        if isinstance(plugin, Algorithm):
            optimal = f", optimal on {tally['optimal']:,}" * (
                not plugin.exact and tally["optimal"] > 0
            )
            return f"{'right' if plugin.exact else 'valid'} on {tally['graphs']:,} graphs{optimal}"
        if not tally["answers"]:
            return "its answers have no declared shape, so only its algorithms try the checker"
        return f"the checker rejects {tally['rejected']:,} of {tally['answers']:,} random answers"

    def _command(self, sizes: Sequence[int]) -> str:
        suite = self.suite
        options = [("--suite", suite.file)] if suite.file else []
        options += [("--plugin", source) for source in suite.plugins]
        options += [("-n", ",".join(map(str, sizes)))] if sizes else []
        for key in "seed", "timeout", "memory_limit":
            if (value := getattr(suite, key)) != getattr(Suite, key):
                options.append((f"--{key.replace('_', '-')}", str(value).removesuffix(".0")))
        words, name = [word for option in options for word in option], self.subject.name
        words = [*words, "--", name] if name.startswith("-") else [name, *words]
        return shlex.join(["chordalbench", "check", *words])


def _sizes(subject: Subject, suite: Suite) -> Sequence[int]:
    if isinstance(subject.plugin, Generator):
        return suite.n or generator_rules.SIZES
    return suite.n or (
        _ALGORITHM_SIZES if isinstance(subject.plugin, Algorithm) else _PROBLEM_SIZES
    )


def _lacks_library(subject: Subject) -> str | None:
    """An optional library is no fault of a built-in, which nobody has asked for by name."""
    plugin = subject.plugin
    is_ours = plugin.module.startswith("chordalbench.algorithms.")
    return plugin.missing if isinstance(plugin, Algorithm) and is_ours else None
