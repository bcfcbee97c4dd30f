import csv
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

from chordalbench import Graph, InputError, generate, generate_clique_tree, read_graph, write_graph
from chordalbench.core.io.formats import pairs
from chordalbench.core.io.parsing import vertex_text as printing

LABELLED = ["edges", "txt", "tsv", "csv", "graphml", "npz"]
NUMBERED = ["col", "gr", "graph", "g6", "s6", "mtx", "pairs", "degree-lists"]
TRICKY = [
    "source",
    "target",
    "p",
    "c",
    "e",
    "1",
    "2",
    "07",
    "#x",
    "%",
    "a b",
    "a,b",
    '"',
    "é;",
    "<&",
    "=1+1",
    "'=1+1",
    "-a",
]
COMMENT = "made by hand -- p edge 9 9\nNodes: 7 Edges: 7"


@st.composite
def graphs(draw, names=None):
    labels = None if names is None else draw(st.lists(names, max_size=7, unique=True))
    n = draw(st.integers(0, 17)) if labels is None else len(labels)
    pairs = list(combinations(range(n), 2))
    return Graph.from_edges(n, draw(st.lists(st.sampled_from(pairs))) if pairs else [], labels)


def by_name(graph):
    graph = graph.to_networkx() if isinstance(graph, Graph) else graph
    return set(map(str, graph)), {frozenset(map(str, edge)) for edge in graph.edges}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")

    def write(graph, suffix):
        write_graph(graph, folder / f"g.{suffix}", comment=COMMENT, overwrite=True)
        return folder / f"g.{suffix}"

    return write


@pytest.mark.parametrize("suffix", [*NUMBERED, *LABELLED])
@settings(max_examples=40)
@given(graph=graphs())
def test_a_graph_comes_back_as_it_was_written(written, suffix, graph):
    assert read_graph(written(graph, suffix)) == graph


@settings(max_examples=40)
@given(graph=graphs().filter(lambda graph: graph.n))
def test_a_matrix_comes_back_as_it_was_written(written, graph):
    assert read_graph(written(graph, "matrix")) == graph


@pytest.mark.parametrize(("suffix", "delimiter"), [("csv", ","), ("tsv", "\t")])
def test_no_cell_is_a_formula_and_its_label_comes_back(written, suffix, delimiter):
    labels = ("=1+1", "+A1", "-2+3", "@SUM(A1)", "'=1+1", "'quoted", "plain")
    path = written(Graph.from_edges(7, [(v, v + 1) for v in range(6)], labels), suffix)
    cells = [
        cell
        for row in csv.reader(path.read_text().splitlines(), delimiter=delimiter)
        for cell in row
    ]
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]
    assert read_graph(path).labels == labels


def test_an_apostrophe_in_a_csv_file_that_we_did_not_write_is_kept(read):
    assert read("g.csv", "source,target\n'=a,b\n").graph.labels == ("'=a", "b")


@pytest.mark.filterwarnings("ignore:.*read as edges")
@pytest.mark.parametrize("suffix", LABELLED)
@settings(max_examples=60)
@given(
    graph=graphs(st.integers(-5, 10**12))
    | graphs(st.sampled_from(TRICKY))
    | graphs(st.text(st.characters(categories="LNPS"), min_size=1, max_size=3))
)
def test_labels_come_back_where_the_format_has_names(written, suffix, graph):
    assert by_name(read_graph(written(graph, suffix))) == by_name(graph)


@pytest.mark.usefixtures("either_scanner")
@pytest.mark.parametrize("suffix", [*NUMBERED, *LABELLED, "col.gz", "CSV.BZ2", "npz.xz"])
def test_a_graph_of_many_blocks_comes_back(written, suffix, monkeypatch):
    monkeypatch.setattr(printing, "_BLOCK", 7)
    graph = Graph.from_networkx(nx.gnm_random_graph(130, 150, seed=1))
    assert read_graph(written(graph, suffix)) == graph


@pytest.mark.parametrize(
    ("suffix", "read"),
    [
        ("graphml", nx.read_graphml),
        ("g6", nx.read_graph6),
        ("matrix", lambda path: nx.from_numpy_array(np.loadtxt(path, ndmin=2))),
        ("s6", nx.read_sparse6),
        ("mtx", lambda path: nx.from_scipy_sparse_array(scipy.io.mmread(path))),
    ],
)
@settings(max_examples=40)
@given(graph=graphs().filter(lambda graph: graph.n))
def test_networkx_or_scipy_reads_what_we_write(written, suffix, read, graph):
    assert by_name(read(written(graph, suffix))) == by_name(graph)


def test_networkx_and_pandas_read_our_edge_lists(written):
    graph = Graph.from_networkx(nx.les_miserables_graph())
    assert by_name(nx.read_edgelist(written(graph, "edges.gz"))) == by_name(graph)
    assert by_name(nx.from_pandas_edgelist(pd.read_csv(written(graph, "csv")))) == by_name(graph)


