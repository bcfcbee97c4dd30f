"""Profiles of graph files, alone and beside generators."""

import json
from statistics import fmean

import networkx as nx
import pytest

import chordalbench as cb
from chordalbench.bench.profile.describing import statistics_of
from chordalbench.bench.profile.records import GraphOrigin, Profile
from chordalbench.reports.figures.histograms import histograms
from chordalbench.reports.figures.image import draw

CHORDAL = [nx.path_graph(5), nx.barbell_graph(4, 1), nx.windmill_graph(7, 3)]


@pytest.fixture
def collection(tmp_path):
    (tmp_path / "real").mkdir()
    for name, graph in zip("abcd", [*CHORDAL, nx.cycle_graph(6)], strict=True):
        cb.write_graph(cb.Graph.from_networkx(graph), tmp_path / "real" / f"{name}.gr")


def profiles(cli, *arguments):
    result = cli("profile", "--graph", "real", *arguments, "--format", "json")
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)["profiles"], result.stderr


@pytest.mark.usefixtures("collection")
def test_a_folder_is_one_family_beside_the_generators_and_says_what_it_leaves_out(cli):
    (folder, tree), notes = profiles(cli, "--by", "folder", "-g", "tree", "-n", "20")
    cliques = [list(nx.find_cliques(graph)) for graph in CHORDAL]
    assert folder["means"]["maximal_cliques"] == fmean(map(len, cliques))
    assert folder["means"]["max_clique"] == fmean(max(map(len, found)) for found in cliques)
    assert [graph["n"] for graph in folder["graphs"]] == [5, 9, 15]
    assert (folder["n"], folder["left_out"], folder["means"]["seconds"]) == (9, 1, None)
    assert "1 of 4 graphs left out" in notes
    assert tree["means"]["maximal_cliques"] == 19


@pytest.mark.usefixtures("collection")
def test_a_file_that_is_not_chordal_is_skipped_or_completed(cli):
    assert [profile["status"] for profile in profiles(cli)[0]] == ["ok", "ok", "ok", "skipped"]
    *_, ring = profiles(cli, "--complete")[0]
    assert (ring["fill"], ring["means"]["maximal_cliques"], ring["means"]["m"]) == (3, 4, 9)


@pytest.mark.usefixtures("collection")
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--graph", "real/d.gr"], "not chordal without --complete"),
        (["-g", "tree", "--by", "folder"], "there are no graph files"),
        (["--graph", "real", "--by", "size"], "unknown grouping"),
    ],
)
def test_a_profile_that_cannot_be_given_is_refused(refusal, arguments, cause):
    assert cause in refusal("profile", *arguments)


def test_files_share_the_axis_of_each_column_of_generators():
    def graphs(size):
        return [statistics_of(cb.CliqueTree([range(size)], [-1]), None, None)]

    read = Profile("file", "real/", 30, "", {}, graphs(30), origins=[GraphOrigin("a", 30, None)])
    drawn = [Profile("g", "g", 9, f"degree={k}", {}, graphs(k)) for k in (2, 4)]
    sparse, _, file_left, file_right = draw([*histograms([read, *drawn])]).axes
    assert sparse.get_xlim() == file_left.get_xlim()
    assert file_right.patches[0].get_data().values.tolist() == [0] * 29 + [1]
