"""Table 1 of Ekim, Shalom and Şeker."""

from dataclasses import replace

import pytest

import chordalbench as cb
from chordalbench.bench.profile.describing import statistics_of
from chordalbench.bench.profile.records import Profile, disagreements, published, table_1
from chordalbench.bench.suite.definition import load_suite
from chordalbench.generators.recipe import draw_structure, recipe, tune


def profile_of(n, density, graphs):
    tuned = tune(recipe("contraction-minimal", n, {"density": density, "shuffle": False}))
    graphs = [statistics_of(draw_structure(tuned, seed), None, 0.0) for seed in range(graphs)]
    arguments = {"share": 0.5, "connectivity": 0} | tuned.tuned
    return Profile(tuned.name, tuned.name, n, f"density={density}", arguments, graphs)


def test_the_paper_suite_is_the_grid_of_table_1():
    suite = load_suite("paper", {})
    grid = [(n, density) for n in suite.n for density in suite.density]
    assert grid == [(row["n"], row["target_density"]) for row in table_1()]
    assert (len(suite.generators), suite.instances) == (5, 10)


@pytest.mark.parametrize("row", table_1(), ids=lambda row: f"{row['n']:g}-{row['target_density']}")
def test_every_published_figure_is_within_sampling_error_of_ours(row):
    profile = profile_of(int(row["n"]), row["target_density"], graphs=60)
    assert published(profile) == row
    assert disagreements(profile, row) == []


def test_another_distribution_at_the_same_density_is_told_apart():
    trees = [
        cb.generate_clique_tree("growing-subtree", 1000, density=0.1, seed=s) for s in range(10)
    ]
    ours = profile_of(1000, 0.1, graphs=1)
    other = replace(ours, graphs=[statistics_of(tree, None, 0.0) for tree in trees])
    assert {"maximal_cliques", "mean_clique"} <= set(disagreements(other, published(ours)))
    assert disagreements(ours, published(ours)) is None  # one graph shows no spread


def test_other_arguments_are_not_set_beside_the_paper():
    ours = profile_of(1000, 0.1, graphs=1)
    assert published(replace(ours, arguments=ours.arguments | {"connectivity": 2})) is None
