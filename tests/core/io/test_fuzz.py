"""Damaged files end in a graph or in our own error. FUZZ_ROUNDS asks for a longer run."""

import os
import random
from contextlib import suppress

import networkx as nx
import pytest

from chordalbench import Graph, InputError, read_graphs, write_graph

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "60"))
READ_ONLY = {
    "col.b": b"15\nc x\np edge 3 2\n\x00\x80\x40",
    "adjlist": b'node neighbours\na: b "c d"\nb: a\ne:\n',
    "lgf": b'@nodes\nlabel x\n1 "a b"\n2 c\n@arcs\n w\n1 2 5\n@attributes\nk 1\n',
    "gml": b'graph [ node [ id 1 label "a" ] node [ id 2 ]\nedge [ source 1 target 2 ] ]\n',
    "mm": b"%%MatrixMarket matrix array complex hermitian\n2 2\n1 0\n.5 1\n0 0\n",
    "metis": b"3 2 011 2\n1 1 2 5\n1 1 1 5 3 6\n1 1 2 6\n",
    "txt": b'Title\n\nid;from;to\n1;"a b";c\n2;c;d\n3;e;\n',
    "m.csv": b'Title\n"","a","b","c"\n"a",0,1.5,\n"b",1.5,0,1e0\n"c",,1,0\n',
    "m.txt": b"4\n0 1 1 0\n1 0 0 1\n1 0 0 0\n0 1 0 0\n",
    "d.txt": b"5\n1 1\n2 0 2\n2 1 3\n1 2\n0\n",
    "in": b"5 4\n0 1\n1 2\n2 3\n0 3\n",
    "konect": b"% bip positive\n% 3 2 3\n1 1 5\n1 2 5\n2 3 5\n",
    "dat": b"4 1\n1 2 {}\n2 3 {'a': 1}\n3 4 # x\n",
}
WRITTEN = ["col", "gr", "graph", "g6", "s6", "mtx", "edges", "csv", "graphml", "npz", "gr.gz"]
WRITTEN += ["matrix", "pairs", "degree-lists"]
CHECKSUMMED = ["npz", "gr.gz"]
PIECES = [bytes([byte]) for byte in b'\n\n\r\t  ,;:"#%[]<>&~-.0019pec\0\xff']
PIECES += [b"9" * 19, b"9" * 5000, "²".encode(), "\u2028".encode(), b"\xff\xfe", b"1e9", b'""']
OPTIONS = [{}] * 8 + [{"header": True}, {"header": False}, {"columns": "3,1"}, {"skip": 1}]
OPTIONS += [{"check_counts": False}, {"delimiter": "tab"}, {"comments": ""}]
OPTIONS += [{"format": name} for name in ("metis", "edgelist", "adjlist", "mtx", "graphml", "b")]
OPTIONS += [{"format": name} for name in ("matrix", "pairs", "degree-lists")]


def damaged(data, rng):
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        at, other = rng.randint(0, len(data)), rng.randint(0, len(data))
        piece = rng.choice([b"", rng.choice(PIECES), rng.choice(PIECES), data[other : other + 12]])
        data = data[:at] + piece + data[at + rng.choice([0, 0, 1, 1, len(piece), 4, 20, 999]) :]
    return data


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.usefixtures("either_scanner")
@pytest.mark.parametrize("suffix", [*READ_ONLY, *WRITTEN])
def test_any_input_ends_in_a_sound_graph_or_our_own_error(suffix, tmp_path, request):
    path, rng = tmp_path / f"g.{suffix}", random.Random(request.node.name)
    if suffix in WRITTEN:
        write_graph(Graph.from_networkx(nx.gnm_random_graph(7, 5, seed=1)), path)
    sound = READ_ONLY.get(suffix) or path.read_bytes()
    path.write_bytes(sound)
    assert all(graph.m for graph in read_graphs(path))
    read = 0
    for _ in range(ROUNDS):
        path.write_bytes(damaged(sound, rng))
        with suppress(InputError):
            for graph in read_graphs(path, max_vertices=10**5, **rng.choice(OPTIONS)):
                assert is_sound(graph)
                read += 1
    assert read or suffix in CHECKSUMMED


def is_sound(graph):
    try:
        return Graph(graph.indptr, graph.indices, graph.labels) == graph
    except InputError:
        return False
