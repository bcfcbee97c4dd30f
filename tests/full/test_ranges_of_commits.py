"""`history` and `bisect` in a user's repository, with real processes and a real build.

The step is a worse answer, so no verdict depends on a clock.
"""

import json

import pytest
from repositories import commit, contents, git

PLUGIN = """
from pathlib import Path
import chordalbench as cb

WASTEFUL = Path(__file__).with_name("built.txt").read_text() == "wasteful"

@cb.algorithm("coloring", exact=False)
def mine(graph):
    return list(range(graph.n)) if WASTEFUL else cb.solve("coloring", graph)
"""
ARGUMENTS = [
    *("--plugin", "mine.py", "--graph", "path.gr", "--threshold", "900%"),
    *("--build", "cp source.txt built.txt"),
]


@pytest.fixture
def repo(tmp_path):
    """Three commits. The second cannot be built, and the third uses more colours."""
    files = {"mine.py": PLUGIN, "path.gr": "p tw 3 2\n1 2\n2 3\n", ".gitignore": "built.txt"}
    folder = commit(tmp_path / "repo", files | {"source.txt": "careful"})
    (folder / "source.txt").unlink()
    commit(commit(folder, {}), {"source.txt": "wasteful"})
    return folder


def test_bisect_narrows_the_range_past_a_failed_build_and_changes_no_file(cli, repo):
    before = contents(repo)
    result = cli("bisect", "main~2..main", *ARGUMENTS, "--format", "json", cwd=repo)
    assert result.returncode == 1, result.stderr
    found, (_, unbuilt, worse) = json.loads(result.stdout), commits(repo)
    assert [suspect["id"] for suspect in found["suspects"]] == [unbuilt, worse]
    assert [skip["commit"] for skip in found["skipped"]] == [unbuilt]
    assert contents(repo) == before


def test_history_names_the_step_and_a_second_call_measures_nothing_again(cli, repo, tmp_path):
    arguments = "main~2..main", *ARGUMENTS, "--store", tmp_path / "kept", "--format", "json"
    first, second = (json.loads(cli("history", *arguments, cwd=repo).stdout) for _ in range(2))
    assert [step["commit"] for step in first["steps"]] == commits(repo)[-1:]
    assert second["steps"] == first["steps"]  # with the same times


def commits(repo):
    return git(repo, "rev-list", "--reverse", "main").split()
