"""A wrong answer comes back as a small graph, a reason and a command that repeats it."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import networkx as nx
import pytest
from processes import COMMAND

import chordalbench as cb
from chordalbench.algorithms import attempt
from chordalbench.algorithms.shrinking import smaller_failures
from chordalbench.core.plugins.algorithms import Algorithm

pytestmark = pytest.mark.xdist_group("shrinking")

GRAPH = cb.Graph.from_networkx(nx.power(nx.path_graph(200), 3))


@pytest.fixture(scope="module")
def finding(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rare bug")
    shutil.copy(Path(__file__).parent / "fixtures" / "rare_bug.py", folder / "rare bug.py")
    words = "run -g contraction-minimal -n 300 --degree 8 --instances 1 -o run.jsonl"
    chosen = ["--plugin", "rare bug.py", "-a", "coloring/rare", "-a", "coloring/first-fit"]
    command = [*COMMAND, *words.split(), *chosen]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    return folder, result, cb.load_results(folder / "run.jsonl").set_index("algorithm")


@pytest.mark.parametrize("name", ["coloring/rare", "coloring/first-fit"])
def test_a_rare_bug_is_shrunk_to_at_most_ten_vertices(finding, name):
    folder, result, rows = finding
    assert (result.returncode, rows.status[name]) == (1, "wrong")
    path = re.search("Saved as (.*);", rows.message[name])[1]
    graph = cb.read_graph(folder / path)
    assert graph.n <= 10
    assert nx.is_chordal(graph.to_networkx())


def test_the_printed_command_repeats_the_fault(finding, cli):
    folder, result, rows = finding
    lines = [line.strip() for line in result.stdout.splitlines()]
    (command,) = (each for each in lines if re.match("chordalbench run .*--graph.*-rare-", each))
    again = cli(*shlex.split(command)[1:], "-o", "again.jsonl", cwd=folder)
    row = cb.load_results(folder / "again.jsonl").set_index("algorithm").loc["coloring/rare"]
    assert (again.returncode, row.status, row.n) == (1, "wrong", 6)
    assert f":\n{row.message.splitlines()[0]}\n" in rows.message["coloring/rare"]


def test_each_step_is_smaller_down_to_the_cause():
    def has_k4(graph):
        return "K4" if max(map(len, nx.find_cliques(graph.to_networkx()))) >= 4 else None

    sizes = [(graph.n, graph.m) for graph, _ in smaller_failures(GRAPH, has_k4, 0, 60)]
    assert sizes == sorted(set(sizes), reverse=True)
    assert (sizes[0], sizes[-1]) == ((200, GRAPH.m), (4, 6))


def test_nothing_smaller_is_tried_once_the_time_is_up():
    assert list(smaller_failures(GRAPH, lambda graph: "wrong", 0, 0)) == [(GRAPH, "wrong")]


def test_a_crash_on_a_smaller_graph_is_not_the_fault_that_we_are_after():
    def one_colour(graph):
        assert graph.n >= 7
        return [0] * graph.n

    *_, (graph, reason) = attempt.shrink(
        Algorithm("coloring/one", one_colour, "coloring"), GRAPH, 0, 60
    )
    assert (graph.n, graph.m) == (7, 1)
    assert reason.endswith("have the same colour")
