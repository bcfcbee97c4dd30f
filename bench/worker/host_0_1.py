# mypy: ignore-errors
"""`host` for chordalbench 0.1, which had none. The imports below are of that release."""

import warnings
from dataclasses import replace
from functools import cache, partial
from types import SimpleNamespace

from chordalbench.algorithms import trial
from chordalbench.algorithms.inputs import convert
from chordalbench.algorithms.programs import Program
from chordalbench.algorithms.trial import is_chordal
from chordalbench.bench.environment import versions
from chordalbench.bench.selection import register_plugins, select_algorithms
from chordalbench.bench.suite import Suite
from chordalbench.core.errors import InputError
from chordalbench.core.graph import relabelled, trusted_graph
from chordalbench.core.registry.algorithms import ALGORITHMS
from chordalbench.core.registry.generators import GENERATORS
from chordalbench.core.registry.loading import load_entry_points, load_plugin
from chordalbench.core.registry.problems import PROBLEMS
from chordalbench.generators import recipe as recipes

from ...core.plugins.spec import Recipe

__all__ = ["InputError", "is_chordal", "relabelled", "trusted_graph", "versions"]

PROTOCOLS = (1,)

_BETTER = {
    "coloring": "less",
    "clique-cover": "less",
    "max-clique": "more",
    "independent-set": "more",
}


def load(plugins, programs, packed):
    broken_entry_points()
    faults = {}
    steps = {source: partial(load_plugin, source) for source in plugins}
    steps[""] = partial(register_plugins, Suite(program=tuple(programs)))
    for source, step in steps.items():
        try:
            step()
        except InputError as error:
            faults[source] = str(error)
    return faults


@cache
def broken_entry_points():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        load_entry_points()
    return [str(warning.message) for warning in caught if " is left out: " in str(warning.message)]


def algorithms(patterns):
    return [
        {
            "name": algorithm.name,
            "problem": algorithm.problem,
            "exact": algorithm.exact,
            "complexity": algorithm.complexity,
            "builtin": _is_builtin(algorithm),
            "needs_chordal": PROBLEMS[algorithm.problem].needs_chordal,
            "better": _BETTER.get(algorithm.problem),
            "value": PROBLEMS[algorithm.problem].value,
        }
        for algorithm in select_algorithms(patterns)
    ]


def unavailable():
    return {algorithm.name: algorithm.missing for algorithm in ALGORITHMS if algorithm.missing}


def generators():
    return {g.name: {"builtin": _is_builtin(g), "chordal": g.chordal} for g in GENERATORS}


def recipe(name, n, params):
    return Recipe(**vars(recipes.recipe(name, n, params)))


def tune(recipe):
    return replace(recipe, tuned=recipes.tune(recipe).tuned)


def draw_counted(recipe, seed):
    return recipes.draw(recipe, seed), None


def optima(recipe):
    return {}


def attempt(name, graph, seed):
    algorithm = ALGORITHMS[name]
    data = trial.problem_data(algorithm.problem, graph, seed)
    return SimpleNamespace(
        call=partial(algorithm.function, convert(graph, algorithm.input), **data),
        keep_types=bool(algorithm.translate) or PROBLEMS[algorithm.problem].answer is None,
        judge=lambda raw: _outcome(trial.judge(algorithm, graph, raw, data)),
    )


def _outcome(old):
    return SimpleNamespace(**vars(old), elapsed=None)


def files(name):
    if not isinstance(program := ALGORITHMS[name], Program):
        return []
    command = program.function
    return [command.executable(), *(command.folder / word for word in command.arguments)]


def _is_builtin(plugin):
    return plugin.module.startswith("chordalbench.") and not isinstance(plugin, Program)
