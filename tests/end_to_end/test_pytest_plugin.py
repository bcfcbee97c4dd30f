"""The marker and the fixtures, through real pytest runs."""

import json
import os
import re
import subprocess
import sys

import pytest
from repositories import write

import chordalbench as cb

TESTS = """
import os, time
import networkx as nx, pytest
import chordalbench as cb

pytestmark = pytest.mark.chordalbench(generators="andreou", n=40, degree=4, instances=1, seed=5)

def test_right(chordal_benchmark):
    def mine(graph):
        time.sleep(float(os.environ["PAUSE"]))
        return cb.solve("coloring", graph)
    chordal_benchmark("coloring", mine)

def test_wrong(chordal_benchmark):
    chordal_benchmark("coloring", lambda graph: [0] * graph.n)

def test_wrong_later(chordal_benchmark, chordal_graph):
    answers = [cb.solve("coloring", chordal_graph)]
    chordal_benchmark("coloring", lambda graph: answers.pop() if answers else [0] * graph.n)

def test_consuming(chordal_benchmark):
    def consume(graph):
        colors = nx.greedy_color(graph)
        graph.clear()
        return colors
    chordal_benchmark("coloring", consume, input="networkx", exact=False)

def test_options(chordal_benchmark):
    def largest(neighbors, tree):
        return "found", max(tree.cliques, key=len)
    chordal_benchmark(
        "max-clique", largest, name="by-tree", input="adjacency", given="clique-tree",
        translate=lambda answer: answer[1], complexity="n",
    )

def test_wrong_at_last(chordal_benchmark):
    right = iter(range(4))
    def mine(graph):
        return cb.solve("coloring", graph) * (next(right, None) is not None)
    chordal_benchmark(name="coloring", function=mine)

def test_two_values(chordal_benchmark):
    left_out = iter([0, 0, 0, 1])
    chordal_benchmark("dominating-set", lambda graph: range(next(left_out, 1), graph.n))

@pytest.mark.chordalbench(graphs="*.gr")
def test_files(chordal_benchmark, chordal_graph):
    assert len(chordal_benchmark("peo/mcs")) == chordal_graph.n == 3
"""

GRAPHS = {"path.gr": "p tw 3 2\n1 2\n2 3\n", "hole.gr": "p tw 4 4\n1 2\n2 3\n3 4\n4 1\n"}
CASE = "[andreou:degree=4-n=40-seed=5]"


def run_pytest(folder, *arguments, pause=0):
    environment = {k: v for k, v in os.environ.items() if not k.startswith("PYTEST_")}
    options = ["-v", "--strict-markers", "--benchmark-max-time=0.02", "-p", "no:hypothesispytest"]
    return subprocess.run(
        [sys.executable, "-m", "pytest", *options, *arguments],
        cwd=folder,
        env=environment | {"PAUSE": str(pause), "COLUMNS": "200"},
        capture_output=True,
        text=True,
        check=False,
    )


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    write(folder / "benchmarks", {"test_mine.py": TESTS} | GRAPHS)
    output = run_pytest(folder, "--benchmark-save=first").stdout
    (file,) = folder.glob(".benchmarks/*/*_first.json")
    benchmarks = {each["name"]: each for each in json.loads(file.read_text())["benchmarks"]}
    return folder, output, benchmarks


class TestOneProject:
    def test_a_wrong_answer_fails_its_test_and_no_other(self, saved):
        _, output, _ = saved
        assert dict(re.findall(r"::(\S+) (PASSED|FAILED|SKIPPED|ERROR)", output)) == {
            f"test_right{CASE}": "PASSED",
            f"test_wrong{CASE}": "FAILED",
            f"test_wrong_later{CASE}": "FAILED",
            f"test_consuming{CASE}": "PASSED",
            f"test_options{CASE}": "PASSED",
            f"test_wrong_at_last{CASE}": "FAILED",
            f"test_two_values{CASE}": "FAILED",
            "test_files[hole.gr]": "SKIPPED",
            "test_files[path.gr]": "PASSED",
        }
        assert "coloring/<lambda> gave a wrong answer: " in output
        assert "it claims to be exact, but gave the values 40 and 39" in output
        assert "not used at all" not in output

    def test_only_right_answers_are_saved_and_with_their_instance(self, saved):
        *_, benchmarks = saved
        assert set(benchmarks) == {
            f"test_right{CASE}",
            f"test_consuming{CASE}",
            f"test_options{CASE}",
            "test_files[path.gr]",
        }
        described = benchmarks[f"test_options{CASE}"]["extra_info"]
        assert (described["algorithm"], described["given"]) == ("max-clique/by-tree", "clique-tree")
        graph = cb.generate("andreou", n=40, degree=4, seed=5)
        colors = len(cb.solve("max-clique", graph))
        assert benchmarks[f"test_right{CASE}"]["extra_info"] == {
            "generator": "andreou", "params": "degree=4", "n": 40, "m": graph.m, "seed": 5,
            "instance": graph.fingerprint(), "problem": "coloring", "algorithm": "coloring/mine",
            "value": colors, "optimum": colors,
        }  # fmt: skip

    def test_a_slowdown_fails_the_comparison_with_the_saved_run(self, saved):
        arguments = ["-k", "right", "--benchmark-compare", "--benchmark-compare-fail=min:50%"]
        result = run_pytest(saved[0], *arguments, pause=0.05)
        assert result.returncode != 0
        assert "Performance has regressed" in result.stdout + result.stderr


def test_start_up_imports_nothing_heavy(tmp_path):
    test = """
    import sys

    def test_light():
        assert "chordalbench.pytest_plugin" in sys.modules
        heavy = {"numpy", "numba", "scipy", "pandas", "networkx", "matplotlib", "rich", "typer"}
        assert not heavy & set(sys.modules)
    """
    result = run_pytest(write(tmp_path, {"test_light.py": test}))
    assert result.returncode == 0, result.stdout


def test_a_missing_or_mistaken_marker_is_one_clear_line(tmp_path):
    test = "import pytest\n{}\ndef test_a(chordal_graph): ..."
    marker = "@pytest.mark.chordalbench(generators='andreu')"
    write(tmp_path, {"test_bare.py": test.format(""), "test_typo.py": test.format(marker)})
    output = run_pytest(tmp_path).stdout
    assert "test_a: name its instances with @pytest.mark.chordalbench" in output
    assert "test_a: unknown generator 'andreu'; did you mean 'andreou'?" in output
