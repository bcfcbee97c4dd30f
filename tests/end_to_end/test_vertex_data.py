"""An instance is a graph and its data, from the run to the counterexample and the export."""

import shlex
import shutil
import sys

import made_up
import numpy as np
import pytest

import chordalbench as cb

PLUGIN = """
import numpy as np
import chordalbench as cb
from tools.masks import draw

@cb.problem("heaviest", answer="vertices", needs_chordal=False, better="more", vertex_data=draw)
def check(graph, chosen, weights, marked):
    score = (weights * np.diff(graph.indptr))[marked].sum()  # the same under every labelling
    return cb.Verdict(weights[chosen].tolist() == [weights.max()], value=int(score) + 2**70)

cb.algorithm("heaviest", name="right")(lambda graph, weights, marked: [weights.argmax()])
cb.algorithm("heaviest", name="bad")(lambda graph, weights, marked: [weights.argmin()])
"""
HELPER = """
def draw(graph, rng, most: int = 9):
    return {"weights": rng.integers(1, most + 1, graph.n), "marked": rng.random(graph.n) < 0.5}
"""
WEIGHTED = "p edge 4 3\nn 1 5\nn 2 70\nn 3 1\nn 4 2\ne 1 2\ne 2 3\ne 2 4\n"
SUITE = """
generators = "partial-k-tree:k=2"
graphs = "*.col"
n = 20
instances = 1
processes = 1
plugins = "code/mine.py"
algorithms = ["heaviest/right", "treewidth/min-degree", "treewidth/theirs"]
data = {most = [9, 1000]}
optimum = {"star.col" = {treewidth = 1}}

[[program]]
problem = "treewidth"
name = "theirs"
command = ["./solver"]
exact = false
"""
SOLVER = '#!/bin/sh\nread _ _ n _ < "$1"; echo "s td 1 $n $n"; echo b 1 $(seq "$n")\n'
SAME = ["generator", "params", "data", "n", "seed", "algorithm", "instance", "data_fingerprint"]


@pytest.fixture
def study(tmp_path):
    (tmp_path / "code" / "tools").mkdir(parents=True)
    files = {"code/mine.py": PLUGIN, "code/tools/masks.py": HELPER, "star.col": WEIGHTED}
    files |= {"bare.col": "p edge 2 1\ne 1 2\n", "study.toml": SUITE, "solver": SOLVER}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "solver").chmod(0o755)
    return tmp_path


@pytest.mark.skipif(sys.platform == "win32", reason="the solver is a shell script")
def test_an_export_gives_the_same_rows_in_another_place(cli, refusal, study):
    assert cli("run", "study.toml", "-o", "run.jsonl").returncode == 0
    first = cb.load_results(study / "run.jsonl")
    own = first[first.algorithm == "heaviest/right"]
    assert all(set(row.values) == {row.value} for row in own.itertuples())
    assert own[own.generator != "file"].value.nunique() == 2  # one for each value of `most`
    assert "no weights" in first[first.params == "bare.col"].message.iloc[0]

    assert cli("export", "run.jsonl", "-o", "artifact").stdout.startswith("Wrote 6 instances")
    assert "exists" in refusal("export", "run.jsonl", "-o", "artifact")
    (study / "code" / "tools" / "masks.py").write_text(HELPER + "# edited\n")
    assert "masks.py has changed" in refusal("export", "run.jsonl", "-o", "other")
    assert not [*study.glob(".*.part"), *study.glob("other")]

    moved = shutil.move(study / "artifact", study / "far away")
    shutil.rmtree(study / "code")
    (study / "star.col").unlink()
    assert not list(moved.rglob("solver"))
    assert str(study / "solver") in (moved / "README.md").read_text()
    assert cli("run", moved / "suite.toml", "-o", "again.jsonl").returncode == 0
    again = cb.load_results(study / "again.jsonl")
    before, after = (
        frame[frame.problem != "generate"].set_index(SAME).sort_index()[["value", "optimum"]]
        for frame in (first, again)
    )
    assert len(after) == 18
    assert before.equals(after)
    assert set(again[again.problem == "generate"].generator) == {"file"}  # no time of a generator
    assert (moved / "suite.toml").read_text().count("mine.py") == 1
    assert "exported" in refusal("run", moved / "suite.toml", "--data", "most=3")


