"""Our draws against the statistics of the authors' programs, and against the plain definitions."""

import itertools
import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import chordalbench as cb
from chordalbench.generators.building import randomness

# Per row: n, the number of graphs, and the mean and standard deviation of the density, the numbers
# of components and of maximal cliques, and the least, greatest and mean size of those.
AUTHORS = {
    "contraction-minimal:growth=0.011,density=0.01": "1000 400 0.010128 0.00026432 24.433 8.5527"
    " 423.35 7.2275 1 0 16.815 1.4938 5.8023 0.1339",
    "contraction-minimal:growth=1,density=0.5": "1000 400 0.50163 0.014515 1 0"
    " 8.815 2.0411 97.205 50.162 523.6 60.989 254.54 42.173",
    "contraction-minimal:growth=1": "1000 1000 0.66718 0.15925 1.004 0.12649"
    " 7.517 2.4347 134.03 96.156 677.18 157.73 333.41 107.19",
    "growing-subtree:max_size=4": "200 400 0.026425 0.0025967 22.28 4.4869"
    " 86.065 4.6037 1.0025 0.05 10.727 1.9137 3.7604 0.2052",
    "growing-subtree:max_size=30": "200 400 0.35802 0.040192 1 0"
    " 35.76 3.8807 7.5625 2.0202 73.62 12.379 27.204 2.0566",
    "connecting-nodes:mean_nodes=0.5": "200 400 0.01833 0.0045402 76.125 8.7611"
    " 121.31 4.6204 1 0 14.797 3.3971 2.4765 0.24762",
    "connecting-nodes:mean_nodes=3": "200 400 0.61319 0.04045 2.02 0.97054"
    " 42.985 4.7762 1.4025 0.55341 140.49 7.6375 23.879 3.4331",
    "pruned-tree:cut=0.7,barrier=0.6": "200 300 0.17141 0.02198 1.0567 0.23159"
    " 35.673 3.4805 3.7067 1.4121 39.957 6.2812 15.846 1.4864",
    "pruned-tree:cut=0.14,barrier=0.85": "200 200 0.72835 0.030819 1 0"
    " 21.42 2.1463 70.4 8.9403 111.34 6.4857 93.774 5.7878",
    "andreou:reach=0.01": "200 400 0.051302 0.010172 1 0"
    " 172.29 3.8689 2 0 25.192 3.7923 4.9604 0.73321",
    "andreou:reach=0.05": "200 200 0.49335 0.033858 1 0"
    " 85.405 5.1129 2.005 0.070711 109.67 5.2886 40.617 4.8762",
}


def describe(tree):
    sizes, components = tree.cliques.sizes, (tree.separator_sizes == 0).sum()
    return tree.density, components, len(sizes), sizes.min(), sizes.max(), sizes.mean()


def ours(spec, n, count):
    return np.array([describe(cb.generate_clique_tree(spec, n, seed=s)) for s in range(count)])


def assert_same_means(sample, mean, deviation, count):
    spread = np.maximum(sample.std(axis=0), deviation)
    error = spread * np.sqrt(1 / count + 1 / len(sample))
    assert (abs(sample.mean(axis=0) - mean) <= 4 * error).all(), (sample.mean(axis=0), mean)


@pytest.mark.parametrize("spec", AUTHORS)
def test_statistics_match_the_authors_programs(spec):
    n, count, *figures = map(float, AUTHORS[spec].split())
    assert_same_means(ours(spec, int(n), 400), figures[::2], figures[1::2], count)


def markenzon_by_definition(n, edges, rng):
    cliques, links = [{0}], []
    for vertex in range(1, n):
        node = rng.randrange(len(cliques))
        taken = set(rng.sample(sorted(cliques[node]), rng.randint(1, len(cliques[node]))))
        if taken == cliques[node]:
            cliques[node].add(vertex)
        else:
            links.append((node, len(cliques)))
            cliques.append(taken | {vertex})
    graph = nx.Graph(pair for clique in cliques for pair in itertools.combinations(clique, 2))
    for ends in rng.sample(links, len(links)):
        first, second = (cliques[end] for end in ends)
        gained = list(itertools.product(first - second, second - first))
        if graph.number_of_edges() + len(gained) <= edges:
            graph.add_edges_from(gained)
            union = first | second
            cliques = [union if clique in (first, second) else clique for clique in cliques]
    return graph


def pruned_tree_by_definition(n, cut, rng):
    links, subtrees = [(node, rng.randrange(node)) for node in range(1, n)], []
    for _ in range(n):
        forest = nx.empty_graph(n)
        forest.add_edges_from(rng.sample(links, n - 1 - int(cut * (n - 1))))
        pieces = list(nx.connected_components(forest))
        size = rng.choice(sorted(set(map(len, pieces))))
        subtrees.append(rng.choice([piece for piece in pieces if len(piece) == size]))
    graph = nx.empty_graph(n)
    graph.add_edges_from((u, v) for u in graph for v in range(u) if subtrees[u] & subtrees[v])
    return graph


