"""Max-colouring: a problem, its instances and three heuristics. See docs/study.md.

chordalbench run examples/max_coloring.toml

The heuristics are our own versions of the three that Pemmaraju, Penumatcha and Raman name in the
abstract of "Approximating interval coloring and max-coloring in chordal graphs".
"""

from itertools import count

import numpy as np

import chordalbench as cb

HEAVIEST = 1000


def draw_up_to(limits, rng):
    """Draw a number from 1 to each limit. Only raw bits stay the same in every NumPy version."""
    bits = rng.bit_generator.random_raw(len(limits))
    return (bits % np.asarray(limits, np.uint64) + 1).astype(np.int64)


def random_weights(graph, rng):
    """Weigh the vertices of an instance that has no weights of its own."""
    return {"weights": draw_up_to([HEAVIEST] * graph.n, rng)}


@cb.problem(
    "max-coloring", answer="per-vertex", value="cost", better="less", vertex_data=random_weights
)
def check_max_coloring(graph, colors, weights):
    """Colour the vertices. Each colour costs the weight of its heaviest vertex."""
    if not (verdict := cb.verify("coloring", graph, colors)).valid:
        return verdict
    cost = sum(weights[colors == color].max() for color in np.unique(colors))
    # The vertices of a clique have different colours, so each of their weights is paid.
    cliques = cb.solve("maximal-cliques", graph)
    heaviest_clique = max((weights[clique].sum() for clique in cliques), default=0)
    return cb.Verdict.feasible(cost, None, bound=heaviest_clique)


@cb.generator("weighted")
def weighted(n, rng, model: str = "pemmaraju", weights: str = "random", mean_degree: int = 12):
    """Draw a graph from the generator `model`, with random or planted weights."""
    seed = int(rng.bit_generator.random_raw()) % 2**31
    target = {"degree": mean_degree} if n > 4 * mean_degree else {}  # tiny graphs cannot meet it
    graph = cb.generate(model, n, seed=seed, **target)
    if weights == "random":
        return cb.Instance(graph, data=random_weights(graph, rng))
    if weights != "planted":
        raise cb.InputError(f"weights must be random or planted, not {weights!r}")
    # Each colour of an optimal colouring gets a price, which none of its vertices exceeds. A
    # largest clique has all colours and weighs their prices, so no colouring is cheaper.
    colors, clique = cb.solve("coloring", graph), cb.solve("max-clique", graph)
    prices = draw_up_to([HEAVIEST] * len(clique), rng)
    planted = draw_up_to(prices[colors], rng)
    planted[clique] = prices[colors[clique]]
    return cb.Instance(graph, data={"weights": planted}, optimum={"max-coloring": prices.sum()})


def first_free(colors, neighbors, start=0):
    """Find the first colour from `start` on that no neighbour has."""
    taken = {colors.get(neighbor) for neighbor in neighbors}
    return next(color for color in count(start) if color not in taken)


def search_order(graph):
    """Order the vertices so that the earlier neighbours of each form a clique."""
    return cb.solve("peo", graph, check=False)[::-1].tolist()


@cb.algorithm("max-coloring", name="first-fit", exact=False)
def first_fit(graph, weights):
    """Take the heaviest vertex first, and give it the first colour that is free."""
    colors = {}
    for vertex in np.argsort(-weights, kind="stable").tolist():
        colors[vertex] = first_free(colors, graph.neighbors(vertex).tolist())
    return colors


@cb.algorithm("max-coloring", name="best-fit", exact=False)
def best_fit(graph, weights):
    """Use the fewest colours. Take the cheapest free one that covers a vertex, else the dearest."""
    colors, prices = {}, []
    for vertex in search_order(graph):
        taken = {colors.get(neighbor) for neighbor in graph.neighbors(vertex).tolist()}
        if len(taken - {None}) == len(prices):
            prices.append(0)
        free = sorted(set(range(len(prices))) - taken, key=prices.__getitem__)
        color = next((color for color in free if prices[color] >= weights[vertex]), free[-1])
        colors[vertex], prices[color] = color, max(prices[color], weights[vertex])
    return colors


@cb.algorithm("max-coloring", name="partition", exact=False)
def partition(graph, weights):
    """Group weights within a factor of 2, and colour each group optimally in colours of its own."""
    colors = {}
    for vertex in search_order(graph):
        start = int(weights[vertex]).bit_length() * graph.n
        colors[vertex] = first_free(colors, graph.neighbors(vertex).tolist(), start)
    return colors
