from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from chordalbench import Graph, InputError, Instance, read_graph, write_graph
from chordalbench.core.io import read_array, read_vertex_data, write_array

PATH = Graph.from_edges(4, [(0, 1), (1, 2)])
DIMACS = "p edge 3 2\n{}e 1 2\ne 2 3\n"
GRAPHML = """<graphml><key id="w" attr.name="Weight" {}>{}</key><graph>
<node id="a"><data key="w"> 5 </data></node><node id="b"/><node id="c"><data key="w">7</data></node>
<edge source="a" target="b"><data key="w">9</data></edge><edge source="b" target="c"/>
</graph></graphml>"""


@pytest.mark.usefixtures("either_scanner")
@pytest.mark.parametrize(
    ("name", "content", "weights"),
    [
        ("g.col", DIMACS.format("n 3 9\nn   1  5\nN 2 0 c light\nn 1 5\n"), [5, 0, 9]),
        ("g.col", "n 1 5\np edge 3 2\ne 1 2\nn 2 2.5\ne 2 3\nn 3 1e2", [5.0, 2.5, 100.0]),
        ("g.col", "p edge 3 2\nn 0 5\nn 1 6\nn 2 7\ne 0 1\ne 1 2\n", [5, 6, 7]),
        ("g.col", DIMACS.format(f"n 1 {2**63 - 1}\nn 2 1\nn 3 1\n"), [2**63 - 1, 1, 1]),
        ("g.wcol", DIMACS.format("v 1 200\nv 3 300\nv 2 900\n"), [200, 900, 300]),
        ("g.col", DIMACS.format("v 1 2\nn 1 5\nn 2 6\nn 3 7\n"), [5, 6, 7]),
        ("g.graphml", GRAPHML.format('for="node"', "<default>4</default>"), [5, 4, 7]),
        ("g.graphml", GRAPHML.format("", "<default>.5</default>"), [5.0, 0.5, 7.0]),
        ("g.lgf", "@nodes\nlabel weight\na 5\nb 6\nc 7\n@edges\n-\na b\nb c\n", [5, 6, 7]),
        ("g.b", b"29\np edge 3 2\nn 1 5\nn 2 6\nn 3 7\n\x00\x80\x40", [5, 6, 7]),
        ("g.graph", "3 2 10\n5 2\n% two\n6 1 3\n7 2\n\n", [5, 6, 7]),
        ("g.graph", "3 2 11\n5 2 9\n0.5 1 9 3 8\n7 2 8", [5.0, 0.5, 7.0]),
        ("g.graph", f"3 2 110 1\n1 5 2\n1 6 1 3 % two\n1 {2**62 + 1} 2\n", [5, 6, 2**62 + 1]),
    ],
)
def test_vertex_weights_are_read_exactly(read, name, content, weights):
    reading = read(name, content)
    assert reading.graph.edges().tolist() == [[0, 1], [1, 2]]
    assert repr(reading.data["weights"].tolist()) == repr(weights)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("g.col", DIMACS.format("")),
        ("g.gr", "c PACE 2025\np ds 3 2\n1 2\nc between\n2 3\n"),
        ("g.col", DIMACS.format("d 2 L2\nv 1 1\nv 2 5\nv 3 2\n")),
        ("g.col", DIMACS.format("v 1 0.5 2\nv 2 1.5 2\nv 3 4 4\n")),
        ("g.graphml", GRAPHML.format('for="edge"', "<default>4</default>")),
        ("g.max", "p max 3 2\nn 1 s\nn 3 t\na 1 2 4\na 2 3 4\n"),
        ("g.graph", "3 2 1\n2 9\n1 9 3 8\n2 8\n"),
        ("g.graph", "3 2 100\n4 2\n4 1 3\n4 2\n"),
    ],
)
def test_other_numbers_are_not_vertex_weights(read, name, content):
    reading = read(name, content)
    assert (reading.graph.m, reading.data) == (2, {})


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("g.col", DIMACS.format("n 1 5\nn 3 5\n"), "line 3: .* vertex 2 has none"),
        ("g.col", DIMACS.format("n 1 5\nn 2 -1\nn 3 5\n"), "line 3: .* '-1' is negative"),
        ("g.col", DIMACS.format("n 1 nan\n"), "line 2: expected a vertex weight"),
        ("g.col", DIMACS.format("n 1 1e999\n"), "line 2: .* too large"),
        ("g.col", DIMACS.format(f"n 1 {2**63}\n"), "line 2: .* too large"),
        ("g.col", DIMACS.format("n 1\n"), "line 2: expected 'n VERTEX WEIGHT'"),
        ("g.col", DIMACS.format("n 1 2,5\n"), "line 2: expected 'n VERTEX WEIGHT'"),
        ("g.col", DIMACS.format("n 4 1\n"), "line 2: vertex 4 is out of range"),
        ("g.col", DIMACS.format("n 1 1\nn 1 2\n"), "line 3: vertex 1 has another weight"),
        ("g.wcol", DIMACS.format("v 1 5\nv 3 5\n"), "line 3: .* vertex 2 has none"),
        ("g.graphml", GRAPHML.format("", ""), "the vertex 'b' has no weight"),
        ("g.graphml", GRAPHML.format("", "<default>x</default>"), "line 1: expected a vertex"),
        ("g.graph", "3 2 10\n5 2\n-6 1 3\n7 2\n", "line 3: .* negative"),
        ("g.graph", "3 2 10\n5 2\nx 1 3\n7 2\n", "line 3: expected a vertex weight"),
        ("g.graph", "4 2 10\n5 2\n6 1 3\n7 2\n\n", "line 5: vertex 4 has no weight"),
        ("g.graph", "4 2 10\n5 2\n6 1 3\n7 2\n", "line 4: .* for vertex 4"),
        ("g.graph", "3 2 10 2\n5 1 2\n6 1 1 3\n7 1 2\n", "line 1: each vertex has 2 weights"),
    ],
)
def test_bad_weights_are_refused_only_where_they_are_used(tmp_path, name, content, message):
    (path := tmp_path / name).write_text(content)
    assert read_graph(path).m == 2
    with pytest.raises(InputError, match=message):
        read_vertex_data(path)


