"""The quirks and faults of each format. Edge lists have a file of their own."""

import io

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from chordalbench import Graph, InputError, read_graph, read_graphs

pytestmark = pytest.mark.usefixtures("either_scanner")

MTX = "%%MatrixMarket matrix "
XML = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n<graph>\n{}</graph></graphml>'
QUIRKS = [
    ("both-ways.col", "p edge 3 2\ne 1 2\ne 2 1\n", "1-2 3"),
    ("both-ways-counted-once.col", "p col 3 1\ne 1 2\ne 2 1\n", "1-2 3"),
    ("counted-twice.col", "p edge 3 6\ne 2 1\ne 3 1\ne 3 2\n", "1-2 1-3 2-3"),
    ("weights.col", "c\np band 2 2\ne  1  1  9\ne  1  2  4\nn 1 7\n", "1-2"),
    ("from-zero.col", "p edge 3 1\ne 0 2\n", "0-2 1"),
    ("capitals.col", "C x\nP EDGE 2 1\nE 1 2\n", "1-2"),
    ("roads.gr", "p sp 2 2\na 1 2 803\na 2 1 803\n", "1-2"),
    ("comments.gr", "p tw 3 2\n1 2\nc between\n2 3", "1-2 2-3"),
    ("empty.gr", "p tw 0 0\n", ""),
    ("bits.col.b", b"15\nc x\np edge 3 2\n\x00\x80\x40", "1-2 2-3"),
    ("bits-unnamed", b"11\np edge 3 2\n\x00\x80\x40", "1-2 2-3"),
    ("isolated.graph", "4 1\n\n3\n2\n\n\n", "2-3 1 4"),
    ("last-lines-trimmed.graph", "4 1\n2\n1", "1-2 3 4"),
    ("empty-rows.graph", "3 2\n\n2\n\n1 3\n\n2\n", "1-2 2-3"),
    ("comments.graph", "% a\n2 1\n% b\n2 % c\n1\n", "1-2"),
    ("edge-weights.graph", "3 2 1\n2 3\n1 3 3 0.5\n2 0.5\n", "1-2 2-3"),
    ("vertex-weights.graph", "3 1 010 2\n3 3 2\n3 3 1\n1 1\n", "1-2 3"),
    ("all-weights.graph", "2 1 111\n8 9 2 7\n8 9 1 7\n", "1-2"),
    ("from-zero.graph", "3 2\n1\n0 2\n1\n", "0-1 1-2"),
    ("cycle.graph", "4 4\n2 4\n1 3\n2 4\n1 3\n", "1-2 1-4 2-3 3-4"),
    ("few-edges.graph", "1 2\n2 3\n1 3\n", "1-2 1-3 2-3"),
    ("named-edges.graph", "a b\nb c\n", "a-b b-c"),
    ("one-way.mtx", MTX + "coordinate integer general\n3 3 3\n1 1 5\n1 2 -1\n3 2 0\n", "1-2 2-3"),
    ("complex.mtx", MTX + "coordinate complex hermitian\n2 2 1\n2 1 1e3 -.5\n", "1-2"),
    ("one-percent.txt", "%matrixmarket matrix coordinate pattern\n2 2 1\n2 1\n", "1-2"),
    ("array.mtx", MTX + "array real general\n2 2\n1\n0\n.5\n0\n", "1-2"),
    ("triangle.mtx", MTX + "array real symmetric\n3 3\n1\n0\n2\n1\n0\n1\n", "1-3 2"),
    ("skew.mtx", MTX + "array real skew-symmetric\n3 3\n0\n0\n2\n", "2-3 1"),
    ("header.g6", ">>graph6<<DQc\n", "0-2 0-4 1-3 3-4"),
    ("unnamed", "DQc\r\n", "0-2 0-4 1-3 3-4"),
    ("padded.s6", ":Fa@x^~~", "0-1 0-2 1-2 5-6 3 4"),
    ("plain.adjlist", "a b c\nb c # d\ne\n", "a-b a-c b-c e"),
    ("commas.adj", 'node,neighbours\n"a b",c,d\nc,,\ne\n', "a b-c a b-d e"),
    ("colons.txt", "1: 2, 3\n2: 1\n4:\n", "1-2 1-3 4"),
    ("titled.adjlist", "My roads\n1\t2\t3\n4\n", "1-2 1-3 4"),
    (
        "arcs.lgf",
        '@nodes\nx label\n"(1, 2)" "a b"\n7 c\n@arcs\n w\n"a b" c 1\n@attributes\nk c\n',
        "a b-c",
    ),
    ("no-captions.lgf", "@nodes\nlabel\n1\n2\n3\n@arcs\n\t\t\n1 2\n2 3\n", "1-2 2-3"),
    ("two-sides.lgf", "@red_nodes\nlabel\n1\n@blue_nodes\nlabel\n2\n@edges\n-\n1 2\n", "1-2"),
    (
        "labels.gml",
        'graph[node[id 1 label "Zo&#235; ]"]node[id 2 label "R&D"]edge[source 1 target 2]]',
        "R&D-Zoë ]",
    ),
    ("same-labels.gml", 'graph [ node [ id 1 label "x" ] node [ id 2 label "x" ] ]', "1 2"),
    (
        "nested.gml",
        "graph [ edge [ source 1 target 2 ] node [ id 1 graphics [ id 9 ] ] node [ id 2 ] ]",
        "1-2",
    ),
    (
        "edges-first.graphml",
        XML.format('<edge source="a" target="b"/><node id="a"/><node id="b"/>'),
        "a-b",
    ),
    (
        "groups.graphml",
        XML.format(
            '<node id="g"><graph><node id="a"/></graph></node><edge source="a" target="g"/>'
        ),
        "a-g",
    ),
    ("drawn.xml", XML.format('<node id="a"><data key="k"><node id="b"/></data></node>'), "a"),
]
FAULTS = [
    ("g.col", "p edge 3 2\ne 1 2\ne 2 4\n", "line 3: vertex 4 is out of range"),
    ("g.col", "p edge 3 2\ne 1 3\ne 0 2\n", "line 3: vertex 0 is out of range"),
    ("g.col", "p edge 3 1\ne 1 -2\n", "line 2: expected a whole number from 0 up, found '-2'"),
    (
        "g.col",
        "p edge 9 4\ne 1 2\ne 2 3\n",
        "line 3: the header promises 4 edges and the file has 2",
    ),
    (
        "g.col",
        "p edge 4 4\ne 1 2\ne 3 4\n",
        "line 3: the header promises 4 edges and the file has 2",
    ),
    (
        "g.col",
        "p edge 3 1\ne 1 2\ne 2 3\n",
        "line 3: the header promises 1 edges and the file has 2",
    ),
    ("g.col", "p edge 2 1\ne 1 2\np edge 2 1\n", "line 3: expected an edge"),
    ("g.txt", "e 1 2\ne 2 3\n", "line 1: an edge comes before the line 'p edge N M'"),
    ("g.txt", "p cnf 2 1\n1 2 0\n", "line 1: 'p cnf' is not the header of a plain graph"),
    ("g.txt", "c x\ns td 1 2 2\nb 1 1 2\n", "this is a tree decomposition"),
    ("g.col.b", b"11\np edge 3 2\n\x00\x80", "cut short: 3 vertices take 3 bytes, not 2"),
    ("g.col.b", b"11\np edge 2 1\n\x40\x00", "the file is damaged"),
    ("g.graph", "3 2\n2\n1 4\n2\n", "line 3: vertex 4 is out of range"),
    ("g.graph", "3 2\n2\n1 3\n", "line 3: the header promises 3 vertices and the file has 2"),
    ("g.graph", "5 5\n2 5\n1 3\n", "line 3: the header promises 5 vertices"),
    ("g.graph", "3 2\n2\n1 3\n1\n", "line 3: vertex 2 lists 3, which does not list it in turn"),
    ("g.graph", "2 1\n2\n1\n1\n", "line 4: the header promises 2 vertices, and this is one more"),
    ("g.graph", "2 1 1\n2 5\n1\n", "line 3: a weight that the header announces is missing"),
    (
        "g.mtx",
        MTX + "coordinate pattern general\n2 3 1\n1 2\n",
        "line 2: a graph's matrix is square",
    ),
    ("g.mtx", MTX + "coordinate real general\n2 2 1\n1 3 1\n", "line 3: vertex 3 is out of range"),
    ("g.mtx", MTX + "array real general\n2 2\n1\n", "line 3: the array has 1 numbers, not 4"),
    ("g.g6", "\nDQ\n", "line 2: cut short: 5 vertices take 2 characters, not 1"),
    ("g.g6", "DQd\n", "line 1: the line is damaged"),
    ("g.g6", "&DI?AO?\n", "line 1: '&DI?AO?' is neither graph6 nor sparse6"),
    ("g.s6", ":Fa@x\n", "line 1: the line is cut short"),
    ("g.adjlist", "0 1 2\n1 {}\n", "line 2: expected the name of a vertex, found '{}'"),
    ("g.lgf", "@nodes\nlabel\n1\n@arcs\nw\n1 2 5\n", "line 6: the vertex '2' is not declared"),
    ("g.lgf", "@nodes\nlabel\n1\n2\n@arcs\nw\n1 2", "line 7: expected 3 fields, found 2"),
    (
        "g.gml",
        "graph [\nnode [ id 1 ]\nnode [ id 1 ] ]",
        "line 3: the vertex '1' is declared twice",
    ),
    ("g.gml", "graph [\nedge [ source 1 ] ]", "line 2: this edge has no 'target'"),
    ("g.gml", "graph [\nnode [ id 1 ]\n", "line 2: cut short"),
    ("g.gml", "graph [ ]\nnode [ id 1 ]\n", "line 2: this node is not directly in a graph"),
    (
        "g.graphml",
        XML.format('<edge source="a" target="a"/>'),
        "line 3: the vertex 'a' is not declared",
    ),
    ("g.graphml", XML.format("<hyperedge/>"), "line 3: a plain graph cannot have a <hyperedge>"),
    ("g.xml", '<?xml version="1.0"?>\n<gexf/>', "line 2: expected <graphml>, found <gexf>"),
    ("g.net", "*Vertices 2\n*Edges\n1 2\n", "this looks like Pajek"),
    ("g.dot", "graph G {\n1 -- 2\n}\n", "this looks like Graphviz DOT"),
    ("g.tgf", "1 One\n2 Two\n#\n1 2\n", "this looks like TGF"),
    ("g.col", "version https://git-lfs.github.com/spec/v1\nsize 9\n", "this looks like a Git LFS"),
    ("g.txt", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "line 3: this is binary data"),
]


