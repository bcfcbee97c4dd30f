"""Reading and writing a million edges beside networkx, and ten million beside those."""

import tracemalloc
from functools import partial

import networkx as nx
import pytest
from stopwatch import medians, timed

from chordalbench import generate, read_graph, write_graph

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
    """One call each on the smaller graph. The larger would take a minute."""
    ours, theirs = (tmp_path_factory.mktemp("peer") / "g.edges" for _ in range(2))
    write_graph(graphs[0], ours)
    reading, graph = timed(lambda: nx.read_edgelist(ours, nodetype=int, data=False))
    writing, _ = timed(lambda: nx.write_edgelist(graph, theirs, data=False))
    ours.unlink()
    theirs.unlink()
    return {"read": reading, "write": writing}


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_edges(suffix, graphs, networkx_seconds, tmp_path, figure):
    paths = [tmp_path / f"{graph.n}.{suffix}" for graph in graphs]
    jobs = {
        "write": [partial(write_anew, *each) for each in zip(graphs, paths, strict=True)],
        "read": [partial(read_graph, path) for path in paths],
    }
    verdicts, more_edges = [], graphs[1].m / graphs[0].m
    for job, calls in jobs.items():
        calls[0]()  # which loads the kernels
        less, more = map(peak_bytes, calls)
        shorter, longer = medians(*calls, rounds=3)
        speedup = networkx_seconds[job] / shorter
        growth, swelling = longer / shorter / more_edges, more / less / more_edges
        figure(f"{shorter:.3f}, {longer:.2f}", label=f"{job}, seconds for 1M and 10M")
        figure(speedup, "≥ 10", f"{job}, times as fast as networkx at 1M")
        figure(growth, "≤ 2", f"{job}, time an edge over that at 1M")
        figure(swelling, "≤ 1.25", f"{job}, memory an edge over that at 1M")
        verdicts += [speedup >= 10, growth <= 2, swelling <= 1.25]
    for graph, path in zip(graphs, paths, strict=True):
        assert read_graph(path) == graph
        path.unlink()
    assert all(verdicts)
