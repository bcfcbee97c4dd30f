"""The plugin files that we offer as a start work as they are."""

import runpy
from pathlib import Path

import networkx as nx
import numpy as np

import chordalbench as cb
from chordalbench.algorithms import attempt
from chordalbench.cli.new import command
from chordalbench.core.plugins.algorithms import ALGORITHMS
from chordalbench.core.plugins.problems import PROBLEMS

EXAMPLES = Path(__file__).parents[2] / "examples"
SMALL = ["-g", "contraction-minimal", "-n", "60", "--instances", "1", "-o", "run.jsonl"]


def test_every_template_passes_check(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    written = cli("new", "generator", "my-paths")
    assert "chordalbench check --plugin my_paths.py" in written.stdout
    command("algorithm", "random")  # a file that must not shadow the standard library
    problems = [each.name for each in PROBLEMS if each.builtin]
    for problem in problems:
        command("algorithm", f"{problem}/my-{problem}")
    plugins = [word for path in tmp_path.glob("*.py") for word in ("--plugin", path.name)]
    result = cli("check", *plugins, "-n", "1,4,50")
    assert result.returncode == 0, result.stdout + result.stderr
    assert result.stdout.endswith(f"\n{len(problems) + 2} ok\n")
    assert "meets density 0.05, 0.2, 0.6" in " ".join(result.stdout.split())


def test_a_run_draws_the_weights_from_the_instances_seed(monkeypatch, cli, tmp_path):
    plugin = EXAMPLES / "weighted_clique.py"
    result = cli("run", *SMALL, "--seed", 7, "--plugin", plugin, "-a", "weighted-clique")
    assert result.returncode == 0, result.stdout + result.stderr
    for registry in ALGORITHMS, PROBLEMS:
        monkeypatch.setattr(registry, "entries", dict(registry.entries))
    runpy.run_path(str(plugin))
    graph = cb.generate("contraction-minimal", n=60, seed=7)
    weights, others = (attempt.problem_data("weighted-clique", graph, s)["weights"] for s in (7, 8))
    assert not np.array_equal(weights, others)
    assert not weights.flags.writeable
    optimum = max(weights[clique].sum() for clique in nx.find_cliques(graph.to_networkx()))
    rows = cb.load_results(tmp_path / "run.jsonl").set_index("algorithm")
    assert rows.value["weighted-clique/all-cliques"] == optimum
    assert rows.optimum["weighted-clique/greedy"] == optimum


POOLED = """\
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
import chordalbench as cb

def same(vertex):
    return vertex

@cb.algorithm("coloring", name="pooled", exact=False)
def pooled(graph):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return list(pool.map(same, range(graph.n)))
"""


def test_a_pool_of_new_pythons_finds_a_plugin_whose_file_name_is_no_module_name(cli, tmp_path):
    (tmp_path / "my-pool.v2.py").write_text(POOLED)
    result = cli("run", *SMALL, "--plugin", "my-pool.v2.py", "-a", "coloring/pooled", "--calls", 1)
    assert result.returncode == 0, result.stdout + result.stderr
    assert set(cb.load_results(tmp_path / "run.jsonl").status) == {"ok"}