@pytest.mark.parametrize(
    ("spec", "define", "argument"),
    [
        ("markenzon:edges=0", markenzon_by_definition, 0),
        ("markenzon:edges=45", markenzon_by_definition, 45),
        ("pruned-tree:cut=0.3,barrier=0", pruned_tree_by_definition, 0.3),
        ("pruned-tree:cut=0.8,barrier=0", pruned_tree_by_definition, 0.8),
    ],
)
def test_statistics_match_the_definition(spec, define, argument):
    rng, rows = random.Random(1), []
    for _ in range(500):
        graph = define(15, argument, rng)
        sizes = np.array([len(clique) for clique in nx.find_cliques(graph)])
        parts = nx.number_connected_components(graph)
        rows.append((nx.density(graph), parts, len(sizes), sizes.min(), sizes.max(), sizes.mean()))
    assert_same_means(ours(spec, 15, 1000), np.mean(rows, axis=0), np.std(rows, axis=0), 500)


def pemmaraju_by_definition(n, alpha, choose, rng):
    """Give the number of edges, the sizes of the maximal cliques and the greatest degree."""
    cliques, m = [[0]], 0
    for vertex in range(1, n):
        least = max(map(len, cliques)) if choose == "largest" else 0
        clique = rng.choice([clique for clique in cliques if len(clique) >= least])
        taken = [member for member in clique if rng.random() < alpha]
        m += len(taken)
        if taken == clique:
            clique.append(vertex)
        else:
            cliques.append([*taken, vertex])
    degrees = Counter(u for u, _ in {p for c in cliques for p in itertools.permutations(c, 2)})
    return m, [len(clique) for clique in cliques], max(degrees.values(), default=0)


@pytest.mark.parametrize("choose", ["uniform", "largest"])
@pytest.mark.parametrize(("n", "alpha", "count"), [(12, 0.5, 800), (60, 0.9, 150)])
def test_pemmaraju_agrees_with_a_plain_simulation(n, alpha, count, choose):
    def figures(m, sizes, degree):
        return m, len(sizes), min(sizes), max(sizes), sum(sizes) / len(sizes), degree

    def drawn(seed):
        tree = cb.generate_clique_tree("pemmaraju", n, alpha=alpha, choose=choose, seed=seed)
        return tree.m, tree.cliques.sizes.tolist(), np.diff(tree.to_graph().indptr).max()

    rng = random.Random(1)
    plain = [figures(*pemmaraju_by_definition(n, alpha, choose, rng)) for _ in range(count)]
    sample = np.array([figures(*drawn(seed)) for seed in range(count)])
    assert_same_means(sample, np.mean(plain, axis=0), np.std(plain, axis=0), count)


def test_trees_are_uniform_among_the_125_on_five_vertices():
    seen = Counter(cb.generate("tree", 5, seed=seed) for seed in range(2000))
    assert len(seen) == 5**3
    assert stats.chisquare(list(seen.values())).pvalue > 0.001


def assert_follows(values, support, log_weights):
    weights = np.exp(log_weights - log_weights.max())
    expected = len(values) * weights / weights.sum()
    observed, common = (
        np.bincount(np.array(values) - support[0], minlength=len(support)),
        expected > 5,
    )
    assert len(observed) == len(support)
    statistic = ((observed - expected)[common] ** 2 / expected[common]).sum()
    assert stats.chi2.sf(statistic, common.sum()) > 0.001


@pytest.mark.parametrize(
    ("trials", "chance", "low", "high"),
    [(4, 0.5, 0, 3), (100, 0.3, 0, 99), (5000, 0.5, 4000, 4999), (50, 0.99, 0, 49)],
)
def test_a_conditioned_binomial_is_right_however_remote_the_range(trials, chance, low, high):
    stream, support = randomness.stream_of(randomness.rng_for(1)), np.arange(low, high + 1)
    values = [randomness.binomial(stream, trials, chance, low, high) for _ in range(20_000)]
    assert_follows(values, support, stats.binom.logpmf(support, trials, chance))


@pytest.mark.parametrize(("trials", "chance"), [(3, 0.5), (2000, 0.1), (40, 0.99)])
def test_binomials_drawn_together_are_right(trials, chance):
    values = randomness.binomials(randomness.rng_for(1), trials, chance, trials - 1, 50_000)
    assert_follows(values, np.arange(trials), stats.binom.logpmf(range(trials), trials, chance))


@pytest.mark.parametrize("mean", [0.5, 3, 900])
def test_poisson_numbers_are_right(mean):
    values = randomness.poissons(randomness.rng_for(1), mean, 50_000)
    assert_follows(values, np.arange(2000), stats.poisson.logpmf(range(2000), mean))