def test_a_counterexample_keeps_its_data_and_its_command_shows_it_again(cli, study):
    arguments = "--plugin code/mine.py -a heaviest/bad -g tree -n 30 --instances 1 --processes 1"
    arguments += " -a weighted-independent-set/frank --data most=5 --data max_weight=3"
    assert cli("run", *arguments.split(), "-o", "run.jsonl").returncode == 1
    (saved,) = (study / "counterexamples").iterdir()
    weights = cb.read_vertex_data(saved)["weights"]
    assert len(weights) == len(set(weights)) == 2
    (message,) = cb.load_results(study / "run.jsonl").query("status == 'wrong'").message
    command = message.splitlines()[-1]
    assert command.endswith("--no-shuffle --data most=5")
    assert cli(*shlex.split(command)[1:]).returncode == 1


def test_a_row_gives_its_instance_with_its_data(registry, tmp_path, monkeypatch):
    def draw(graph, rng, most: int = 9):
        return {"weights": rng.integers(1, most + 1, graph.n)}

    @cb.problem("score", answer="integer", vertex_data=draw)
    def check(graph, score, weights):
        return cb.Verdict(True, value=score)

    @cb.algorithm("score")
    def by_place(graph, weights):
        return int(weights @ np.arange(graph.n))

    monkeypatch.chdir(tmp_path)
    (tmp_path / "star.col").write_text(WEIGHTED)
    keys = {"generators": "tree", "n": 9, "graphs": "star.col", "instances": 1, "processes": 1}
    with pytest.warns(UserWarning, match="a file has its own vertex data, so most has no effect"):
        frame = cb.run(algorithms="score", data={"most": 1000}, seed=3, **keys)
    for _, row in frame[frame.problem == "score"].iterrows():
        graph, data = cb.load_instance(row)
        assert (graph.fingerprint(), by_place(graph, **data)) == (row.instance, row.value)
    graph, data = cb.load_instance(frame[frame.params == "star.col"].iloc[-1])
    assert data["weights"][np.diff(graph.indptr).argmax()] == 70  # still on the centre
    with pytest.raises(cb.InputError, match=r"mots.*most"):
        cb.run(algorithms="score", data={"mots": 5}, **keys)
    (tmp_path / "star.col").write_text(WEIGHTED.replace("n 3 1", "n 3 -1"))
    with pytest.raises(cb.InputError, match="line 4"):
        cb.run(algorithms="score", **keys)


def test_a_row_of_an_export_gives_its_instance_where_two_files_are_alike(tmp_path):
    graph = cb.Graph.from_edges(2, [(0, 1)])
    cb.write_graph(graph, tmp_path / "edge.gr")
    table = '[[instance_file]]\nfile = "edge.gr"\ngenerator = "file"\nfingerprint = "{}"\n'
    tables = (f'{table.format(graph.fingerprint())}params = "{name}"\n' for name in "ab")
    (tmp_path / "suite.toml").write_text("".join(tables))
    frame = cb.run(tmp_path / "suite.toml", algorithms="peo/mcs", processes=1, progress=False)
    assert cb.load_instance(frame[frame.params == "b"].iloc[-1]) == (graph, {})


def test_a_part_of_a_suite_runs_without_the_data_of_the_other_part(tmp_path):
    suite = tmp_path / "suite.toml"
    suite.write_text('generators = "tree"\nn = 5\ninstances = 1\ndata = {max_weight = [2, 9]}')
    with pytest.warns(UserWarning, match="max_weight is not used"):
        frame = cb.run(suite, algorithms="peo/mcs", processes=1, progress=False)
    assert frame.algorithm.tolist() == ["generate/tree", "peo/mcs"]


def test_an_export_asks_for_the_file_of_an_algorithm_that_a_script_defined(refusal, tmp_path):
    made_up.write(tmp_path / "run.jsonl", [made_up.row("peo/mine", 1.0)])
    assert "--plugin" in refusal("export", "run.jsonl", "-o", "artifact")
