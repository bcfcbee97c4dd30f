"""The registered generators, problems and algorithms, as `list` shows them."""

from chordalbench import algorithms, generators  # noqa: F401 (registers the built-ins)
from chordalbench.core.plugins.algorithms import ALGORITHMS, Algorithm
from chordalbench.core.plugins.generators import GENERATORS, Generator
from chordalbench.core.plugins.problems import PROBLEMS
from chordalbench.reports.document import Item, Listing


def catalog() -> list[Listing]:
    """List the generators, and then each problem with its algorithms."""
    listings = [Listing("generators", [_generator(each) for each in GENERATORS])]
    for problem in sorted(PROBLEMS, key=lambda each: each.name):
        items = [_algorithm(each) for each in ALGORITHMS if each.problem == problem.name]
        listings.append(Listing(problem.name, items))
    return listings


def _generator(generator: Generator) -> Item:
    return Item(_with_parameters(generator), generator.description, tone="best")


def _algorithm(algorithm: Algorithm) -> Item:
    traits = [
        algorithm.complexity and f"O({algorithm.complexity})",
        not algorithm.exact and "heuristic",
        algorithm.missing and f"not available: {algorithm.missing}",
    ]
    lead = "  ".join([_with_parameters(algorithm), *(trait for trait in traits if trait)])
    return Item(lead, algorithm.description, tone="warning" if algorithm.missing else "best")


def _with_parameters(plugin: Generator | Algorithm) -> str:
    parameters = [
        each.name if each.required else f"{each.name}={each.default}"
        for each in plugin.parameters.values()
    ]
    return f"{plugin.name} ({', '.join(parameters)})" if parameters else plugin.name
