"""From a task to its rows, with the worker's requests run in this process."""

import gc

import pytest
from fake_worker import FakeWorker

import chordalbench as cb
from chordalbench.bench.measure import calls
from chordalbench.bench.measure.catalog import describe_algorithms
from chordalbench.bench.run.rows import Task, measure_task
from chordalbench.bench.suite.definition import load_suite
from chordalbench.bench.suite.instances import instances_of

RING = "p tw 5 5\n1 2\n2 3\n3 4\n4 5\n5 1\n"


@pytest.fixture
def rows(tmp_path, monkeypatch, registry):
    monkeypatch.setattr(calls, "_MOST_CALLS", 1)

    def measure(*algorithms, **keys):
        instance = next(instances_of(load_suite(None, keys)))
        task = Task(instance, tuple(describe_algorithms(algorithms)))
        workers = [FakeWorker(name=name) for name in "abc"]
        return {r.row.algorithm: r.row for r in measure_task(task, workers, tmp_path, set())}

    yield measure
    gc.unfreeze()


@pytest.fixture
def ring(tmp_path):
    (tmp_path / "ring.gr").write_text(RING)
    return str(tmp_path / "ring.gr")


def test_a_row_records_the_process_of_each_sample_and_a_generator_its_draws(rows):
    found = rows("coloring/mcs", generators="k-tree:k=3", n=20)
    row = found["coloring/mcs"]
    assert (row.status, row.reason, row.value, row.optimum, row.chordal) == ("ok", "", 4, 4, True)
    assert row.processes == tuple("abc" * 4)[: len(row.samples)]
    assert min(row.samples) <= row.seconds <= max(row.samples)
    assert found["generate/k-tree"].draws == 1


def test_a_graph_that_is_not_chordal_is_skipped_unless_it_is_completed(rows, ring):
    found = rows("max-clique/mcs", "recognition/mcs", graphs=ring)
    row = found["max-clique/mcs"]
    assert (row.status, row.reason) == ("skipped", "not-chordal")
    assert row.message == "the graph is not chordal"
    assert found["recognition/mcs"].status == "ok"
    row = rows("max-clique/mcs", graphs=ring, complete=True)["max-clique/mcs"]
    assert (row.status, row.value, row.fill, row.m) == ("ok", 3, 2, 7)


def test_the_row_of_a_file_says_how_it_was_read(rows, tmp_path):
    (tmp_path / "edge.col").write_text("p edge 3 2\ne 1 2\ne 2 1\n")
    found = rows("max-clique/mcs", graphs=tmp_path / "edge.col")
    assert found["max-clique/mcs"].value == 2
    assert found["generate/file"].message == "dropped 1 repeated edge"


@pytest.mark.parametrize(
    ("exact", "stated", "reason"),
    [(False, 2, ""), (False, 1, ""), (True, 2, ""), (True, 1, "wrong-answer"),
     (False, 3, "contradiction")],
)  # fmt: skip
def test_an_answer_is_held_to_the_optimum_that_the_suite_states(rows, ring, exact, stated, reason):
    cb.algorithm("min-fill", name="any", exact=exact)(lambda graph: range(graph.n))  # 2 edges
    row = rows("min-fill/any", graphs=ring, optimum={ring: {"min-fill": stated}})["min-fill/any"]
    assert (row.reason, row.value, row.optimum) == (reason, 2, stated)


@pytest.mark.parametrize(("stated", "reason", "optimum"), [(3, "contradiction", 3), (0, "", 1)])
def test_a_stated_optimum_is_compared_also_where_the_checker_knows_one(
    rows, tmp_path, stated, reason, optimum
):
    (edge := tmp_path / "edge.gr").write_text("p tw 2 1\n1 2\n")
    cb.algorithm("treewidth", name="any")(lambda graph: range(graph.n))
    found = rows("treewidth/any", graphs=edge, optimum={str(edge): {"treewidth": stated}})
    assert (found["treewidth/any"].reason, found["treewidth/any"].optimum) == (reason, optimum)


def test_a_row_holds_the_value_that_misses_the_optimum_of_its_generator(rows):
    first = cb.generate("partial-k-tree:k=2,keep=0.9", 30, seed=0)

    @cb.algorithm("treewidth")
    def lucky(graph):
        return cb.solve("treewidth", graph) if graph == first else ([range(graph.n)], [-1])

    row = rows("treewidth/lucky", generators="partial-k-tree:k=2,keep=0.9", n=30)["treewidth/lucky"]
    assert (row.chordal, row.reason, row.value, row.optimum) == (False, "wrong-answer", 29, 2)
