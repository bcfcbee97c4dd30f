"""Random tables that are not plain lists of edges. None is read in silence as a wrong graph."""

import csv
import random
import re
import shlex
import warnings
from itertools import combinations, product

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from chordalbench import InputError, read_graph

ROUNDS = 25


def word(rng):
    return "".join(rng.choice("bdgklmprt") + rng.choice("aeiou") for _ in range(3)).title()


def words(rng, count):
    return list(dict.fromkeys(word(rng) for _ in range(2 * count)))[:count]


def names(rng, n):
    numbers = [range(n), range(1, n + 1), rng.sample(range(100, 999), n)]
    texts = [words(rng, n), [f"v{v}" for v in range(n)], [f"{w} Hill" for w in words(rng, n)]]
    return list(rng.choice(numbers + texts))


def attribute(rng, n):
    groups = words(rng, 3)
    draw = rng.choice(
        [
            lambda: rng.randint(18, 80),
            lambda: rng.randint(0, 3),
            lambda: round(rng.uniform(-90, 90), 2),
            lambda: word(rng),
            lambda: rng.choice(groups),
            lambda: rng.random() < 0.5,
            lambda: f"2020-{rng.randint(1, 12):02}-{rng.randint(1, 28):02}",
        ]
    )
    return [draw() for _ in range(n)]


def titles(rng, count):
    known = ["age", "group", "label", "x", "y", "score1", "score2", "start", "end", "weight"]
    return rng.sample(known + words(rng, 4), count)


def random_graph(rng):
    n = rng.randint(6, 14)
    graph = nx.gnm_random_graph(n, rng.randint(n, 2 * n), seed=rng)
    nx.set_edge_attributes(graph, {edge: rng.randint(1, 9) for edge in graph.edges}, "weight")
    return nx.relabel_nodes(graph, dict(enumerate(names(rng, n))))


def saved(rng, frame, **options):
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC])
    return frame.to_csv(**{"index": False, "sep": rng.choice(",;\t"), "quoting": quoting} | options)


# Each returns a text, and its graph if it has one.


def nodes(rng):
    n, key = rng.randint(6, 40), rng.choice(["id", "name", "node", "Label", word(rng)])
    columns = {title: attribute(rng, n) for title in titles(rng, rng.randint(1, 4))}
    frame = pd.DataFrame({key: names(rng, n)} | columns)
    return saved(rng, frame, index=rng.random() < 0.2), None


def nodes_without_header(rng):
    n = rng.randint(8, 40)
    frame = pd.DataFrame([names(rng, n), *(attribute(rng, n) for _ in range(rng.randint(1, 4)))])
    return saved(rng, frame.T, header=False), None


def measurements(rng):
    kinds = rng.choice([range(2001, 2005), range(1, 4), words(rng, 3)])
    table = [(*key, rng.randint(1, 99)) for key in product(names(rng, rng.randint(4, 12)), kinds)]
    frame = pd.DataFrame(table, columns=["subject", "trial", "value"])
    return saved(rng, frame), None


def all_pairs(rng):
    graph = random_graph(rng)
    yes, no = rng.choice([(1, 0), (2.5, 0.0), (True, False), ("yes", "no"), (7, None), (1, "NA")])
    pairs = rng.choice([combinations(graph, 2), product(graph, graph)])
    table = [(u, v, yes if graph.has_edge(u, v) else no) for u, v in pairs]
    header = rng.choice([["from", "to", "tie"], ["Var1", "Var2", "Freq"], ["a", "b", "w"], False])
    return saved(rng, pd.DataFrame(table), header=header), graph


def some_pairs(rng):
    graph = random_graph(rng)
    table = [(*edge, 1) for edge in graph.edges] + [(*next(nx.non_edges(graph)), 0)]
    return saved(rng, pd.DataFrame(table, columns=["source", "target", "label"])), graph


def pivot(rng):
    graph = random_graph(rng)
    edges = nx.to_pandas_edgelist(rng.choice([graph, graph.to_directed()]))
    options = {"aggfunc": rng.choice(["sum", "mean", "count"]), "margins": rng.random() < 0.7}
    options |= {"margins_name": rng.choice(["All", "Total", "Gesamt"])}
    frame = edges.pivot_table("weight", "source", "target", **options)
    return saved(rng, frame.fillna(rng.choice([0, np.nan])), index=True), graph


def two_mode_matrix(rng):
    n = rng.randint(4, 9)
    k = rng.choice([n, n - 1, n + 2])
    cells = [[rng.choice([0, 1, rng.randint(0, 9)]) for _ in range(k)] for _ in range(n)]
    return saved(rng, pd.DataFrame(cells, words(rng, n), words(rng, k)), index=True), None


