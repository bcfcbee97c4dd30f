"""Each way of breaking a contract is found, at the least size that shows it."""

import json
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

import chordalbench as cb

pytestmark = pytest.mark.xdist_group("contracts")

# In a process of its own, to keep the plugins out of ours. No failure is tried a second time,
# which would start two more workers for each.
INSPECT = """
import dataclasses, json, sys
from chordalbench.bench.check import runner
from chordalbench.bench.suite.definition import Suite

runner._Check._recurs = lambda self, n: True
suite = Suite(n=(1, 2, 3, 4, 5, 6, 12, 60), plugins=(sys.argv[1],), timeout=60.0)
chosen = runner.select_candidates([], suite)
chosen = [each for each in chosen if each.name not in ("coloring/hangs", "coloring/tires")]
chosen.sort(key=lambda each: each.name == "coloring/dies")
found = runner.check_plugins(chosen, suite)
print(json.dumps({each.name: dataclasses.asdict(each) for each in found}))
"""


@pytest.fixture(scope="module")
def findings():
    command = [sys.executable, "-P", "-c", INSPECT, Path(__file__).parent / "fixtures/faulty.py"]
    result = subprocess.run(command, capture_output=True, text=True, check=False, timeout=900)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def failing_input(finding):
    names = {"cb": cb}
    exec("\n".join(finding["lines"]), names)
    return names


@pytest.mark.parametrize(
    ("name", "n", "reason"),
    [
        ("ring", 4, "is an induced cycle of length 4"),
        ("stubborn", 12, "it ignores its seed"),
        ("unseeded", None, "one seed gave two different graphs"),
        ("hashed", None, "one seed gave two different graphs"),
        ("short", 6, "gave 5 vertices for n=6"),
        ("needs-two", 1, "(faulty.py, line"),
        ("deaf", 60, "cannot reach density 0.05"),
        ("loose-dial", 60, "width=1 and width=59 give the same graphs"),
        ("coloring/first_fit", 4, "the number of colours is 3, but the optimum is 2"),
        ("coloring/monochrome", 2, "have the same colour"),
        ("coloring/raises", 1, "IndexError"),
        ("coloring/dies", 3, "exited with status 7"),
        ("recognition/trusting", 4, "is an induced cycle of length 4"),
        ("anything", 5, "the checker accepted all of"),
        ("fragile", None, "the checker gave no verdict: ValueError"),
        ("fickle", 1, "one seed gave different data"),
        ("heaviest/first", None, "that is not the heaviest vertex"),
    ],
)
def test_a_fault_is_named_with_the_least_size_that_shows_it(findings, name, n, reason):
    finding = findings[name]
    assert finding["status"] == "failed"
    assert reason in finding["text"]
    assert n is None or f" -n {n} " in finding["command"]


def test_first_fit_is_shown_the_path_on_four_vertices(findings):
    graph = failing_input(findings["coloring/first_fit"])["graph"]
    assert nx.is_isomorphic(graph.to_networkx(), nx.path_graph(4))


def test_a_fault_that_only_generated_graphs_show_is_shrunk_to_its_cause(findings):
    graph = failing_input(findings["coloring/nine_colors"])["graph"]
    assert (graph.n, graph.m) == (10, 45)


def test_the_input_of_a_crash_is_known(findings):
    assert failing_input(findings["coloring/dies"])["graph"].m == 3


def test_a_problems_data_and_the_guess_are_part_of_the_input(findings):
    weights = failing_input(findings["heaviest/first"])["weights"]
    assert weights[0] < max(weights)
    assert failing_input(findings["fragile"])["answer"] == []


def test_a_heuristic_a_clear_refusal_and_a_sound_checker_pass(findings):
    passed = {name: each["text"] for name, each in findings.items() if each["status"] == "ok"}
    assert passed.keys() == {"coloring/honest", "choosy", "heaviest"}
    assert "refuses n = 1, 2" in passed["choosy"]
    assert "optimal on" in passed["coloring/honest"]
