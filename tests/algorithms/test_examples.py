"""The examples of algorithms, problems and programs do what they say."""

import re
import runpy
import shutil
import subprocess
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import chordalbench as cb
from chordalbench.algorithms import attempt
from chordalbench.core.plugins.algorithms import ALGORITHMS
from chordalbench.core.plugins.problems import PROBLEMS

from .brute_force import small_chordal_graphs

EXAMPLES = Path(__file__).parents[2] / "examples"
SMALL = ["-g", "contraction-minimal", "-n", "60", "--instances", "1", "-o", "run.jsonl"]


@pytest.fixture
def load(monkeypatch):
    """Register an example for the length of one test."""
    for registry in ALGORITHMS, PROBLEMS:
        monkeypatch.setattr(registry, "entries", dict(registry.entries))
    return lambda name: runpy.run_path(str(EXAMPLES / name))


@pytest.mark.skipif(not shutil.which("c++"), reason="there is no C++ compiler")
def test_the_cpp_example_is_in_a_table_beside_the_built_ins(cli, tmp_path):
    subprocess.run(["c++", "-o", tmp_path / "mcs", EXAMPLES / "mcs.cpp"], check=True)
    shutil.copy(EXAMPLES / "mcs.toml", tmp_path)
    result = cli("run", "mcs.toml", *SMALL)
    assert result.returncode == 0, result.stdout + result.stderr
    assert re.search(r"\bcpp ?\*", result.stdout)
    assert "lexbfs" in result.stdout
    assert "* self-reported" in result.stdout
    rows = cb.load_results(tmp_path / "run.jsonl").set_index("algorithm")
    assert set(rows.status) == {"ok"}
    assert rows.index[rows.self_reported].tolist() == ["peo/cpp"]


def test_the_plain_python_colouring_is_optimal(load):
    load("simple_coloring.py")
    for truth in small_chordal_graphs(6):
        assert truth.accepts("coloring", cb.solve("coloring/simple", truth.graph).tolist())


def test_the_weighted_problem_agrees_with_networkx_in_its_own_nodes(load):
    load("weighted_clique.py")
    graph = nx.relabel_nodes(cb.generate("contraction-minimal", n=60, seed=1).to_networkx(), str)
    weights = {node: int(node) ** 2 % 37 + 1 for node in graph}
    nx.set_node_attributes(graph, weights, "weight")
    best, optimum = nx.max_weight_clique(graph)
    clique = cb.solve("weighted-clique", graph, weights=weights)
    assert sum(map(weights.get, clique)) == optimum
    assert cb.verify("weighted-clique", graph, best, weights=weights)
    lighter = cb.verify("weighted-clique", graph, best[1:], weights=weights)
    assert (lighter.ok, lighter.valid, lighter.optimum) == (False, True, optimum)
    assert not cb.verify("weighted-clique", graph, list(graph), weights=weights).valid


def test_a_run_draws_the_weights_from_the_instances_seed(load, cli, tmp_path):
    plugin = EXAMPLES / "weighted_clique.py"
    result = cli("run", *SMALL, "--seed", 7, "--plugin", plugin, "-a", "weighted-clique")
    assert result.returncode == 0, result.stdout + result.stderr
    load(plugin.name)
    graph = cb.generate("contraction-minimal", n=60, seed=7)
    weights, others = (attempt.problem_data("weighted-clique", graph, s)["weights"] for s in (7, 8))
    assert not np.array_equal(weights, others)
    assert not weights.flags.writeable
    optimum = max(weights[clique].sum() for clique in nx.find_cliques(graph.to_networkx()))
    rows = cb.load_results(tmp_path / "run.jsonl").set_index("algorithm")
    assert rows.value["weighted-clique/all-cliques"] == optimum
    assert rows.optimum["weighted-clique/greedy"] == optimum