@pytest.mark.parametrize(("name", "content", "edges"), QUIRKS, ids=[each[0] for each in QUIRKS])
def test_a_quirk_is_read_right(name, content, edges, edges_of):
    assert edges_of(name, content) == edges


@pytest.mark.parametrize(("name", "content", "message"), FAULTS, ids=[each[2] for each in FAULTS])
def test_a_fault_is_named_with_its_line(name, content, message, fault):
    assert fault(name, content).startswith(message)


def test_edges_under_the_suffix_of_metis_are_read_with_a_warning(edges_of):
    with pytest.warns(UserWarning, match="edges.graph"):
        assert edges_of("edges.graph", "9 5\n0 9\n4 5\n") == "0-9 4-5 5-9"


def test_counts_that_are_wrong_can_be_passed_over(edges_of):
    assert edges_of("g.col", "p edge 3 9\ne 1 2\n", check_counts=False) == "1-2 3"
    assert edges_of("g.graph", "3 9\n2\n\n2\n", check_counts=False) == "1-2 2-3"


def test_metis_names_each_edge_twice_and_that_is_no_repeat(read):
    reading = read("g.graph", "2 1\n1 2 2\n1 1\n", check_counts=False)
    assert (reading.loops, reading.repeats) == (1, 1)


@pytest.mark.parametrize("suffix", ["gml", "graphml", "adjlist", "graph6", "sparse6"])
def test_what_networkx_writes_is_read(suffix, tmp_path):
    for n in 1, 2, 4, 16, 63, 70:
        graph = nx.gnp_random_graph(n, 0.2, seed=n)
        getattr(nx, f"write_{suffix}")(graph, tmp_path / f"g.{suffix}")
        assert read_graph(tmp_path / f"g.{suffix}") == Graph.from_networkx(graph)


