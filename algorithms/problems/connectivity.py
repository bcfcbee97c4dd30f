"""The vertex connectivity of a chordal graph."""

from ...core.chordal.recognition import perfect_elimination
from ...core.chordal.search import maximum_cardinality_search
from ...core.graph import Graph
from ...core.plugins.algorithms import algorithm
from ...core.plugins.problems import Verdict, problem
from ..answers.validation import shown


@problem("connectivity", answer="integer", value="vertices")
def check_connectivity(graph: Graph, answer: int) -> Verdict:
    """Count the fewest vertices whose removal disconnects the graph; n − 1 if it is complete."""
    elimination = perfect_elimination(graph)
    truth = int(elimination.later[elimination.separating()].min(initial=max(graph.n - 1, 0)))
    if answer != truth:
        return Verdict(False, f"the connectivity is {truth}, not {shown(answer)}")
    return Verdict(True, value=truth)


@algorithm("connectivity", name="mcs", complexity="n + m")
def connectivity_by_mcs(graph: Graph) -> int:
    """Take the smallest separator that a maximum cardinality search meets.

    >>> connectivity_by_mcs(Graph.from_edges(4, [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]))
    2
    """
    search = maximum_cardinality_search(graph)
    return int(search.weight[search.run_starts()[1:-1]].min(initial=max(graph.n - 1, 0)))
