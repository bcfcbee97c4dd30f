"""Each way of breaking a contract is found, at the least size that shows it."""

import json
import sys
from pathlib import Path

import networkx as nx
import pytest
from processes import run_forked

import chordalbench as cb

# In a process of its own, to keep the plugins out of ours. No failure is tried a second time,
# which would start two more workers for each.
INSPECT = """
import dataclasses, json, sys
from chordalbench.bench.check import runner
from chordalbench.bench.suite.definition import Suite

runner._Check._recurs = lambda *_: True
suite = Suite(n=(1, 2, 3, 4, 5, 6, 12, 60), plugins=(sys.argv[1],), timeout=60.0)
chosen = runner.select_candidates([], suite)
chosen = [one for one in chosen if one.name not in ("coloring/hangs", "coloring/tires")]
found = runner.check_plugins(chosen, suite)
print(json.dumps({finding.name: dataclasses.asdict(finding) for finding in found}))
"""


@pytest.fixture(scope="module")
def findings(tmp_path_factory):
    folder = tmp_path_factory.mktemp("contracts")
    (folder / "inspect_faults.py").write_text(INSPECT)
    faulty = Path(__file__).parent / "fixtures" / "faulty.py"
    result = run_forked([sys.executable, "-m", "inspect_faults", str(faulty)], folder)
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
        ("unseeded-weights", 1, "one seed gave two different sets of data"),
        ("false-optimum", 2, "of weighted-independent-set, but the optimum is"),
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
        ("not-paths", 4, "the graph does not pass is_path: it returned False"),
        ("untestable", 1, "refusing raised"),
        ("short-data", 2, "must have an entry for each of 2 vertices"),
        ("fickle-data", 1, "one seed gave different data"),
        ("cheapest/among_eight", 12, "but cheapest/least gives"),
        ("degree/of-first", 3, "for the same one with other vertex numbers"),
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
    passed = {name: found["text"] for name, found in findings.items() if found["status"] == "ok"}
    assert passed.keys() == {
        "coloring/honest", "coloring/needs_a_vertex", "choosy", "trees", "heaviest", "cheapest",
        "cheapest/least", "huge", "huge/estimate", "degree", "degree/largest",
    }  # fmt: skip
    assert "all pass the test in holds=" in passed["trees"]
    assert "refuses n = 1, 2" in passed["choosy"]
    assert "optimal on" in passed["coloring/honest"]


def test_a_failure_on_the_empty_graph_is_a_remark(findings):
    (remark,) = findings["coloring/needs_a_vertex"]["remarks"]
    assert "empty graph" in remark
    assert "ValueError" in remark
    assert findings["coloring/honest"]["remarks"] == []


def test_a_graph_outside_its_class_is_shown_with_its_edges(findings):
    call, edges = findings["not-paths"]["lines"]
    assert call.startswith("graph = cb.generate('not-paths', n=4, ")
    star = nx.Graph(eval(edges.removeprefix("# its edges: ")))
    assert nx.is_isomorphic(star, nx.star_graph(3))


def test_vertex_data_shrinks_with_the_graph_on_which_a_rival_is_better(findings):
    finding = findings["cheapest/among_eight"]
    given = failing_input(finding)
    graph, cost = given["graph"], given["cost"]
    assert (graph.n, graph.m, len(cost)) == (9, 0, 9)
    assert f"gives {min(cost[:8])}, but cheapest/least gives {cost[8]}, " in finding["text"]
    assert "check cheapest/among_eight cheapest/least " in finding["command"]


def test_of_two_exact_counts_that_differ_by_one_in_thousands_of_digits_neither_is_blamed(findings):
    for name in "huge/one", "huge/other":
        assert findings[name]["status"] == "disputed"
        assert "0000000001 (5,736 digits)" in findings[name]["text"]
        assert failing_input(findings[name])["graph"].m == 3
