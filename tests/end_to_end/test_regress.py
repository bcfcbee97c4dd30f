"""One real gate in a user's repository. Costs are CPU time, which load does not change."""

import json
import os
import shlex
import subprocess
import sys

import pytest
from processes import COMMAND
from repositories import commit, contents, git, write

PLUGIN = """
import os, time
import networkx as nx, numba, numpy as np
import chordalbench as cb
from tools import helper

def order(graph):
    return cb.solve("peo", graph, check=False)

def work(milliseconds):
    end = time.thread_time() + milliseconds / 1000
    while time.thread_time() < end:
        pass

@numba.njit(cache=True)
def outer():
    return helper.inner()

@cb.algorithm("peo")
def unchanged(graph):
    work(5)
    return order(graph)

@cb.algorithm("peo")
def slowed(graph):
    work(outer())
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
cb.algorithm("peo", "renamed" if helper.NEW else "former")(lambda g: order(g)[helper.NEW :])

@cb.generator("chain")
def chain(n, rng):
    work(helper.inner.py_func())
    return nx.path_graph(n)
"""

HELPER = """
import numba

NEW = {}

@numba.njit(cache=True)
def inner():
    return 12 if NEW else 1
"""


@pytest.fixture(scope="module")
def gate(tmp_path_factory):
    """One run, from a subfolder, after a change that is only in a helper module."""
    repo = tmp_path_factory.mktemp("repo")
    commit(repo, {"bench/mine.py": PLUGIN, "bench/tools/helper.py": HELPER.format(False)})
    caches = tmp_path_factory.mktemp("caches")
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    here = {
        "cwd": repo / "bench",
        "env": environment | {"XDG_CACHE_HOME": str(caches)},
        "text": True,
    }
    # This leaves a cache of `outer` that Numba still trusts after the helper has changed.
    subprocess.run([sys.executable, "-c", "import mine; mine.outer()"], check=True, **here)
    write(repo, {"bench/tools/helper.py": HELPER.format(True), "bench/later.py": ""})
    git(repo, "add", "bench/later.py")
    before = contents(repo)
    arguments = "--base main --plugin mine.py --plugin later.py -g chain -n 30 --instances 1"
    arguments += " --threshold 100% --budget 200 --format json"
    arguments += " --accept generate/* --accept peo/wrong"
    result = subprocess.run(
        [*COMMAND, "regress", *arguments.split()], capture_output=True, check=False, **here
    )
    assert result.returncode == 1, result.stderr
    document = json.loads(result.stdout)
    cells = {cell["algorithm"]: cell for cell in document["cells"]}
    return document | {"cells": cells, "untouched": contents(repo) == before, "repo": repo}


class TestOneGate:
    def test_a_slowdown_in_a_helpers_kernel_is_caught_despite_a_stale_cache(self, gate):
        cell = gate["cells"]["peo/slowed"]
        assert (cell["verdict"], cell["regression"]) == ("slower", True)
        assert 2 < cell["low"] <= cell["ratio"] <= cell["high"]
        assert cell["pairs"] >= 4
        assert any("bench/tools/helper.py" in note for note in gate["notes"])

    @pytest.mark.parametrize("name", ["peo/slowed", "generate/chain"])
    def test_the_function_that_got_slower_is_named_by_its_place_in_the_repository(self, gate, name):
        first = gate["cells"][name]["hotspots"][0]
        line = PLUGIN.splitlines().index("def work(milliseconds):") + 1
        assert (first["function"], first["file"], first["line"]) == ("work", "bench/mine.py", line)
        assert first["new"] > first["base"] > 0

    def test_a_generator_is_gated_too_and_its_change_can_be_accepted(self, gate):
        cell = gate["cells"]["generate/chain"]
        assert (cell["verdict"], cell["accepted"], cell["regression"]) == ("slower", True, False)

    @pytest.mark.parametrize(("name", "status"), [("peo/wrong", "wrong"), ("peo/crashes", "error")])
    def test_the_command_under_a_broken_cell_shows_the_failure_again(self, gate, cli, name, status):
        *lines, command = gate["cells"][name]["repeat"].splitlines()
        assert lines[0].startswith("Counterexample with n = 1 ") == (status == "wrong")
        words = *shlex.split(command)[1:], "--processes", "1", "-o", "again.jsonl"
        folder = gate["repo"] / "bench"
        (folder / "again.jsonl").unlink(missing_ok=True)
        assert cli(*words, cwd=folder).returncode == 1
        rows = map(json.loads, (folder / "again.jsonl").read_text().splitlines()[1:])
        assert [row["status"] for row in rows if row["algorithm"] == name] == [status]

    def test_unchanged_code_is_the_same(self, gate):
        cell = gate["cells"]["peo/unchanged"]
        assert (cell["verdict"], cell["regression"]) == ("same", False)

    @pytest.mark.parametrize(("name", "status"), [("peo/wrong", "wrong"), ("peo/crashes", "error")])
    def test_what_was_right_and_now_fails_is_a_regression(self, gate, name, status):
        cell = gate["cells"][name]
        assert (cell["verdict"], cell["new_status"], cell["regression"]) == ("broken", status, True)

    def test_what_is_new_and_wrong_is_a_regression_and_shows_its_graph(self, gate):
        cell = gate["cells"]["peo/renamed"]
        assert (cell["verdict"], cell["base_status"], cell["regression"]) == (
            "broken",
            "absent",
            True,
        )
        assert "edges: none" in cell["repeat"]

    def test_what_was_wrong_is_no_regression(self, gate):
        cell = gate["cells"]["peo/fixed"]
        assert (cell["verdict"], cell["regression"]) == ("fixed", False)

    @pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells the peak of a call")
    def test_a_rise_in_memory_is_a_regression(self, gate):
        assert [name for name, cell in gate["cells"].items() if cell["more_memory"]] == [
            "peo/greedy"
        ]

    def test_what_only_one_side_has_is_listed(self, gate):
        assert gate["added"] == ["peo/added", "peo/renamed"]
        assert gate["removed"] == ["peo/former", "peo/removed"]
        assert "peo/added" not in gate["cells"]
        assert any("later.py" in text for text in gate["warnings"] + gate["notes"])

    def test_built_ins_that_both_sides_share_are_left_out(self, gate):
        assert "peo/mcs" not in gate["cells"]

    def test_no_byte_of_the_repository_changes(self, gate):
        assert gate["untouched"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--cores 4096", "--cores 4096 needs 4096 cores, but only"),
        ("--cores 1 --jobs 4096", "--cores 1 with --jobs 4096 needs 4096 cores"),
        ("--cores 2 --metric instructions", "does not depend on --cores"),
    ],
)
def test_cores_that_cannot_be_given_are_refused(refusal, flags, cause):
    assert cause in refusal("regress", "--base", "HEAD", *flags.split())


def test_a_bad_ref_is_named(refusal, tmp_path):
    commit(tmp_path, {"library.py": ""})
    assert "'mian' is no commit, branch or tag" in refusal("regress", "--base", "mian")


def test_a_folder_outside_git_is_named(refusal, tmp_path):
    alone = {"GIT_CEILING_DIRECTORIES": str(tmp_path.parent)}
    assert "needs a git repository" in refusal("regress", "--base", "main", env=alone)


def test_a_base_must_be_named(refusal):
    assert "--base GIT_REF or --base-python" in refusal("regress")
