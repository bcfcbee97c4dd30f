import json

import networkx as nx

from chordalbench import Graph
from chordalbench.bench.inspect import inspect_reading
from chordalbench.core.io import Reading

SQUARE = "from,to\nAnn,Bo\nBo,Cy\nCy,Di\x1b[2J\nDi\x1b[2J,Ann\nBo,Ann\nEd,Ed\n"


def test_the_facts_of_every_small_graph_are_those_of_networkx():
    for graph in nx.graph_atlas_g()[1:420]:
        graph = nx.relabel_nodes(graph, dict(enumerate("abcdefg")))
        facts = inspect_reading(Reading(Graph.from_networkx(graph), "any"))
        assert facts.chordal == nx.is_chordal(graph)
        assert facts.components == nx.number_connected_components(graph)
        assert facts.isolated == nx.number_of_isolates(graph)
        if not facts.chordal:
            assert len(facts.hole) == graph.subgraph(facts.hole).size() >= 4
            assert nx.is_path(graph, [*facts.hole, facts.hole[0]])
            continue
        cliques = sorted(map(sorted, nx.find_cliques(graph)), key=len)
        assert (facts.maximal_cliques, facts.min_clique_size) == (len(cliques), len(cliques[0]))
        assert facts.mean_clique_size == sum(map(len, cliques)) / len(cliques)
        assert facts.clique_number == facts.treewidth + 1 == len(cliques[-1])
        assert len(facts.largest_clique) == facts.clique_number
        assert sorted(facts.largest_clique) in cliques
        assert facts.independence_number == max(map(len, nx.find_cliques(nx.complement(graph))))
        assert facts.connectivity == nx.node_connectivity(graph)


def test_a_hole_is_shown_in_the_files_names_as_plain_text(cli, tmp_path):
    (tmp_path / "g.csv").write_text(SQUARE)
    result = cli("inspect", "g.csv")
    facts = {line[:21].strip(): line[21:] for line in result.stdout.splitlines()}
    assert result.returncode == 0
    assert sorted(facts["hole of 4"].split(", ")) == ["Ann", "Bo", "Cy", r"Di\x1b[2J"]
    assert (facts["format"], facts["chordal"], facts["components"]) == ("csv", "no", "2")
    assert (facts["loops dropped"], facts["repeats dropped"]) == ("1", "1")


def test_json_gives_the_facts_of_the_completed_graph(cli, tmp_path):
    (tmp_path / "g.csv").write_text(SQUARE)
    facts = json.loads(cli("inspect", "g.csv", "--json", "--complete").stdout)
    expected = {"n": 5, "m": 5, "fill": 1, "chordal": True, "treewidth": 2, "hole": None}
    assert facts.items() >= expected.items()


def test_many_graphs_are_a_table_or_an_array(cli, tmp_path):
    (tmp_path / "g.g6").write_text("Bw\nCl\n")
    assert "2 graphs, 1 chordal" in cli("inspect", "g.g6").stdout
    records = json.loads(cli("inspect", "g.g6", "--json").stdout)
    assert [(each["m"], each["clique_number"]) for each in records] == [(3, 3), (4, None)]


def test_a_faulty_file_is_refused_with_its_line(refusal, tmp_path):
    (tmp_path / "g.col").write_text("p edge 2 1\ne 1 3\n")
    assert refusal("inspect", "g.col").startswith("error: g.col, line 2: vertex 3 is out of range")
    assert "max_vertices" in refusal("inspect", "g.col", "--read", "max_vertices=1")
