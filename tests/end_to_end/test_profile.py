"""`profile`, as users call it."""

import json

import networkx as nx
import pytest

import chordalbench as cb

PLUGINS = """
import networkx as nx
import chordalbench as cb

cb.generator("star")(lambda n, rng: nx.star_graph(n - 1))
cb.generator("ring")(lambda n, rng: nx.cycle_graph(n))
"""


def test_the_paper_suite_sets_the_published_figures_beside_ours_in_80_columns(cli):
    result = cli("profile", "paper", "-n", "1000", env={"PYTHONIOENCODING": "ascii"})
    assert result.returncode == 0, result.stdout + result.stderr
    lines = result.stdout.splitlines()
    assert max(map(len, lines)) <= 80
    assert "in the paper 0.010 24.6 422.2 1.0 17.2 5.8 2.9 2.00 ms" in [
        " ".join(x.split()) for x in lines
    ]
    assert "28 of 28 published figures are within sampling error" in result.stdout
    assert sum(line.startswith(" andreou") for line in lines) == 3 * 4  # tables and densities
    assert "\\u25" not in result.stdout  # the bars suit the encoding


def test_plugins_get_coverage_and_one_that_is_not_chordal_is_a_finding(cli, tmp_path):
    (tmp_path / "mine.py").write_text(PLUGINS)
    generators = ["-g", "star", "-g", "ring", "-g", "tree"]
    options = ["-n", "6", "--draws", "2000", "--seed", "4", "--format", "json"]
    result = cli("profile", "--plugin", "mine.py", *generators, *options)
    assert result.returncode == 1, result.stdout + result.stderr
    star, ring, tree = json.loads(result.stdout)["profiles"]
    assert (star["means"]["maximal_cliques"], star["means"]["drawn_size"]) == (5, None)
    assert (star["coverage"]["reached"], star["coverage"]["possible"]) == (1, 94)
    assert (ring["status"], ring["graphs"]) == ("wrong", [])
    assert "ring, n = 6: wrong" in result.stderr
    assert tree["coverage"]["reached"] == nx.number_of_nonisomorphic_trees(6)
    assert [graph["seed"] for graph in tree["graphs"]] == list(range(4, 14))


def test_a_graph_too_large_to_list_is_profiled_from_the_tree_that_its_seed_gives(cli):
    options = ["-n", "1e6", "-d", "0.5", "--instances", "1", "--format", "json"]
    (profile,) = json.loads(cli("profile", "-g", "contraction-minimal", *options).stdout)[
        "profiles"
    ]
    tree = cb.generate_clique_tree("contraction-minimal", 10**6, density=0.5, seed=0)
    assert profile["graphs"][0]["m"] == tree.m


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-g", "planted-hole"], "the graphs of planted-hole have no clique tree"),
        (["-o", "taken.csv"], "taken.csv exists"),
    ],
)
def test_bad_input_is_refused(refusal, tmp_path, arguments, cause):
    (tmp_path / "taken.csv").touch()
    assert cause in refusal("profile", *arguments)
