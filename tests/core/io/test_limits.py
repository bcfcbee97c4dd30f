import gzip
import io
import pickle
import tracemalloc
import zipfile

import numpy as np
import pytest

from chordalbench import InputError, Limits, read_graph
from chordalbench.core.io import ReadOptions

HUGE = 10**12
LAUGHS = '<!DOCTYPE graphml [<!ENTITY a "ha"><!ENTITY b "&a;&a;">]>\n<graphml>&b;</graphml>'


def npz(**arrays):
    np.savez(stream := io.BytesIO(), **arrays)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "limit"),
    [
        ("g.col", f"p edge {HUGE} 0\n", "max_vertices"),
        ("g.gr", f"p tw 5 {HUGE}\n", "max_edges"),
        ("g.graph", f"{HUGE} 0\n", "max_vertices"),
        ("g.graph", f"{HUGE} 1\n2\n1\n", "max_vertices"),
        ("g.mtx", f"%%MatrixMarket matrix array real general\n{HUGE} {HUGE}\n", "max_vertices"),
        ("g.txt", f"# Nodes: {HUGE} Edges: 1\n1 2\n", "max_vertices"),
        ("g.pairs", f"{HUGE} 1\n1 2\n", "max_vertices"),
        ("g.pairs", f"5 {HUGE}\n1 2\n", "max_edges"),
        ("g.degree-lists", f"{HUGE}\n0\n", "max_vertices"),
        ("out.g", f"% bip unweighted\n% 1 {HUGE} 1\n1 1\n", "max_vertices"),
        ("g.s6", ":~~~~~~~~\n", "max_vertices"),
        (
            "g.npz",
            npz(format="coo", shape=[HUGE, HUGE], row=[0], col=[1], data=[1]),
            "max_vertices",
        ),
        ("g.gml", "graph [ " + "a [ " * 9999, "max_nesting"),
        ("g.graphml", "<graphml>" + "<a>" * 9999, "max_nesting"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_claim_past_a_limit_is_refused_in_little_memory(name, content, limit, fault):
    tracemalloc.start()
    message = fault(name, content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert f"raise it with --read {limit}=N" in message
    assert peak < 2**25


def test_a_small_archive_of_gigabytes_is_refused_after_a_small_part(fault):
    bomb = gzip.compress(b"1 2\n" * 2**20) * 1000
    tracemalloc.start()
    message = fault("g.txt.gz", bomb)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "max_expansion" in message
    assert peak < 2**27


@pytest.mark.parametrize(
    ("limit", "need"),
    [("max_vertices", 3), ("max_edges", 2), ("max_line_bytes", 5), ("max_unpacked_bytes", 10)],
)
def test_a_limit_admits_exactly_what_it_says(limit, need, tmp_path):
    (tmp_path / "g.txt").write_text("1 2\n2   3\n")
    assert read_graph(tmp_path / "g.txt", limits=Limits(**{limit: need})).m == 2
    with pytest.raises(InputError, match=limit):
        read_graph(tmp_path / "g.txt", **{limit: need - 1})


@pytest.mark.parametrize(
    "text", ["0 1 1\n1 0 1\n1 1 0\n", "3 3\n1 2\n1 3\n2 3\n", "3\n2 1 2\n2 0 2\n2 0 1\n"]
)
@pytest.mark.parametrize("limit", ["max_vertices", "max_edges"])
def test_a_detected_format_obeys_the_limits(text, limit, read, fault):
    assert read("g.txt", text, **{limit: 3}).graph.m == 3
    assert limit in fault("g.txt", text, **{limit: 2})


def test_a_limit_can_be_raised(edges_of):
    deep = "graph [ node [ id 1 ] " + "a [ " * 200 + "]" * 201
    assert edges_of("g.gml", deep, max_nesting="1e3") == "1"


def test_xml_entities_are_refused(fault):
    assert fault("g.graphml", LAUGHS).startswith("line 1: XML entities")


@pytest.mark.parametrize("damage", [lambda data: data[:-9], lambda data: data[:-8] + bytes(8)])
def test_a_damaged_archive_is_refused(damage, fault):
    assert fault("g.gz", damage(gzip.compress(b"1 2\n"))).startswith("the compressed data is")


def test_nothing_is_unpickled(fault, tmp_path):
    class Toucher:
        def __reduce__(self):
            return (tmp_path / "touched").touch, ()

    arrays = npz(chordalbench_graph=1, indptr=np.array([Toucher()]), indices=[0])
    assert "never loaded" in fault("g.npz", arrays)
    assert fault("g.npz", pickle.dumps(Toucher()))
    assert not (tmp_path / "touched").exists()


def test_an_array_cannot_claim_more_than_its_file_holds(fault):
    header = {"descr": "<i8", "fortran_order": False, "shape": (HUGE,)}
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        np.lib.format.write_array_header_1_0(member := io.BytesIO(), header)
        archive.writestr("indptr.npy", member.getvalue())
    assert "not as long as its header says" in fault("g.npz", stream.getvalue())


@pytest.mark.parametrize("indices", [[1, 9], [1, 1], [1]])
def test_arrays_are_checked_before_a_kernel_sees_them(indices, fault):
    arrays = npz(chordalbench_graph=1, indptr=[0, 1, 2], indices=indices)
    assert fault("g.npz", arrays).startswith("the arrays do not describe a graph")


@pytest.mark.parametrize(
    "option",
    [{"heder": 1}, {"header": "maybe"}, {"skip": -1}, {"columns": "1"}, {"encoding": "zip"}],
)
def test_a_bad_option_is_refused(option):
    with pytest.raises(InputError, match="reading option"):
        ReadOptions.from_mapping(option)
