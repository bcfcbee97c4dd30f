"""`run` takes graphs and functions from memory, and keeps the data of every instance."""

import networkx as nx
import pytest

import chordalbench as cb

QUICK = {"processes": 1, "calls": 2, "progress": False}
FRANK = "weighted-independent-set/frank"


def star(weight):
    graph = nx.star_graph("abcd")
    nx.set_node_attributes(graph, {"a": weight, "b": 1, "c": 1, "d": 1}, "weight")
    return graph


def test_graphs_are_taken_alone_in_a_list_and_by_name(tmp_path):
    cb.write_graph(cb.Instance(star(7)), path := tmp_path / "star.col")
    hard = cb.Instance(star(7), {"weights": {"a": 1, "b": 2, "c": 2, "d": 2}})
    for graphs, expected in [
        (star(9), {"graph": 9}),
        ([path, star(8)], {str(path): 7, "graph-2": 8}),
        ({"roads": star(2), "hard": hard}, {"roads": 3, "hard": 6}),
    ]:
        frame = cb.run(graphs=graphs, algorithms=FRANK, **QUICK).query("algorithm == @FRANK")
        assert dict(zip(frame.params, frame["values"].map(set), strict=True)) == {
            name: {value} for name, value in expected.items()
        }
    with pytest.raises(cb.InputError, match="hard was an object in memory"):
        cb.load_instance(frame.iloc[-1])


def test_no_setting_for_the_weights_of_an_object_is_passed_over():
    nx.set_node_attributes(graph := star(9), 2, "cost")
    keys = {"algorithms": FRANK, "read": {"weights": "cost"}, "data": {"max_weight": 1}}
    with pytest.warns(UserWarning, match="own vertex data, so max_weight has no effect"):
        assert cb.run(graphs=graph, **keys, **QUICK).value.tolist() == [6]


def test_one_weight_for_each_vertex_does_not_replace_a_pair_of_them(tmp_path, registry):
    @cb.problem("pairs", value="units", vertex_data=lambda graph, rng: {"weights": [[1, 2]] * 4})
    def check(graph, answer, weights):
        return cb.Verdict.feasible(answer, None)

    mine = cb.algorithm("pairs", name="sum", exact=False)(lambda graph, weights: weights.sum())
    cb.write_graph(cb.Instance(star(7)), path := tmp_path / "star.col")
    read, row = cb.run(graphs=path, algorithms=mine, **QUICK).itertuples()
    assert (row.status, row.value) == ("ok", 12)
    assert "no weights of the shape (4, 2), so they were drawn" in read.message


def test_a_faulty_weight_is_refused_with_the_name_of_its_graph():
    with pytest.raises(cb.InputError, match="roads: the node 'a' has no attribute 'weight'"):
        cb.run(graphs={"roads": star(None)}, algorithms=FRANK, **QUICK)


def test_registered_functions_are_compared_on_a_matrix(registry):
    mine = cb.algorithm("coloring", input="networkx", exact=False)(nx.greedy_color)
    matrix = nx.to_scipy_sparse_array(nx.complete_graph(4))
    with pytest.warns(UserWarning, match="a graph in memory has no weights, so they were drawn"):
        frame = cb.run(graphs=matrix, algorithms=[mine, "coloring/mcs", FRANK], **QUICK)
    values = dict(zip(frame.algorithm, frame.value, strict=True))
    assert values["coloring/greedy_color"] == values["coloring/mcs"] == 4
    assert "greedy_color" in str(cb.report(frame))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"graphs": {"a": [1, 2]}}, "graphs: a: expected a Graph"),
        ({"graphs": {0: [1], 1: [0]}}, "name of a graph must be text"),
        ({"graphs": {}}, "graphs is an empty dict"),
        ({"graphs": cb.Instance(star(1), optimum={"colouring": 2})}, "did you mean 'coloring'"),
        ({"algorithms": [sorted]}, "sorted is not a registered algorithm"),
    ],
)
def test_a_bad_object_is_refused(keys, message):
    with pytest.raises(cb.InputError, match=message):
        cb.run(**keys)


def test_a_run_on_objects_is_resumed_only_with_the_same_objects(tmp_path):
    keys = {"algorithms": FRANK, "output": tmp_path / "run.jsonl", **QUICK}
    first = cb.run(graphs=star(9), **keys)
    assert cb.run(graphs=star(9), resume=True, **keys).equals(first)
    with pytest.raises(cb.InputError, match="cannot resume"):
        cb.run(graphs=star(8), resume=True, **keys)
    with pytest.raises(cb.InputError, match="objects in memory"):
        cb.run(output=keys["output"], resume=True)


def test_a_parameter_of_a_problems_data_is_swept(registry):
    def draw(graph, rng, length: int = 2):
        return {"asked": rng.integers(0, graph.n, length).tolist()}

    cb.problem("queries", data=draw)(lambda graph, count, asked: cb.Verdict(True, value=count))
    count = cb.algorithm("queries", name="count")(lambda graph, asked: len(asked))
    keys = {"generators": "tree", "n": 9, "instances": 1, "data": {"length": [3, 5]}}
    frame = cb.run(algorithms=count, **keys, **QUICK).query("problem == 'queries'")
    assert dict(zip(frame.data, frame.value, strict=True)) == {"length=3": 3, "length=5": 5}
    assert len(set(frame.data_fingerprint) - {""}) == 2
    assert len(cb.load_instance(frame.iloc[1])[1]["asked"]) == 5
