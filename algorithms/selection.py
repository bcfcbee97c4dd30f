"""Which algorithms a suite or a command means, and registering a suite's plugins."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Any

from ..core.errors import InputError, unknown
from ..core.plugins.algorithms import ALGORITHMS, Algorithm
from ..core.plugins.loading import load_plugin
from ..core.plugins.problems import PROBLEMS
from ..core.plugins.spec import matches, parse_sweep
from .external.programs import program

# Some peers take minutes on a few hundred vertices, so those run only when they are asked for.
_DEFAULT = (
    "peo/*",
    "coloring/mcs",
    "coloring/*-greedy",
    "max-clique/mcs",
    "max-clique/igraph",
    "max-clique/networkx-chordal",
    "max-clique/networkx-find-cliques",
)

_programs_of_last_suite: set[str] = set()


def register_plugins(
    plugins: Sequence[str], programs: Sequence[Mapping[str, Any]], timeout: float = 60.0
) -> None:
    """Import a suite's plugins, and register its programs in place of the last suite's."""
    for name in _programs_of_last_suite:
        ALGORITHMS.remove(name)
    _programs_of_last_suite.clear()
    for source in plugins:
        load_plugin(source, timeout=timeout)
    for table in programs:
        _register_program(table)


def _register_program(table: Mapping[str, Any]) -> None:
    keys = inspect.signature(program).parameters
    if strays := sorted(table.keys() - keys):
        raise unknown("[[program]] key", strays[0], keys)
    for key, parameter in keys.items():
        if key not in table and parameter.default is parameter.empty:
            raise InputError(f"a [[program]] needs the key {key!r}")
    before = _users_algorithms()
    program(**table)
    _programs_of_last_suite.update(_users_algorithms() - before)


def _users_algorithms() -> set[str]:
    return {algorithm.name for algorithm in ALGORITHMS if ALGORITHMS.is_users(algorithm.name)}


def select_algorithms(patterns: Sequence[str]) -> list[Algorithm]:
    """Resolve problems, names and globs, or choose the default algorithms if there are none.

    A pattern may end in parameters. It then gives an algorithm for each combination of values.
    """
    chosen = [algorithm for pattern in patterns for algorithm in _swept(pattern)] or _default()
    for algorithm in chosen:
        algorithm.require_arguments()
    return list({algorithm.name: algorithm for algorithm in chosen}.values())


def _default() -> list[Algorithm]:
    """Choose three problems, and each of the user's algorithms beside its problem's first."""
    available = [algorithm for algorithm in ALGORITHMS if not algorithm.missing]
    chosen = [
        algorithm for glob in _DEFAULT for algorithm in available if matches(glob, [algorithm.name])
    ]
    for name in _programs_of_last_suite:
        _matching(name)  # a suite's program that cannot run is refused, not left out
    for added in available:
        if not added.builtin:
            rivals = (algorithm for algorithm in available if algorithm.problem == added.problem)
            chosen += [next(rivals), added]
    return chosen


def _swept(pattern: str) -> list[Algorithm]:
    """Bind the matching algorithms that have the pattern's parameters to each of its settings."""
    settings = [given for _, given in parse_sweep(pattern)]
    found = _matching(pattern.partition(":")[0])
    fitting = [
        algorithm for algorithm in found if settings[0].keys() <= algorithm.parameters.keys()
    ]
    # If none fits, binding the one with most parameters says what is wrong.
    fitting = fitting or [max(found, key=lambda algorithm: len(algorithm.parameters))]
    return [algorithm.bind(given) for algorithm in fitting for given in settings]


def _matching(pattern: str) -> list[Algorithm]:
    found = [
        algorithm
        for algorithm in ALGORITHMS
        if matches(pattern, [algorithm.name]) or pattern == algorithm.problem
    ]
    if not found and pattern in PROBLEMS:
        raise InputError(f"the problem {pattern!r} has no algorithm")
    if not found:
        raise unknown("algorithm or problem", pattern, [*ALGORITHMS.entries, *PROBLEMS.entries])
    if available := [algorithm for algorithm in found if not algorithm.missing]:
        return available
    raise InputError(f"{found[0].name} is not available: {found[0].missing}")
