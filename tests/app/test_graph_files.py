"""`run --graph`: files, folders and globs."""

import pytest

from chordalbench import InputError, load_results
from chordalbench.core.io import graph_files


@pytest.fixture
def folder(tmp_path):
    files = {
        "set/square.COL": "p edge 4 5\ne 1 2\ne 2 3\ne 3 4\ne 4 1\ne 2 1\n",
        "set/two.g6": "Bw\nA_\n",
        "set/README.txt": "Some graphs.\n",
        "set/._square.col": "",
        "set/square.td": "",
        "set/deep/path.csv": "who,whom\nann,bob\nbob,cy\n",
    }
    (tmp_path / "set/deep").mkdir(parents=True)
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    return tmp_path / "set"


def test_a_folder_or_glob_gives_its_graph_files_and_no_paperwork(folder):
    (folder / "other.xyz").write_text("1 2\n")
    with pytest.warns(UserWarning, match="set: left out deep/, other.xyz, square.td; to read"):
        assert [path.name for path in graph_files(folder)] == ["square.COL", "two.g6"]
    with pytest.warns(UserWarning, match="left out square.td; to read"):
        names = [path.name for path in graph_files(folder / "**")]
    assert names == ["path.csv", "other.xyz", "square.COL", "two.g6"]
    with pytest.raises(InputError, match="no graph file matches"):
        graph_files(folder / "*.gr")


@pytest.mark.usefixtures("folder")
def test_every_graph_of_every_file_is_an_instance_with_its_fill(cli, tmp_path):
    graphs = "--graph", "set", "--graph", "set/**/*.csv", "--graph", "set/two.g6"
    options = "--complete", "--read", "header=true", "-a", "max-clique/mcs", "-o", "run.jsonl"
    result = cli("run", *graphs, *options)
    assert result.returncode == 0, result.stderr
    frame = load_results(tmp_path / "run.jsonl").query("problem == 'max-clique'")
    assert {row.params: (row.m, row.fill, row.value) for row in frame.itertuples()} == {
        "set/square.COL": (5, 1, 3),
        "set/two.g6#1": (3, 0, 3),
        "set/two.g6#2": (1, 0, 2),
        "set/deep/path.csv": (2, 0, 2),
    }


@pytest.mark.usefixtures("folder")
def test_an_ambiguous_file_stops_the_run_before_it_starts(refusal, tmp_path):
    line = refusal("run", "--graph", "set/deep", "-a", "peo/mcs", "-o", "run.jsonl")
    assert line.startswith("error: set/deep/path.csv, line 1: ambiguous")
    assert not (tmp_path / "run.jsonl").exists()
