"""`regress` in a user's repository, with real processes."""

import json
import os
import subprocess
import sys

import pytest
from processes import COMMAND
from repositories import commit, contents, git, write

SMALL = ["-g", "contraction-minimal", "-n", "30", "--instances", "1"]

PLUGIN = """
import os, time
import networkx as nx, numba, numpy as np
import chordalbench as cb
from tools import helper

def order(graph):
    return cb.solve("peo", graph, check=False)

@numba.njit(cache=True)
def outer():
    return helper.inner()

@cb.algorithm("peo")
def unchanged(graph):
    time.sleep(0.005)
    return order(graph)

@cb.algorithm("peo")
def slowed(graph):
    time.sleep(0.001 * outer())
    return order(graph)

@cb.algorithm("peo")
def greedy(graph):
    np.ones(2**24 * helper.NEW, np.uint8)
    return order(graph)

@cb.algorithm("peo")
def wrong(graph):
    return order(graph)[helper.NEW :]

@cb.algorithm("peo")
def fixed(graph):
    return order(graph)[not helper.NEW :]

@cb.algorithm("peo")
def crashes(graph):
    return os._exit(3) if helper.NEW else order(graph)

cb.algorithm("peo", "added" if helper.NEW else "removed")(order)

@cb.generator("chain")
def chain(n, rng):
    time.sleep(0.001 * helper.inner.py_func())
    return nx.path_graph(n)
"""

HELPER = """
import numba

NEW = {}

@numba.njit(cache=True)
def inner():
    return 12 if NEW else 1
"""

ONE = """
import time
import chordalbench as cb
import library

@cb.algorithm("peo")
def mine(graph):
    time.sleep(library.PAUSE)
    return cb.solve("peo", graph)
"""


@pytest.fixture(scope="module")
def gate(tmp_path_factory):
    """One run, from a subfolder, after a change that is only in a helper module."""
    repo = tmp_path_factory.mktemp("repo")
    commit(repo, {"bench/mine.py": PLUGIN, "bench/tools/helper.py": HELPER.format(False)})
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    here = {"cwd": repo / "bench", "env": environment, "text": True}
    # This leaves a cache of `outer` that Numba still trusts after the helper has changed.
    subprocess.run([sys.executable, "-c", "import mine; mine.outer()"], check=True, **here)
    write(repo, {"bench/tools/helper.py": HELPER.format(True), "bench/later.py": ""})
    git(repo, "add", "bench/later.py")
    before = contents(repo)
    arguments = "--base main --plugin mine.py --plugin later.py -g chain -n 30 --instances 1"
    arguments += " --threshold 100% --budget 200 --jobs 2 --format json"
    result = subprocess.run(
        [*COMMAND, "regress", *arguments.split()], capture_output=True, check=False, **here
    )
    assert result.returncode == 1, result.stderr
    document = json.loads(result.stdout)
    cells = {cell["algorithm"]: cell for cell in document["cells"]}
    return document | {"cells": cells, "untouched": contents(repo) == before}


@pytest.mark.xdist_group("gate")
class TestOneGate:
    def test_a_slowdown_in_a_helpers_kernel_is_caught_despite_a_stale_cache(self, gate):
        cell = gate["cells"]["peo/slowed"]
        assert (cell["verdict"], cell["regression"]) == ("slower", True)
        assert 2 < cell["low"] <= cell["ratio"] <= cell["high"]
        assert cell["pairs"] >= 4
        assert "bench/tools/helper.py" in gate["notes"][0]

    def test_a_generator_is_gated_too(self, gate):
        assert gate["cells"]["generate/chain"]["verdict"] == "slower"

    def test_unchanged_code_is_the_same(self, gate):
        cell = gate["cells"]["peo/unchanged"]
        assert (cell["verdict"], cell["regression"]) == ("same", False)

    @pytest.mark.parametrize(("name", "status"), [("peo/wrong", "wrong"), ("peo/crashes", "error")])
    def test_what_was_right_and_now_fails_is_a_regression(self, gate, name, status):
        cell = gate["cells"][name]
        assert (cell["verdict"], cell["new_status"], cell["regression"]) == ("broken", status, True)

    def test_what_was_wrong_is_no_regression(self, gate):
        cell = gate["cells"]["peo/fixed"]
        assert (cell["verdict"], cell["regression"]) == ("fixed", False)

    @pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells the peak of a call")
    def test_a_rise_in_memory_is_a_regression(self, gate):
        assert [name for name, cell in gate["cells"].items() if cell["more_memory"]] == [
            "peo/greedy"
        ]

    def test_what_only_one_side_has_is_listed(self, gate):
        assert (gate["added"], gate["removed"]) == (["peo/added"], ["peo/removed"])
        assert gate["warnings"][0].startswith("the plugin later.py does not exist at main (")

    def test_built_ins_that_both_sides_share_are_left_out(self, gate):
        assert "peo/mcs" not in gate["cells"]

    def test_no_byte_of_the_repository_changes(self, gate):
        assert gate["untouched"]


def test_a_hang_is_a_regression_against_another_environment(cli, tmp_path):
    libraries = {"new/library.py": "PAUSE = 600", "old/library.py": "PAUSE = 0"}
    write(tmp_path, {"mine.py": ONE, **libraries})
    python = tmp_path / "python"
    python.write_text(f'#!/bin/sh\nPYTHONPATH="{tmp_path}/old" exec "{sys.executable}" "$@"\n')
    python.chmod(0o755)
    arguments = ["--plugin", "mine.py", "-a", "peo/mine", "--timeout", "1", "-o", "gate.md"]
    arguments += ["--base-python", "./python", "--graph", triangle(tmp_path)]
    result = cli("regress", *arguments, env={"PYTHONPATH": str(tmp_path / "new")})
    assert result.returncode == 1, result.stderr
    assert "was ok, is now timeout" in result.stdout
    assert max(map(len, result.stdout.splitlines())) <= 80
    assert "| timeout |  |  | broken |" in (tmp_path / "gate.md").read_text()


def triangle(folder):
    (folder / "triangle.gr").write_text("p tw 3 3\n1 2\n2 3\n1 3\n")
    return "triangle.gr"


def test_a_plugin_that_is_missing_at_the_base_is_an_error_if_nothing_else_is_left(
    refusal, tmp_path
):
    write(commit(tmp_path, {"library.py": "PAUSE = 0"}), {"mine.py": ONE})
    line = refusal("regress", "--base", "HEAD", "--plugin", "mine.py", *SMALL)
    assert "nothing could be compared: the plugin mine.py does not exist at HEAD" in line


def test_a_gate_that_measures_no_code_of_the_repository_is_an_error(cli, tmp_path):
    commit(tmp_path, {"library.py": ""})
    result = cli("regress", "--base", "HEAD", "-a", "peo/mcs", *SMALL)
    assert result.returncode == 2
    assert "no code from this repository is measured" in result.stderr


def test_a_bad_ref_is_named(refusal, tmp_path):
    commit(tmp_path, {"library.py": ""})
    assert "'mian' is no commit, branch or tag" in refusal("regress", "--base", "mian")


def test_a_folder_outside_git_is_named(refusal, tmp_path):
    alone = {"GIT_CEILING_DIRECTORIES": str(tmp_path.parent)}
    assert "needs a git repository" in refusal("regress", "--base", "main", env=alone)


def test_a_base_must_be_named(refusal):
    assert "--base GIT_REF or --base-python" in refusal("regress")
