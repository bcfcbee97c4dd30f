"""Round trip: an export gives the same instances, data and optima, or is refused.

With `calls`, deterministic algorithms give the same values.
"""

import random
import shutil

import networkx as nx
import numpy as np
import pytest

import chordalbench as cb

PLUGIN = """
import zlib
from dataclasses import dataclass

import networkx as nx
import numpy as np

import chordalbench as cb

ENTRIES = {
    "whole": lambda rng, n: rng.integers(0, 99, n),
    "narrow": lambda rng, n: rng.integers(0, 99, n).astype(np.int8),
    "huge": lambda rng, n: [int(each) + 2**70 for each in rng.integers(0, 9, n)],
    "single": lambda rng, n: rng.random(n).astype(np.float32),
    "missing": lambda rng, n: rng.choice([np.nan, -0.0, 0.1, np.inf], n),
    "truth": lambda rng, n: rng.random(n) < 0.5,
    "digits": lambda rng, n: [f"{each:02}" for each in rng.integers(0, 20, n)],
    "words": lambda rng, n: rng.choice(["", " a b", "x\\ny", "1e3", "é"], n),
    "column": lambda rng, n: rng.integers(0, 9, (n, 1)),
    "cube": lambda rng, n: rng.random((n, 2, 2)),
    "sets": lambda rng, n: [set(rng.choice(list("abcdef"), 3).tolist()) for _ in range(n)],
}

@dataclass(frozen=True)
class Update:
    vertex: int
    tags: frozenset

def draw(graph, rng, kind="whole"):
    return {"entries": ENTRIES[kind](rng, graph.n)}

def updates(graph, rng, length=3):
    chosen = rng.integers(0, graph.n, length).tolist()
    return {"updates": [Update(vertex, frozenset("abc")) for vertex in chosen]}

def accept(graph, answer, **data):
    return cb.Verdict.feasible(answer, None)

cb.problem("entries", answer="integer", needs_chordal=False, vertex_data=draw)(accept)
cb.problem("updates", answer="integer", needs_chordal=False, data=updates)(accept)

def checksum(*seen):
    return zlib.crc32(repr(seen).encode())

@cb.algorithm("entries", name="spy", exact=False)
def spy(graph, entries):
    listed = [sorted(each) if isinstance(each, set) else each for each in entries.tolist()]
    return checksum(graph.edges().tolist(), entries.dtype, listed)

@cb.algorithm("updates", name="spy", exact=False)
def spy_on_updates(graph, updates):
    return checksum(graph.edges().tolist(), [update.vertex for update in updates])

@cb.generator("planted")
def planted(n, rng, own="whole"):
    data = {"entries": ENTRIES[own](rng, n), "weights": np.full(n, weight := rng.integers(1, 9))}
    optimum = {"weighted-independent-set": weight * ((n + 1) // 2), "treewidth": 1}
    return cb.Instance(nx.path_graph(n), data, optimum)

@cb.generator("attributed")
def attributed(n, rng):
    graph = nx.star_graph(n - 1)
    nx.set_node_attributes(graph, dict(enumerate(rng.random(n).tolist())), "weight")
    return graph
"""
KINDS = [
    "whole", "narrow", "huge", "single", "missing", "truth", "digits", "words", "column", "cube",
]  # fmt: skip
ALGORITHMS = ["entries", "updates", "weighted-independent-set/frank", "treewidth/min-degree"]
NAME = ["generator", "params", "data", "n", "seed", "algorithm"]
FACTS = ["instance", "data_fingerprint", "status", "values", "optimum", "fill"]


@pytest.fixture(autouse=True)
def _plugin(tmp_path):
    (tmp_path / "plugin.py").write_text(PLUGIN, encoding="utf-8")


def write_files(folder, rng):
    """Write a file with weights, one with other arrays, and one with several graphs."""
    folder.mkdir()
    graphs = [cb.generate("partial-k-tree:k=3", 9, seed=rng.randrange(99)) for _ in range(3)]
    weights = [rng.randrange(99) for _ in range(9)]
    cb.write_graph(graphs[0], folder / "a.col", data={"weights": weights})
    cb.write_graph(graphs[1], folder / "b.npz", data={"entries": np.array(weights, np.uint16)})
    (folder / "c.g6").write_bytes(b"".join(nx.to_graph6_bytes(g.to_networkx()) for g in graphs[1:]))


def facts(path):
    frame = cb.load_results(path)
    return frame[frame.problem != "generate"].set_index(NAME).sort_index()[FACTS]


def rerun(cli, tmp_path, results, folder):
    """Export, run the export elsewhere with other processes, and give the new results."""
    exported = cli("export", results, "-o", "draft")
    assert exported.returncode == 0, exported.stderr
    assert "--calls" not in exported.stderr
    shutil.move(tmp_path / "draft", tmp_path / folder)
    ran = cli("run", "suite.toml", "--processes", 2, "-o", "again.jsonl", cwd=tmp_path / folder)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    return tmp_path / folder / "again.jsonl"