@pytest.mark.parametrize("suffix", ["gml", "graphml"])
def test_the_names_that_igraph_writes_are_the_labels(suffix, tmp_path):
    igraph = pytest.importorskip("igraph")
    igraph.Graph.Formula("ann-bob-cy").write(str(tmp_path / f"g.{suffix}"))
    assert read_graph(tmp_path / f"g.{suffix}").labels == ("ann", "bob", "cy")


@pytest.mark.parametrize("layout", ["csr", "csc", "coo"])
def test_what_scipy_writes_is_read(layout, read):
    matrix = scipy.sparse.random_array(
        (9, 9), density=0.2, format=layout, random_state=np.random.default_rng(1)
    )
    for name, save, saved in [
        ("g.npz", scipy.sparse.save_npz, matrix),
        ("g.mtx", scipy.io.mmwrite, matrix),
        ("g.mtx", scipy.io.mmwrite, matrix.toarray()),
        ("g.mtx", scipy.io.mmwrite, (matrix + matrix.T).toarray()),
    ]:
        save(stream := io.BytesIO(), saved)
        assert read(name, stream.getvalue()).graph == Graph.from_scipy(matrix)


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr"])
def test_a_zero_that_scipy_stores_is_no_edge(layout, read):
    matrix = scipy.sparse.coo_array(([1.5, 0, 1j, 0], ([0, 1, 3, 0], [1, 2, 2, 3])), shape=(4, 4))
    matrix = matrix.tobsr((2, 2)) if layout == "bsr" else matrix.asformat(layout)
    scipy.sparse.save_npz(stream := io.BytesIO(), matrix)
    graph = read("g.npz", stream.getvalue()).graph
    assert graph == Graph.from_scipy(matrix) == Graph.from_edges(4, [(0, 1), (2, 3)])


def test_a_file_may_hold_many_graphs_and_read_graph_takes_none_of_them(tmp_path):
    (tmp_path / "g.g6").write_text("A_\n\nBw\n:Fa@x^\n")
    assert [graph.m for graph in read_graphs(tmp_path / "g.g6")] == [1, 3, 4]
    with pytest.raises(InputError, match="several graphs; read them with read_graphs"):
        read_graph(tmp_path / "g.g6")
