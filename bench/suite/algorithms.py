"""Which algorithms a suite means."""

import inspect
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from itertools import filterfalse
from typing import Any

from ...algorithms import program
from ...core.errors import InputError, unknown
from ...core.plugins.algorithms import ALGORITHMS, Algorithm
from ...core.plugins.loading import load_plugin
from ...core.plugins.problems import PROBLEMS
from .definition import Suite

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


def register_plugins(suite: Suite) -> None:
    """Import a suite's plugins, and register its programs in place of the last suite's."""
    for name in _programs_of_last_suite:
        del ALGORITHMS.entries[name]
    _programs_of_last_suite.clear()
    for source in suite.plugins:
        load_plugin(source)
    for table in suite.program:
        _register_program(table)


def _register_program(table: Mapping[str, Any]) -> None:
    keys = inspect.signature(program).parameters
    for key in table.keys() - keys:
        raise unknown("[[program]] key", key, keys)
    for key, parameter in keys.items():
        if key not in table and parameter.default is parameter.empty:
            raise InputError(f"a [[program]] needs the key {key!r}")
    before = {algorithm.name for algorithm in ALGORITHMS}
    program(**table)
    _programs_of_last_suite.update(ALGORITHMS.entries.keys() - before)


def select_algorithms(patterns: Sequence[str]) -> list[Algorithm]:
    """Resolve problems, ids and globs, or choose the default algorithms if there are none."""
    matches = [each for pattern in patterns for each in _matching(pattern)] or _default()
    return list({each.name: each for each in matches}.values())


def _default() -> list[Algorithm]:
    """Three problems, and every plugin beside the first algorithm of its problem."""
    available = [each for each in ALGORITHMS if not each.missing]
    chosen = [each for glob in _DEFAULT for each in available if fnmatchcase(each.name, glob)]
    for plugin in filterfalse(_is_built_in, available):
        chosen += [next(each for each in available if each.problem == plugin.problem), plugin]
    return chosen


def _is_built_in(algorithm: Algorithm) -> bool:
    return algorithm.module.startswith("chordalbench.") and algorithm.input != "file"


def _matching(pattern: str) -> list[Algorithm]:
    matches = [
        each
        for each in ALGORITHMS
        if pattern in (each.problem, each.name) or fnmatchcase(each.name, pattern)
    ]
    if not matches and pattern in PROBLEMS:
        raise InputError(f"the problem {pattern!r} has no algorithm")
    if not matches:
        raise unknown("algorithm or problem", pattern, [*ALGORITHMS.entries, *PROBLEMS.entries])
    if available := [each for each in matches if not each.missing]:
        return available
    raise InputError(f"{matches[0].name} is not available: {matches[0].missing}")
