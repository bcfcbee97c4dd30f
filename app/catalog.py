"""The registered generators, problems and algorithms, as `list` shows them."""

from collections.abc import Mapping
from typing import Literal

from chordalbench import algorithms, generators  # noqa: F401 (registers the built-ins)
from chordalbench.core.plugins.algorithms import ALGORITHMS, Algorithm
from chordalbench.core.plugins.generators import GENERATORS, Generator
from chordalbench.core.plugins.parameters import Parameter
from chordalbench.core.plugins.problems import PROBLEMS, Problem
from chordalbench.reports.document import Item, Listing

_HIDES = "hides the built-in one"


def catalog() -> list[Listing]:
    """List the generators, and then each problem with its algorithms."""
    problems = sorted(PROBLEMS, key=lambda problem: problem.name)
    return [Listing("generators", list(map(_generator, GENERATORS))), *map(_problem, problems)]


def _generator(generator: Generator) -> Item:
    lead = _lead(
        _with_parameters(generator.name, generator.parameters),
        GENERATORS.hides_built_in(generator.name) and _HIDES,
    )
    return Item(lead, generator.description, tone="best")


def _problem(problem: Problem) -> Listing:
    title = _lead(
        _with_parameters(problem.name, problem.data_parameters, "--data "),
        PROBLEMS.hides_built_in(problem.name) and f"{_HIDES} and its algorithms",
    )
    items = [_algorithm(algorithm) for algorithm in ALGORITHMS if algorithm.problem == problem.name]
    return Listing(title, items)


def _algorithm(algorithm: Algorithm) -> Item:
    lead = _lead(
        _with_parameters(algorithm.name, algorithm.parameters),
        algorithm.complexity and f"O({algorithm.complexity})",
        not algorithm.exact and "heuristic",
        algorithm.given and f"given {algorithm.given}",
        ALGORITHMS.hides_built_in(algorithm.name) and _HIDES,
        algorithm.missing and f"not available: {algorithm.missing}",
    )
    return Item(lead, algorithm.description, tone="warning" if algorithm.missing else "best")


def _lead(*parts: str | Literal[False] | None) -> str:
    return "  ".join(part for part in parts if part)


def _with_parameters(name: str, parameters: Mapping[str, Parameter], flag: str = "") -> str:
    shown = [
        flag + (key if parameter.required else f"{key}={parameter.default}")
        for key, parameter in parameters.items()
    ]
    return f"{name} ({', '.join(shown)})" if shown else name
