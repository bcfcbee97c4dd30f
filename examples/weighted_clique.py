"""A problem of your own, with a weight for each vertex.

chordalbench run --plugin examples/weighted_clique.py -a weighted-clique --data heaviest=10,1000
"""

import numpy as np

import chordalbench as cb


def draw_weights(graph, rng, heaviest: int = 100):
    """Weigh each vertex. Only raw bits stay the same in every NumPy version."""
    return {"weights": (rng.bit_generator.random_raw(graph.n) % heaviest + 1).astype(np.int64)}


@cb.problem(
    "weighted-clique", answer="vertices", value="weight", better="more", vertex_data=draw_weights
)
def check_weighted_clique(graph, clique, weights):
    """Find pairwise adjacent vertices with the greatest total weight."""
    if not (verdict := cb.verify("max-clique", graph, clique)).valid:
        return verdict
    # Weights are not negative, so some maximal clique is heaviest. The list is checked before use.
    cliques = cb.solve("maximal-cliques", graph, check=False)
    assert cb.verify("maximal-cliques", graph, cliques)
    optimum = max((weights[members].sum() for members in cliques), default=0)
    return cb.Verdict.feasible(weights[clique].sum(), optimum, "the weight")


@cb.algorithm("weighted-clique", name="all-cliques", complexity="n + m")
def heaviest_maximal_clique(graph, weights):
    """Weigh every maximal clique."""
    cliques = cb.solve("maximal-cliques", graph, check=False)
    return max(cliques, key=lambda clique: weights[clique].sum(), default=[])


@cb.algorithm("weighted-clique", name="greedy", input="networkx", exact=False)
def heaviest_first(graph, weights):
    """Keep adding the heaviest vertex that fits."""
    clique, candidates = [], set(graph)
    while candidates:
        clique.append(max(candidates, key=weights.__getitem__))
        candidates &= graph[clique[-1]].keys()
    return clique
