"""Random graphs as NumPy, pandas, networkx and igraph save them. None may change in silence."""

import random
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from chordalbench import InputError, read_graph

NAMES = [
    lambda v: v,
    lambda v: v + 1,
    lambda v: 7 * v + 100,
    lambda v: f"v{v}",
    lambda v: "bcdfg"[v % 5] + "aeiou"[v // 5 % 5] + "lmnr"[v % 4],
]


def random_graph(rng, smallest=3):
    n = rng.choice([size for size in (3, 4, 5, 6, 8, 12, 20) if size >= smallest])
    graph = nx.gnp_random_graph(n, rng.choice([0.2, 0.4, 0.7, 1]), seed=rng)
    graph.add_edges_from([(0, 1), (1, 2)] if graph.size() < 2 else [])
    for *_, data in graph.edges(data=True):
        data["weight"] = rng.randint(1, 9) if n % 2 else rng.randint(1, 99) / 8
    return nx.relabel_nodes(graph, rng.choice(NAMES))


def array(graph, **options):
    return nx.to_numpy_array(graph, **options)


def bits(graph):
    return array(graph, weight=None, dtype=int)


def frame(graph, **options):
    return nx.to_pandas_adjacency(graph, **options)


def ends(graph):
    return np.argwhere(np.triu(bits(graph)))


def neighbors(graph):
    return [np.flatnonzero(row).tolist() for row in bits(graph)]


def padded(graph):
    return pd.DataFrame(map(dict, map(enumerate, neighbors(graph))))


def igraph(graph):
    return pytest.importorskip("igraph").Graph(
        len(graph),
        ends(graph).tolist(),
        vertex_attrs={"name": list(map(str, graph))},
        edge_attrs={"weight": array(graph)[tuple(ends(graph).T)].tolist()},
    )


def lines(path, table):
    path.write_text("".join(" ".join(map(str, row)) + "\n" for row in table))


# These must be read without an option or a warning.
MATRICES = {
    "savetxt": lambda g, p: np.savetxt(p, bits(g)),
    "savetxt, commas": lambda g, p: np.savetxt(p, bits(g), "%d", ","),
    "savetxt, no delimiter": lambda g, p: np.savetxt(p, bits(g), "%d", ""),
    "savetxt, weights": lambda g, p: np.savetxt(p, array(g), "%8.3f", "\t"),
    "savetxt, complex": lambda g, p: np.savetxt(p, array(g) * 1j),
    "savetxt, booleans": lambda g, p: np.savetxt(p, bits(g) > 0, "%s"),
    "savetxt, count": lambda g, p: np.savetxt(p, bits(g), "%d", header=str(len(g)), comments=""),
    "savetxt, diagonal": lambda g, p: np.savetxt(p, bits(g) + np.eye(len(g)), "%g"),
    "savetxt, triangle": lambda g, p: np.savetxt(p, np.triu(bits(g)), "%d"),
    "savetxt, Laplacian": lambda g, p: np.savetxt(p, np.diag(bits(g).sum(0)) - bits(g), "%d"),
    "to_csv": lambda g, p: frame(g).to_csv(p),
    "to_csv, corner": lambda g, p: frame(g).to_csv(p, index_label="node"),
    "to_csv, no corner": lambda g, p: frame(g).to_csv(p, sep=" ", index_label=False),
    "to_csv, no index": lambda g, p: frame(g, weight=None, dtype=int).to_csv(p, index=False),
    "to_csv, no header": lambda g, p: frame(g).to_csv(p, header=False),
    "to_csv, decimal commas": lambda g, p: frame(g).to_csv(p, sep=";", decimal=","),
    "to_csv, blanks": lambda g, p: frame(g, nonedge=np.nan).to_csv(p, sep="\t"),
    "to_csv, bare blanks": lambda g, p: frame(g, nonedge=np.nan).to_csv(p, index=False),
    "to_csv, columns reversed": lambda g, p: frame(g).iloc[:, ::-1].to_csv(p),
    "to_string": lambda g, p: frame(g).to_string(p),
    "igraph": lambda g, p: igraph(g).write_adjacency(str(p)),
}
# These must be read without an option. Like all edge lists, they lack the isolated vertices.
EDGES = {
    "savetxt": lambda g, p: np.savetxt(p, ends(g)),
    "savetxt, commas": lambda g, p: np.savetxt(p, ends(g), "%d", ","),
    "networkx": nx.write_edgelist,
    "networkx, bare": lambda g, p: nx.write_edgelist(g, p, data=False),
    "pandas": lambda g, p: nx.to_pandas_edgelist(g).to_csv(p),
    "pandas, no index": lambda g, p: nx.to_pandas_edgelist(g).to_csv(p, index=False),
    "igraph": lambda g, p: igraph(g).write_edgelist(str(p)),
    "igraph, frame": lambda g, p: igraph(g).get_edge_dataframe().to_csv(p),
}
OTHERS = {
    "weighted edges": nx.write_weighted_edgelist,
    "ncol": lambda g, p: igraph(g).write_ncol(str(p)),
    "edges as two rows": lambda g, p: np.savetxt(p, ends(g).T, "%d"),
    "edges, numbered columns": lambda g, p: pd.DataFrame(ends(g)).to_csv(p, index=False),
    "edges, numbered rows": lambda g, p: pd.DataFrame(ends(g)).to_csv(p, header=False),
    "edges, both numbered": lambda g, p: pd.DataFrame(ends(g)).to_csv(p),
    "edges, printed": lambda g, p: nx.to_pandas_edgelist(g).to_string(p),
    "edges, all pairs": lambda g, p: frame(g, weight=None).stack().to_csv(p, header=False),
    "names with spaces": lambda g, p: nx.write_edgelist(nx.relabel_nodes(g, "St {}".format), p),
    "adjlist": nx.write_adjlist,
    "adjlist, commas": lambda g, p: nx.write_adjlist(g, p, delimiter=","),
    "adjlist, pipes": lambda g, p: nx.write_adjlist(g, p, delimiter="|"),
    "multiline adjlist": nx.write_multiline_adjlist,
    "lists": lambda g, p: lines(p, ([v, *g[v]] for v in g)),
    "lists, counted": lambda g, p: lines(p, [[len(g)], *([v, *g[v]] for v in g)]),
    "lists, pandas": lambda g, p: padded(g).to_csv(p),
    "lists, pandas, no header": lambda g, p: padded(g).to_csv(p, header=False),
    "neighbours only": lambda g, p: lines(p, neighbors(g)),
    "matrix, only tabs": lambda g, p: frame(g, nonedge=np.nan).to_csv(p, sep="\t", index=False),
    "matrix, cut": lambda g, p: np.savetxt(p, bits(g)[:-1], "%d"),
    "matrix, directed": lambda g, p: np.savetxt(p, np.triu(array(g)) + np.eye(len(g)), "%g"),
    "crosstab": lambda g, p: pd.crosstab(*ends(g).T).to_csv(p),
    "incidence": lambda g, p: np.savetxt(p, nx.incidence_matrix(g).toarray(), "%d"),
    "lgl": lambda g, p: igraph(g).write_lgl(str(p), weights=None),
    "pajek": nx.write_pajek,
    "dot": lambda g, p: igraph(g).write_dot(str(p)),
}


def outcome(graph, path):
    """Say whether the file is read as this graph, apart from the names and isolated vertices."""
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        try:
            found = read_graph(path).to_networkx()
        except InputError:
            return "refused"
    if nx.utils.graphs_equal(nx.Graph(found.edges), nx.Graph(graph.edges)) or nx.is_isomorphic(
        nx.Graph(found.edges), nx.Graph(graph.edges)
    ):
        return "right, with a warning" if warned else "right"
    return "warned" if warned else "wrong"


@pytest.mark.parametrize("way", MATRICES)
def test_a_matrix_is_read_without_an_option(way, tmp_path):
    rng = random.Random(way)
    for _ in range(8):
        MATRICES[way](graph := random_graph(rng, 4), tmp_path / "g.txt")
        assert bits(read_graph(tmp_path / "g.txt").to_networkx()).tolist() == bits(graph).tolist()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("way", EDGES)
def test_edges_are_read_without_an_option(way, tmp_path):
    rng = random.Random(way)
    for _ in range(8):
        EDGES[way](graph := random_graph(rng, 6), tmp_path / "g.txt")
        assert outcome(graph, tmp_path / "g.txt").startswith("right")


@pytest.mark.parametrize("way", OTHERS)
def test_any_other_way_is_read_right_or_refused_or_warned_of(way, tmp_path):
    rng = random.Random(way)
    for _ in range(8):
        OTHERS[way](graph := random_graph(rng, 6), tmp_path / "g.txt")
        assert outcome(graph, tmp_path / "g.txt") != "wrong"
