"""rustworkx's functions for our problems."""

from typing import Any

from ...core.plugins.algorithms import algorithm

PyGraph = Any  # rustworkx.PyGraph, which may not be installed


@algorithm("coloring", name="rustworkx-greedy", input="rustworkx", exact=False)
def color_largest_first(graph: PyGraph) -> Any:
    """rustworkx's graph_greedy_color, largest degree first."""
    import rustworkx

    return rustworkx.graph_greedy_color(graph)


@algorithm("coloring", name="rustworkx-dsatur", input="rustworkx", exact=False)
def color_by_saturation(graph: PyGraph) -> Any:
    """rustworkx's graph_greedy_color, by DSatur."""
    import rustworkx

    return rustworkx.graph_greedy_color(graph, strategy=rustworkx.ColoringStrategy.Saturation)
