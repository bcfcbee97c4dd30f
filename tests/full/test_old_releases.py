"""A gate measures each earlier release, as a commit and as another environment."""

import io
import json
import subprocess
import sys
import tarfile
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
RELEASES = ["825964b", "f743959", "68bd24e"]  # 0.1, 0.2 and 0.3

PLUGIN = """
import os
import chordalbench as cb

@cb.algorithm("coloring", exact=False)
def mine(graph):
    with open(os.environ["SEEN"], "a") as log:
        print(cb.__file__, file=log)
    return cb.solve("coloring", graph)
"""


@pytest.fixture(params=RELEASES)
def release(request):
    if subprocess.run(["git", "-C", ROOT, "cat-file", "-e", request.param], check=False).returncode:
        pytest.skip(f"this clone lacks the commit {request.param}")
    return request.param


@pytest.fixture
def gate(launch, tmp_path):
    """Run a small gate. Give its cells, and the copies of chordalbench that the plugin saw."""

    def run(*base, cwd):
        (tmp_path / "mine.py").write_text(PLUGIN)
        arguments = "-a coloring/mcs -a coloring/mine -g k-tree:k=3 -n 30 --instances 1"
        arguments += " --threshold 10000% --budget 0 --format json"
        plugin, seen = tmp_path / "mine.py", tmp_path / "seen"
        words = [*base, "--plugin", plugin, *arguments.split()]
        result = launch("regress", *words, cwd=cwd, env={"SEEN": str(seen)})
        assert result.returncode == 0, result.stdout + result.stderr
        cells = {cell["algorithm"]: cell for cell in json.loads(result.stdout)["cells"]}
        return cells, set(seen.read_text().splitlines())

    return run


def assert_compared(cells, copies):
    assert set(cells) == {"generate/k-tree", "coloring/mcs", "coloring/mine"}
    for cell in cells.values():
        assert cell["pairs"] >= 4
        assert 0 < cell["low"] <= cell["ratio"] <= cell["high"]
    assert len(copies) == 2


def test_a_release_is_measured_as_a_commit(gate, release):
    assert_compared(*gate("--base", release, cwd=ROOT))


def test_a_release_is_measured_as_another_environment(gate, release, tmp_path):
    tree, site = tmp_path / "tree", tmp_path / "site"
    archive = subprocess.check_output(["git", "-C", ROOT, "archive", release])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(tree, filter="data")
    site.mkdir()
    settings = tomllib.loads((tree / "pyproject.toml").read_text())["tool"]["setuptools"]
    for package, folder in sorted(settings["package-dir"].items()):
        (tree / folder).rename(site.joinpath(*package.split(".")))
    python = tmp_path / "python"
    python.write_text(f'#!/bin/sh\nPYTHONPATH="{site}" exec "{sys.executable}" "$@"\n')
    python.chmod(0o755)
    cells, copies = gate("--base-python", python, cwd=tmp_path)
    assert_compared(cells, copies)
    assert str(site / "chordalbench" / "__init__.py") in copies