def renamed_matrix(rng):
    graph = random_graph(rng)
    change = rng.choice([lambda v: re.sub(r"^(?=\d)", "X", v).replace(" ", "."), "to {}".format])
    frame = nx.to_pandas_adjacency(graph, dtype=int).rename(columns=lambda v: change(str(v)))
    return saved(rng, frame, index=True), graph


def missing_ends(rng):
    graph, gap = random_graph(rng), rng.choice(["NA", "NaN", "NULL", "None", "-", "?", "#N/A"])
    table = [*graph.edges, *((v, gap) for v in rng.sample(list(graph), 2))]
    return saved(rng, pd.DataFrame(table), header=rng.choice([["from", "to"], False])), graph


def wider_first_line(rng):
    graph = nx.convert_node_labels_to_integers(random_graph(rng), 1)
    top = rng.choice(["0 {} wards ID", "{} nodes and their ties", "{} 20 1 0", "1 {} layer"])
    weight = rng.choice(["", " 1", " 0.5"])
    return top.format(len(graph)) + "".join(f"\n{u} {v}{weight}" for u, v in graph.edges), graph


def index_before_edges(rng):
    graph = random_graph(rng)
    frame = pd.DataFrame(graph.edges)
    frame.index += rng.randint(0, 1)
    return saved(rng, frame, index=True, header=False), graph


def time_before_edges(rng):
    graph = nx.gnm_random_graph(30, 90, seed=rng)
    table = [(100 + 20 * (row // 3), *edge) for row, edge in enumerate(graph.edges)]
    return saved(rng, pd.DataFrame(table), header=False), graph


def layer_before_edges(rng):
    graph = nx.gnm_random_graph(14, 30, seed=rng)
    table = [(1 + row // 10, *edge, 0.5) for row, edge in enumerate(graph.edges)]
    return saved(rng, pd.DataFrame(table), header=False), graph


def hyperedges(rng):
    table = [rng.sample(range(1, 20), 4) for _ in range(25)]
    return saved(rng, pd.DataFrame(table), header=False), None


TABLES = [nodes, nodes_without_header, measurements, all_pairs, some_pairs, pivot]
TABLES += [two_mode_matrix, renamed_matrix, missing_ends, wider_first_line, index_before_edges]
TABLES += [time_before_edges, layer_before_edges, hyperedges]


def outcome(path, **options):
    """Return the edges that are read, if any, and the warning or the refusal."""
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        try:
            edges = read_graph(path, **options).to_networkx().edges
        except InputError as error:
            return None, str(error)
    return spelled(edges), "".join(str(warning.message) for warning in warned)


def spelled(edges):
    return {frozenset(str(end).removeprefix("to ") for end in edge) for edge in edges}


def options_in(text):
    return [
        dict([shlex.split(word)[0].split("=")])
        for word in re.findall(r"--read ([^\s;]*[^\s;,])", text)
    ]


@pytest.mark.parametrize("table", TABLES)
def test_a_table_is_read_right_or_not_in_silence_and_all_advice_holds(table, tmp_path):
    rng, path = random.Random(table.__name__), tmp_path / "table.csv"
    for _ in range(ROUNDS):
        text, graph = table(rng)
        path.write_text(text)
        right = graph and spelled(graph.edges)
        edges, message = outcome(path)
        assert message or edges == right, text
        confirmation, _, advice = message.partition("use --read")
        for options in options_in("--read" + advice):
            changed, doubt = outcome(path, **options)
            assert doubt or changed == right or "columns" in options, (text, message)
        if edges and message:
            options = {
                key: value for each in options_in(confirmation) for key, value in each.items()
            }
            assert outcome(path, **options) == (edges, ""), (text, message)


@pytest.mark.parametrize(
    "save",
    [
        nx.write_edgelist,
        nx.write_weighted_edgelist,
        lambda graph, path: nx.write_edgelist(graph, path, data=False),
        lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path),
        lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path, header=False, index=False),
    ],
)
def test_weighted_edges_as_libraries_write_them_are_read_in_silence(save, tmp_path):
    rng, path = random.Random(1), tmp_path / "g.txt"
    graphs = [nx.path_graph(9), nx.cycle_graph(9), nx.star_graph(9), nx.complete_graph(6)]
    graphs += [nx.complete_bipartite_graph(3, 4), nx.balanced_tree(2, 3), nx.petersen_graph()]
    graphs += [nx.les_miserables_graph(), *(nx.gnm_random_graph(12, 20, k) for k in range(20))]
    for graph in graphs:
        scale = rng.choice([1, 0.37])
        weights = {edge: rng.randint(2, 9) * scale for edge in graph.edges}
        nx.set_edge_attributes(graph, weights, "weight")
        save(graph, path)
        edges, message = outcome(path)
        assert edges == spelled(graph.edges)
        assert not message or "header that pandas writes" in message, path.read_text()
