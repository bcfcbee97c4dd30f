"""Given answers, bounds and recorded numbers, from a plugin file to rows and to `check`."""

import pytest
from repositories import write

import chordalbench as cb

PLUGIN = """
import chordalbench as cb

def later_neighbors(neighbors, order):
    place = {vertex: index for index, vertex in enumerate(order)}
    return [[v] + [u for u in neighbors[v] if place[u] > place[v]] for v in order]

@cb.algorithm("max-clique", input="adjacency", given="peo")
def along(neighbors, order):
    cb.record(entries=sum(map(len, neighbors)))
    return max(later_neighbors(neighbors, order), key=len)

@cb.algorithm("max-clique", input="adjacency", given="peo")
def first(neighbors, order):
    return later_neighbors(neighbors, order)[0]

@cb.algorithm("max-clique", input="networkx", given="clique-tree")
def largest(graph, tree):
    return max(tree.cliques, key=len, default=[])

@cb.algorithm("max-clique")
def misnamed(graph):
    cb.record(time=1)
    return cb.solve("max-clique", graph)

@cb.problem("some", answer="vertices", better="more")
def some(graph, vertices):
    cb.record(missing=graph.n - len(vertices))
    return cb.Verdict.feasible(len(vertices), None, bound=graph.n - (graph.n > 2))

for name, left_out in ("beats", 0), ("reaches", 1), ("misses", 2):
    cb.algorithm("some", name=name, exact=False)(lambda graph, k=left_out: range(k, graph.n))
"""


@pytest.fixture
def plugin(tmp_path):
    write(tmp_path, {"mine.py": PLUGIN})
    return "--plugin", "mine.py"


def test_they_reach_the_rows_of_a_run(cli, plugin, tmp_path):
    names = [f"-amax-clique/{name}" for name in ("along", "first", "misnamed")]
    flags = ["-g", "interval", "-n", 30, "--instances", 1, "--calls", 3, "-o", "r.jsonl"]
    assert cli("run", *plugin, *names, "-asome", *flags).returncode == 1
    rows = cb.load_results(tmp_path / "r.jsonl").set_index("algorithm")
    along, first, misnamed = (rows.loc[name[2:]] for name in names)
    assert (along.status, along.given, along.recorded) == ("ok", "peo", {"entries": 2 * along.m})
    assert "Counterexample with n = 3 and m = 1:" in first.message
    assert (misnamed.status, misnamed.message[:18]) == ("error", "cannot record time")
    beats, reaches, misses = (rows.loc[f"some/{name}"] for name in ("beats", "reaches", "misses"))
    assert (beats.status, beats.reason) == ("error", "contradiction")
    assert (reaches.status, reaches.proven, reaches.optimum) == ("ok", True, 29)
    assert (misses.status, misses.proven, misses.bound) == ("ok", False, 29)
    assert misses.recorded == {"missing": 2}


def test_check_gives_answers_on_any_nodes_and_finds_a_beaten_bound(cli, plugin):
    names = "max-clique/largest", "max-clique/misnamed", "some"
    printed = " ".join(cli("check", *plugin, *names, "-n", 4, "--any-nodes").stdout.split())
    assert "ok max-clique/largest: right on" in printed
    assert "FAILED max-clique/misnamed on the empty graph: cannot record time" in printed
    assert "FAILED some the value is 4, which beats the bound 3" in printed
    assert "FAILED some/beats the value is 3, which beats the bound 2" in printed