@pytest.mark.parametrize("suffix", ["col", "graph", "npz", "col.gz", "graphml"])
@pytest.mark.parametrize("weights", [[3, 0, 2**62 + 1, 1], [0.1, 1e-9, 2.0, 1e30]])
def test_weights_are_read_as_they_were_written(tmp_path, suffix, weights):
    write_graph(PATH, path := tmp_path / f"g.{suffix}", data={"weights": weights})
    assert read_graph(path) == PATH
    assert repr(read_vertex_data(path)["weights"].tolist()) == repr(weights)


@pytest.mark.parametrize("suffix", ["gml", "graphml"])
def test_the_node_attributes_that_networkx_writes_are_weights(tmp_path, suffix):
    graph = nx.Graph([("b", "a", {"weight": 9}), ("a", "c", {"weight": 9})])
    nx.set_node_attributes(graph, {"a": 1, "b": 2.5, "c": 1e-9}, "weight")
    nx.set_node_attributes(graph, {"a": 4, "b": 2**62 + 1, "c": 0}, "cost")
    getattr(nx, f"write_{suffix}")(graph, path := tmp_path / f"g.{suffix}")
    for name, options in ("weight", {}), ("cost", {"weights": "cost"}):
        weights = read_vertex_data(path, **options)["weights"].tolist()
        assert weights == [graph.nodes[node][name] for node in read_graph(path).labels]
    with pytest.raises(InputError, match="no attribute 'price'"):
        read_vertex_data(path, weights="price")


def test_the_weights_of_an_object_are_written_and_networkx_reads_them(tmp_path):
    graph = nx.path_graph("abc")
    nx.set_node_attributes(graph, {"a": 1, "b": 5, "c": 2}, "weight")
    for number, each in enumerate([graph, Instance(graph)]):
        write_graph(each, path := tmp_path / f"{number}.graphml")
        assert nx.utils.nodes_equal(nx.read_graphml(path).nodes.data(), graph.nodes.data())
    write_graph(graph, tmp_path / "g.gr")
    with pytest.raises(InputError, match="pace-gr holds no vertex data"):
        write_graph(Instance(graph), tmp_path / "instance.gr")


def test_weights_are_written_as_the_formats_define_them(tmp_path):
    for name in ("g.col", "g.graph"):
        write_graph(PATH, tmp_path / name, data={"weights": [5, 6, 7, 8]})
    dimacs = "p edge 4 2\nn 1 5\nn 2 6\nn 3 7\nn 4 8\ne 1 2\ne 2 3\n"
    assert (tmp_path / "g.col").read_text() == dimacs
    assert (tmp_path / "g.graph").read_text() == "4 2 10\n5 2\n6 1 3\n7 2\n8\n"


ARRAYS = {
    "weights": np.array([-1, 2, 3, 4], np.int8),
    "indptr": np.eye(4, 2),
    "comment": np.array(["a", "b c", "", "é"]),
    "graph": np.array([True, False, True, True]),
}


def test_npz_keeps_arrays_of_any_name_and_type(tmp_path):
    write_graph(PATH, tmp_path / "g.npz", data=ARRAYS)
    for path in (tmp_path / "g.npz", Path(__file__).parent / "fixtures" / "version-1-data.npz"):
        assert read_graph(path) == PATH
        assert repr(read_vertex_data(path)) == repr(ARRAYS)


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("g.gr", {"weights": [1, 2, 3, 4]}, "pace-gr holds no vertex data"),
        ("g.td", {"weights": [1, 2, 3, 4]}, "pace-td holds no vertex data"),
        ("g.col", {"color": [1, 2, 3, 4]}, "dimacs holds only weights"),
        ("g.graph", {"weights": [1, -2, 3, 4]}, "from 0 up"),
        ("g.col", {"weights": [1, np.nan, 3, 4]}, "from 0 up"),
        ("g.npz", {"weights": [1, 2]}, "each of 4 vertices"),
        ("g.npz", {"weights": [1, 2, 3, None]}, "numbers of 64 bits, or text"),
        ("g.npz", {"weights": [1, 2, 3, [4, 5]]}, "differ in length"),
        ("g.npz", [1, 2, 3, 4], "must be a dict"),
    ],
)
def test_data_that_a_format_cannot_hold_is_refused(tmp_path, name, data, message):
    with pytest.raises(InputError, match=message):
        write_graph(PATH, tmp_path / name, data=data)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "entries", [[1, -2], [0.1, 2.0], [[1, 2], [3, 4]], ["a b", "c"], [2**70, 1]]
)
def test_an_array_has_a_line_for_each_vertex(tmp_path, entries):
    write_array(np.array(entries), path := tmp_path / "array.txt")
    assert len(path.read_text().splitlines()) == 2
    assert repr(read_array(path, 2).tolist()) == repr(entries)
    with pytest.raises(InputError, match="2 lines for 3 vertices"):
        read_array(path, 3)
