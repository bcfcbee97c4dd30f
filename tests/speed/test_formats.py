"""Reading and writing ten million edges, against networkx and against one million."""

import tracemalloc
from functools import partial

import networkx as nx
import pytest
from stopwatch import medians, timed

from chordalbench import Graph, generate, read_graph, write_graph
from chordalbench.core.chordal.min_degree import complete

SUFFIXES = ["col", "gr", "edges"]


def peak_bytes(call):
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def write_anew(graph, path):
    path.unlink(missing_ok=True)  # replacing a file would time the disk, which is flushed then
    write_graph(graph, path)


@pytest.fixture(scope="module")
def graphs():
    return [generate("contraction-minimal", n, degree=20, seed=1) for n in (10**5, 10**6)]


@pytest.fixture(scope="module")
def networkx_seconds(graphs, tmp_path_factory):
    """One call each, since they take the best part of a minute."""
    ours, theirs = (tmp_path_factory.mktemp("peer") / "g.edges" for _ in range(2))
    write_graph(graphs[1], ours)
    reading, graph = timed(lambda: nx.read_edgelist(ours, nodetype=int, data=False))
    writing, _ = timed(lambda: nx.write_edgelist(graph, theirs, data=False))
    ours.unlink()
    theirs.unlink()
    return {"read": reading, "write": writing}


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_ten_million_edges(suffix, graphs, networkx_seconds, tmp_path, figure):
    paths = [tmp_path / f"{graph.n}.{suffix}" for graph in graphs]
    jobs = {
        "write": [partial(write_anew, *each) for each in zip(graphs, paths, strict=True)],
        "read": [partial(read_graph, path) for path in paths],
    }
    verdicts, more_edges = [], graphs[1].m / graphs[0].m
    for job, calls in jobs.items():
        less, more = map(peak_bytes, calls)
        shorter, longer = medians(*calls, rounds=7)
        speedup = networkx_seconds[job] / longer
        growth, swelling = longer / shorter / more_edges, more / less / more_edges
        figure(longer, label=f"{job}, seconds")
        figure(speedup, "≥ 10", f"{job}, times as fast as networkx")
        figure(growth, "≤ 2", f"{job}, time an edge over that at 1M")
        figure(swelling, "≤ 1.25", f"{job}, memory an edge over that at 1M")
        verdicts += [speedup >= 10, growth <= 2, swelling <= 1.25]
    for graph, path in zip(graphs, paths, strict=True):
        assert read_graph(path) == graph
        path.unlink()
    assert all(verdicts)


def test_completing_a_collaboration_network(figure):
    """It has the size and the clustering of the public ones, such as hep-th."""
    graph = Graph.from_networkx(nx.powerlaw_cluster_graph(8000, 2, 0.5, seed=1))
    (elapsed,) = medians(lambda: complete(graph), rounds=3)
    figure(elapsed, "≤ 5", "seconds")
    assert elapsed <= 5