def test_igraph_reads_our_graphml(written):
    igraph = pytest.importorskip("igraph")
    graph = Graph.from_networkx(nx.gnm_random_graph(20, 15, seed=1))
    theirs = igraph.Graph.Read_GraphML(str(written(graph, "graphml")))
    assert Graph.from_edges(theirs.vcount(), theirs.get_edgelist()) == graph


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        ("col", "c hello\np edge 4 2\ne 1 2\ne 2 4\n"),
        ("gr", "c hello\np tw 4 2\n1 2\n2 4\n"),
        ("graph", "% hello\n4 2\n2\n1 4\n\n2\n"),
        ("tsv", "## hello\n# Nodes: 4 Edges: 2\n# Isolated: 2\n0\t1\n1\t3\n"),
        ("csv", "source,target\n0,1\n1,3\n2,\n"),
        ("pairs", "4 2\n1 2\n2 4\n"),
        ("degree-lists", "4\n1 1\n2 0 3\n0\n1 1\n"),
        ("matrix", "## hello\n0 1 0 0\n1 0 0 1\n0 0 0 0\n0 1 0 0\n"),
    ],
)
def test_a_file_is_what_its_format_prescribes(suffix, text, tmp_path):
    write_graph(Graph.from_edges(4, [(0, 1), (1, 3)]), tmp_path / f"g.{suffix}", comment="hello")
    assert (tmp_path / f"g.{suffix}").read_text() == text


@pytest.mark.parametrize("n", [2, 4, 8, 16, 62, 63, 258_047, 258_048])
def test_sparse6_has_the_right_size_and_padding_at_every_boundary(written, n):
    graph = Graph.from_edges(n, [(0, n - 2), (max(n - 3, 0), n - 2)])
    assert read_graph(written(graph, "s6")) == graph
    if n < 100:
        assert by_name(nx.read_sparse6(written(graph, "s6"))) == by_name(graph)


@pytest.mark.parametrize("make", [generate, generate_clique_tree])
@pytest.mark.parametrize("seed", range(4))
def test_a_td_file_is_a_tree_of_the_maximal_cliques(written, make, seed):
    graph = generate("contraction-minimal", 40, seed=seed).to_networkx()
    text = written(make("contraction-minimal", 40, seed=seed), "td").read_text()
    head, *rows = (line.split() for line in text.splitlines() if line[0] != "c")
    bags = {row[1]: frozenset(int(v) - 1 for v in row[2:]) for row in rows if row[0] == "b"}
    tree = nx.Graph(row for row in rows if row[0] != "b")
    assert head == ["s", "td", str(len(bags)), str(max(map(len, bags.values()))), "40"]
    assert sorted(bags.values(), key=sorted) == sorted(nx.chordal_graph_cliques(graph), key=sorted)
    assert nx.is_tree(tree)
    assert all(nx.is_connected(tree.subgraph(b for b in bags if v in bags[b])) for v in graph)


def test_a_td_file_joins_components_and_may_be_empty(written):
    assert written(Graph.from_edges(2, []), "td").read_text().endswith("1 2\n")
    assert written(Graph.from_edges(0, []), "td").read_text().endswith("s td 0 0 0\n")


def test_an_npz_file_of_version_1_is_read():
    graph = read_graph(Path(__file__).parent / "fixtures" / "version-1.npz")
    assert (graph.edges().tolist(), graph.labels) == ([[0, 1], [1, 2]], ("Zoë", 7, (0, 1), "x"))


def test_an_npz_file_of_a_later_version_is_refused(tmp_path):
    np.savez(tmp_path / "g.npz", chordalbench_graph=2)
    with pytest.raises(InputError, match="version 2 of the format, and we read up to 1"):
        read_graph(tmp_path / "g.npz")


@pytest.mark.parametrize(
    ("graph", "name", "message"),
    [
        (Graph.from_edges(2, [], [1, "1"]), "g.csv", "'1' is that of two vertices"),
        (Graph.from_edges(1, [], ["a\nb"]), "g.txt", "cannot be written as text"),
        (Graph.from_networkx(nx.cycle_graph(4)), "g.td", "not chordal"),
        (Graph.from_edges(1, []), "g.gml", "gml is only read"),
        (Graph.from_edges(1, []), "g.png", "names no format"),
        ([(0, 1)], "g.col", "Graph.from_edges"),
    ],
)
def test_a_write_that_fails_leaves_the_old_file_and_nothing_else(graph, name, message, tmp_path):
    (tmp_path / name).write_text("old")
    with pytest.raises(InputError, match=message):
        write_graph(graph, tmp_path / name, overwrite=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_file_is_not_overwritten_unasked(tmp_path):
    (tmp_path / "g.col").write_text("old")
    with pytest.raises(InputError, match="overwrite=True"):
        write_graph(Graph.from_edges(1, []), tmp_path / "g.col")
    assert (tmp_path / "g.col").read_text() == "old"


@pytest.mark.parametrize(("first", "text"), [(0, "4 2\n0 1\n1 3\n"), (1, "4 2\n1 2\n2 4\n")])
def test_pairs_count_from_0_or_from_1(first, text):
    lines = pairs.write(Graph.from_edges(4, [(0, 1), (1, 3)]), "", first)
    assert b"".join(lines).decode() == text
