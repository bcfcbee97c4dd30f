"""Meeting a density or a degree, for built-in generators and for plugins."""

import networkx as nx
import pytest

import chordalbench as cb
from chordalbench.generators import GENERATORS
from chordalbench.generators.building.structures import GeneratorError
from chordalbench.generators.recipe import recipe, tune

PAPER = ["contraction-minimal", "growing-subtree", "connecting-nodes", "pruned-tree", "andreou"]
OTHERS = ["markenzon", "pemmaraju", "k-tree", "interval", "split", "planted-hole"]
TABLE_1 = {0.01: 0.011, 0.1: 0.16, 0.5: 1, 0.8: 1}


@pytest.fixture(autouse=True)
def _own_registry(monkeypatch):
    monkeypatch.setattr(GENERATORS, "entries", dict(GENERATORS.entries))


@pytest.mark.parametrize("density", TABLE_1)
@pytest.mark.parametrize("name", PAPER + OTHERS)
def test_the_papers_densities_are_met(name, density):
    for seed in range(3):
        graph = cb.generate(name, 1000, density=density, seed=seed)
        assert graph.density == pytest.approx(density, rel=0.05)


@pytest.mark.parametrize("name", PAPER + OTHERS)
def test_a_degree_is_met(name):
    assert cb.generate(name, 3000, degree=16, seed=1).m == pytest.approx(24_000, rel=0.05)


@pytest.mark.parametrize("name", PAPER + OTHERS[:-1])
def test_the_smallest_graphs_meet_a_density(name):
    assert cb.generate(name, 1, density=0.5, seed=1).n == 1
    assert cb.generate(name, 2, density=1, seed=1).m == 1


@pytest.mark.parametrize("choose", ["uniform", "largest"])
@pytest.mark.parametrize(("n", "degree"), [(100, 4), (100, 79.2), (5000, 4), (5000, 3999.2)])
def test_pemmaraju_goes_from_degree_4_to_density_0_8(choose, n, degree):
    tree = cb.generate_clique_tree("pemmaraju", n, degree=degree, choose=choose, seed=1)
    assert 2 * tree.m / n == pytest.approx(degree, rel=0.05)


@pytest.mark.parametrize("n", [1000, 2500, 5000, 10_000])
def test_table_1_is_drawn_with_its_own_growth(n):
    for density, growth in TABLE_1.items():
        tuned = tune(recipe("contraction-minimal", n, {"density": density}, edges=False)).tuned
        assert tuned == {"growth": growth}


@pytest.mark.parametrize(("density", "m"), [(0, 0), (1, 4950)])
def test_contraction_minimal_reaches_both_ends(density, m):
    assert cb.generate("contraction-minimal", 100, density=density, tolerance=0, seed=1).m == m


def test_a_tolerance_of_zero_gives_the_very_number_of_edges():
    assert cb.generate("contraction-minimal", 100, degree=10, tolerance=0, seed=1).m == 500


def test_a_given_parameter_is_not_tuned():
    assert tune(recipe("andreou", 200, {"reach": 0.05, "density": 0.5})).tuned == {}


def test_other_parameters_are_kept_while_one_is_tuned():
    tuned = tune(recipe("split", 500, {"share": 0.9, "density": 0.3})).tuned
    assert list(tuned) == ["clique"]


def band(n, rng, width=2):
    reach = rng.integers(1, width + 1, n)
    ends = [max(v + reach[v] for v in range(u + 1)) for u in range(n)]
    return cb.Graph.from_edges(n, [(u, v) for u in range(n) for v in range(u, min(ends[u] + 1, n))])


def threshold(n, rng, chance=0.5):
    joined = (rng.random(n) < chance).nonzero()[0]
    return cb.Graph.from_edges(n, [(u, v) for v in joined for u in range(v)])


def falling(n, rng, gaps=0.5):
    return threshold(n, rng, 1 - gaps)


@pytest.mark.parametrize(
    ("function", "dial"),
    [(band, "width"), (band, ("width", 2, 50)), (threshold, "chance"), (falling, "gaps")],
)
@pytest.mark.parametrize("density", [0.2, 0.45])
def test_a_plugin_meets_a_density_by_naming_its_parameter(function, dial, density):
    cb.generator("mine", tune=dial)(function)
    graph = cb.generate("mine", 60, density=density, seed=1)
    assert graph.density == pytest.approx(density, rel=0.05)


def test_a_plugin_that_asks_for_the_density_gets_it_for_a_degree_too():
    @cb.generator("mine", chordal=False)
    def mine(n, rng, density=0.5):
        return nx.gnm_random_graph(n, round(density * n * (n - 1) / 2), seed=1)

    assert cb.generate("mine", 50, degree=4, seed=1).m == 100


def test_a_plugin_without_a_dial_only_has_draws_discarded():
    cb.generator("mine")(threshold)
    assert cb.generate("mine", 60, density=0.55, seed=1).density == pytest.approx(0.55, rel=0.05)
    with pytest.raises(cb.InputError, match=r"cannot reach density 0\.01 .* it gives density 0\."):
        cb.generate("mine", 60, density=0.01, seed=1)


@pytest.mark.parametrize(
    ("dial", "message"),
    [("widht", "did you mean 'width'"), (("width", 1), "name, low, high"), (3, "name, low, high")],
)
def test_a_bad_dial_is_refused_at_registration(dial, message):
    with pytest.raises(cb.InputError, match=message):
        cb.generator("mine", tune=dial)(band)


@pytest.mark.parametrize(
    ("result", "message"), [(None, "returned NoneType"), (nx.path_graph(4), "4 vertices for n=5")]
)
def test_a_plugin_is_held_to_its_contract(result, message):
    cb.generator("mine")(lambda n, rng: result)
    with pytest.raises(GeneratorError, match=message):
        cb.generate("mine", 5)