@pytest.mark.parametrize("seed", range(2))
def test_an_export_gives_the_same_instances_data_optima_and_values(cli, tmp_path, seed):
    rng = random.Random(seed)
    write_files(tmp_path / "graphs", rng)
    owns, drawn = KINDS[seed::2], [*KINDS[1 - seed :: 2], "sets"]
    generators = [f"planted:own={','.join(owns)}", "attributed", "partial-k-tree:k=2"]
    common = ["--plugin", "plugin.py", "--calls", 3, "--processes", 1, "--instances", 1]
    common += ["-n", rng.randrange(6, 12), "--seed", rng.randrange(2**40)]
    sources = [f"-g{name}" for name in generators] + ["--graph", "graphs"]
    sources += [f"-a{name}" for name in ALGORITHMS] + ["--data", f"length={rng.randrange(4, 9)}"]
    sources += ["--complete"] if seed else ["--no-shuffle"]
    kinds = ["-g", "tree", "-a", "entries", "--data", f"kind={','.join(drawn)}"]
    for name, arguments in ("sources", sources), ("kinds", kinds):
        ran = cli("run", *common, *arguments, "-o", f"{name}.jsonl")
        assert ran.returncode == 0, ran.stdout + ran.stderr
        first = facts(tmp_path / f"{name}.jsonl")
        assert set(first.status) <= {"ok", "skipped"}
        assert facts(rerun(cli, tmp_path, f"{name}.jsonl", name)).equals(first)


def test_an_export_of_an_export_keeps_the_data_that_no_algorithm_has_used(cli, tmp_path):
    study = "--plugin plugin.py -g planted -n 7 --instances 2 --processes 1 --calls 2"
    cli("run", *study.split(), "-a", "peo/mcs", "-o", "run.jsonl")
    again = rerun(cli, tmp_path, "run.jsonl", "first")
    assert cli("export", again, "-o", tmp_path / "second", cwd=again.parent).returncode == 0
    weighted = ["-a", "weighted-independent-set/frank", "--processes", 1]
    cli("run", *study.split(), *weighted, "-o", "direct.jsonl")
    cli("run", "second/suite.toml", *weighted, "-o", "exported.jsonl")
    assert facts(tmp_path / "exported.jsonl").equals(facts(tmp_path / "direct.jsonl"))


def test_an_export_is_refused_where_no_file_holds_an_instances_own_data(cli, refusal, tmp_path):
    study = "--plugin plugin.py -g planted:own=sets -a entries -n 7 --instances 1 --processes 1"
    assert cli("run", *study.split(), "--calls", 1, "-o", "run.jsonl").returncode == 0
    assert "entries of planted" in refusal("export", "run.jsonl", "-o", "artifact")
    assert not (tmp_path / "artifact").exists()


def test_an_export_of_objects_in_memory_is_refused(refusal, tmp_path):
    keys = {"algorithms": "peo/mcs", "processes": 1, "calls": 1, "progress": False}
    cb.run(graphs=nx.path_graph(4), output=tmp_path / "run.jsonl", **keys)
    assert "objects in memory" in refusal("export", "run.jsonl", "-o", "artifact")
    assert not (tmp_path / "artifact").exists()


def test_an_export_is_not_run_with_other_data(cli, refusal, tmp_path):
    study = "--plugin plugin.py -g tree -a entries -a updates -n 7 --instances 1 --processes 1"
    cli("run", *study.split(), "--calls", 1, "-o", "run.jsonl")
    cli("export", "run.jsonl", "-o", "artifact")
    plugin = tmp_path / "artifact" / "plugins" / "plugin.py"
    plugin.write_text(PLUGIN.replace("length=3", "length=4"), encoding="utf-8")
    assert "data of updates" in refusal("run", "artifact/suite.toml")
    (array,) = (tmp_path / "artifact" / "instances").glob("*.txt")
    array.write_text("1\n" * 7)
    assert "data of entries" in refusal("run", "artifact/suite.toml", "-a", "entries")


def test_an_export_says_where_values_need_calls_and_gives_the_sizes_that_are_asked_for(
    cli, refusal, tmp_path
):
    study = "-g tree -n 5,6 --instances 1 --processes 1 -a coloring/mcs -a treewidth/min-degree"
    cli("run", *study.split(), "-o", "run.jsonl")
    warning = cli("export", "run.jsonl", "-o", "artifact").stderr
    for text in warning, (tmp_path / "artifact" / "README.md").read_text():
        assert "values of treewidth/min-degree may not repeat" in text
    cli("run", "artifact/suite.toml", "-n", 6, "--calls", 1, "-o", "again.jsonl")
    assert set(cb.load_results(tmp_path / "again.jsonl").n) == {6}
    assert "their sizes are 5, 6" in refusal("run", "artifact/suite.toml", "-n", 7)
    assert "seed is not used" in cli("run", "artifact/suite.toml", "-n", 5, "--seed", 7).stderr
