"""`run` and `cb.run`, as users call them."""

import shlex
import subprocess
import sys
import time

import networkx as nx
import pandas as pd
import pytest

import chordalbench as cb

RARE_BUG = """
import chordalbench as cb

@cb.algorithm("coloring", name="rare")
def rare(graph):
    colors = cb.solve("coloring", graph).copy()
    colors[colors == 5] = 0
    return colors
"""


def test_the_default_suite_has_five_generators_and_three_problems_all_right(cli, tmp_path):
    result = cli("run", "-n", "60", "--instances", "1", "--processes", "1", "-o", "run.jsonl")
    assert result.returncode == 0, result.stdout + result.stderr
    frame = cb.load_results(tmp_path / "run.jsonl")
    assert frame["generator"].nunique() == 5
    assert set(frame["problem"]) == {"generate", "peo", "coloring", "max-clique"}
    assert set(frame["status"]) == {"ok"}
    assert max(map(len, result.stdout.splitlines())) <= 80
    assert cli("report", "run.jsonl").stdout == result.stdout


def test_a_slow_heuristic_gets_its_repeats_on_a_file(tmp_path, registry):
    (path := tmp_path / "path.gr").write_text("p tw 3 2\n1 2\n2 3\n")

    @cb.algorithm("coloring", exact=False)
    def slow(graph):
        time.sleep(0.15)
        return range(graph.n)

    row = cb.run(graphs=path, algorithms="coloring/slow", repeats=8, processes=1).iloc[-1]
    assert (len(row.samples), set(row["values"])) == (8, {3})
    assert len(row["values"]) >= 8


def test_rows_with_a_single_sample_are_spread_over_the_processes(registry):
    @cb.algorithm("coloring", exact=False)
    def slow(graph):
        time.sleep(0.06)
        return range(graph.n)

    graphs = {f"path-{n}": nx.path_graph(n) for n in (3, 4, 5)}  # which have one seed
    frame = cb.run(graphs=graphs, algorithms="coloring/slow", calls=1)
    assert (len(frame), frame["process"].nunique()) == (3, 3)


def test_a_row_rebuilds_its_instance_whatever_else_was_in_the_suite(tmp_path):
    frame = cb.run(
        generators=["andreou", "contraction-minimal:share=0.7"],
        n=[50, 80],
        degree=8,
        instances=2,
        seed=7,
        algorithms="max-clique/mcs",
        jobs=2,
        processes=1,
        output=tmp_path / "run.jsonl",
    )
    pd.testing.assert_frame_equal(frame, cb.load_results(tmp_path / "run.jsonl"))
    assert frame["instance"].nunique() == 8
    assert frame["process"].nunique() <= 2  # workers are reused
    for row in frame.query("problem == 'max-clique'").itertuples():
        graph = cb.generate(f"{row.generator}:{row.params}", n=row.n, seed=row.seed)
        assert (graph.fingerprint(), graph.m) == (row.instance, row.m)
        assert row.value == max(map(len, nx.find_cliques(graph.to_networkx())))


def test_a_scripts_plugins_run_and_larger_sizes_are_skipped_after_a_timeout(tmp_path):
    (tmp_path / "script.py").write_text("""
import random, time
import chordalbench as cb

@cb.generator("path")
def path(n, rng):
    return cb.Graph.from_edges(n, [(v - 1, v) for v in range(1, n)])

@cb.generator("ring")
def ring(n, rng):
    return cb.Graph.from_edges(n, [(v, (v + 1) % n) for v in range(n)])

@cb.generator("unseeded")
def unseeded(n, rng):
    return cb.Graph.from_edges(n, [(v, random.randrange(v)) for v in range(1, n)])

@cb.algorithm("peo")
def slow(graph):
    time.sleep(600 * (graph.n > 20))
    return cb.solve("peo", graph)

cb.run(generators=["path", "ring", "unseeded"], n=[40, 20, 30], instances=1, timeout=1.5,
       processes=1, algorithms=["peo/slow", "peo/mcs"], output="run.jsonl")
""")
    subprocess.run([sys.executable, "script.py"], cwd=tmp_path, check=True)
    rows = cb.load_results(tmp_path / "run.jsonl").set_index(["generator", "algorithm"])
    rows = rows.sort_values(["generator", "algorithm", "n"])
    assert list(rows.loc["path", "peo/slow"].status) == ["ok", "timeout", "skipped"]
    assert rows.loc["path", "peo/slow"].message.iloc[-1] == "timed out at n = 30"
    assert list(rows.loc["path", "peo/mcs"].status) == ["ok"] * 3
    for name, reason in ("ring", "not chordal"), ("unseeded", "two different graphs"):
        assert set(rows.loc[name, f"generate/{name}"].status) == {"wrong"}
        assert rows.loc[name, f"generate/{name}"].message.str.contains(reason).all()
        assert set(rows.loc[name, "peo/mcs"].status) == {"skipped"}


def test_a_wrong_answer_is_shrunk_and_the_printed_command_repeats_it(cli, tmp_path):
    (tmp_path / "my bug.py").write_text(RARE_BUG)
    suite = ["-n", "90", "-d", "0.2", "-g", "andreou", "--processes", "1"]
    result = cli("run", *suite, "--plugin", "my bug.py", "-a", "*/rare")
    assert result.returncode == 1
    (saved,) = (tmp_path / "counterexamples").iterdir()
    assert nx.is_isomorphic(cb.read_graph(saved).to_networkx(), nx.complete_graph(6))
    (command,) = (line for line in result.stdout.splitlines() if "--graph" in line)
    again = cli(*shlex.split(command)[1:])
    assert again.returncode == 1
    assert "wrong" in again.stdout


def test_a_suite_registers_a_program_whose_time_is_its_own_word(registry, tmp_path):
    (tmp_path / "one.py").write_text("print('seconds 0.000125'); print(1)")
    (tmp_path / "suite.toml").write_text(f"""
generators = ["tree"]
n = 9
instances = 1
processes = 1
algorithms = ["connectivity/one"]

[[program]]
problem = "connectivity"
name = "one"
command = ['{sys.executable}', "one.py"]
""")
    for _ in range(2):  # the second time does not find the name taken
        row = cb.run(tmp_path / "suite.toml").iloc[-1]
        assert (row.status, row.seconds, row.self_reported) == ("ok", 0.000125, True), row.message
        assert pd.isna(row.peak_bytes)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-d 2", "density must be from 0 to 1"),
        ("-n ten", "-n: 'ten' is not a number"),
        ("--instances many", "--instances"),
        ("--colour", "--colour"),
        ("-g andreu", "did you mean 'andreou'"),
        ("-g andreou:reech=0.1", "did you mean 'reach'"),
        ("-g andreou -n 1000 -d 0.0001", "andreou"),
        ("-g andreou -n 100000000 -d 0.5", "memory"),
        ("--graph nowhere.col", "nowhere.col"),
        ("nowhere.toml", "no suite file nowhere.toml"),
        ("--memory-limit 1M", "memory limit"),
        ("--jobs 0", "jobs must be"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_no_file(refusal, tmp_path, arguments, cause):
    assert cause in refusal("run", *arguments.split(), "-o", "run.jsonl")
    assert not list(tmp_path.iterdir())


def test_help_loads_no_heavy_library(cli):
    result = cli("--help", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert result.returncode == 0
    loaded = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numba", "pandas", "scipy", "networkx", "matplotlib"}
