import shlex

import pytest

import chordalbench as cb

NAME = "contraction-minimal"
PLUGIN = """
import chordalbench as cb

@cb.generator("path")
def path(n, rng, broken: bool = False):
    assert not broken, "as asked"
    return cb.Graph.from_edges(n, [(v - 1, v) for v in range(1, n)])
"""


def test_a_file_holds_the_graph_of_its_seed_and_the_command_that_gives_it_again(cli, tmp_path):
    result = cli("generate", NAME, "-n", "1e2", "-d", 0.3, "--seed", 5, "-o", "g.col")
    graph = cb.generate(NAME, 100, density=0.3, seed=5)
    assert result.stdout == f"g.col: n = 100, m = {graph.m:,}\n"
    assert cb.read_graph(tmp_path / "g.col") == graph
    text = (tmp_path / "g.col").read_text()
    assert cli(*shlex.split(text.splitlines()[1])[2:]).returncode == 0
    assert (tmp_path / "graph.col").read_text() == text


@pytest.mark.parametrize(
    ("output", "names"),
    [
        ("g.gr.gz", ["g-3.gr.gz", "g-4.gr.gz"]),
        ("set/", [f"set/{NAME}-20-3.col", f"set/{NAME}-20-4.col"]),
        ("g.g6", ["g.g6"]),
    ],
)
def test_a_set_has_the_graphs_of_consecutive_seeds(cli, tmp_path, output, names):
    assert cli("generate", NAME, "-n", 20, "--seed", 3, "--count", 2, "-o", output).returncode == 0
    graphs = [graph for name in names for graph in cb.read_graphs(tmp_path / name)]
    assert graphs == [cb.generate(NAME, 20, seed=seed) for seed in (3, 4)]


def test_a_set_is_refused_whole_if_one_file_exists_unless_forced(cli, refusal, tmp_path):
    (tmp_path / "1.col").write_text("mine")
    command = "generate", NAME, "-n", 9, "--count", 2, "-o", "{seed}.col"
    assert "1.col exists" in refusal(*command)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    assert cli(*command, "--force").returncode == 0
    assert cb.read_graph(tmp_path / "1.col").n == 9


def test_a_td_file_holds_the_clique_tree_of_the_same_graph(cli, tmp_path):
    assert cli("generate", NAME, "-n", 30, "-o", "g.td").returncode == 0
    rows = [line.split() for line in (tmp_path / "g.td").read_text().splitlines()]
    bags = [[int(v) - 1 for v in row[2:]] for row in rows if row[0] == "b"]
    assert cb.verify("maximal-cliques", cb.generate(NAME, 30, seed=0), bags).ok


def test_a_plugin_that_raises_is_a_finding_and_leaves_no_file(cli, tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)
    result = cli("generate", "path:broken=true", "-n", 3, "--plugin", "mine.py", "-o", "g.col")
    assert (result.returncode, result.stderr) == (
        1,
        "error: path failed: AssertionError: as asked\n",
    )
    assert not [*tmp_path.glob("g.*"), *tmp_path.glob(".*")]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([NAME, "-n", 9, "-o", "g.png"], "its extension names no format"),
        ([NAME, "-n", 9, "--count", 0, "-o", "g.col"], "--count"),
        ([NAME, "-n", "9,10", "-o", "g.col"], "-n: '9,10' is not a number"),
        ([NAME, "-n", "9.5", "-o", "g.col"], "-n takes one whole number"),
        ([f"{NAME}:density=0.2", "-n", 9, "-d", 0.3, "-o", "g.col"], "density is given twice"),
    ],
)
def test_bad_usage_is_refused(refusal, arguments, cause):
    assert cause in refusal("generate", *arguments)


def test_a_generators_data_is_written_where_the_format_holds_it(cli, tmp_path):
    (tmp_path / "star.py").write_text(
        "import chordalbench as cb, networkx as nx\n"
        "@cb.generator('star')\n"
        "def star(n, rng):\n"
        "    data = {'weights': [9] + [1] * (n - 1), 'tag': ['07'] * n}\n"
        "    return cb.Instance(nx.star_graph(n - 1), data)\n"
    )
    command = ["generate", "star", "--plugin", "star.py", "-n", 6, "--count", 2, "-o"]
    assert cli(*command, "g.npz").stderr == ""
    assert cb.read_vertex_data(tmp_path / "g-1.npz")["tag"].tolist() == ["07"] * 6
    (warning,) = cli(*command, "g.col").stderr.splitlines()
    assert "dimacs cannot hold the vertex data tag; .npz holds it" in warning
    for path in tmp_path.glob("g-*"):
        centre = cb.read_vertex_data(path)["weights"].argmax()
        assert len(cb.read_graph(path).neighbors(centre)) == 5
    assert "pace-td cannot hold the vertex data weights" in cli(*command, "g.td").stderr
