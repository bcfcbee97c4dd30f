"""Executables run under the same checks and limits as any plugin."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from processes import COMMAND, wait_until

import chordalbench as cb
from chordalbench.core.plugins.algorithms import ALGORITHMS

pytestmark = pytest.mark.xdist_group("programs")

SCRIPT = str(Path(__file__).parent / "fixtures" / "unruly_program.py")
SHELL_WORDS = ["$HOME; touch expanded", "*"]


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    folder = tmp_path_factory.mktemp("programs")
    (folder / "path.gr").write_text("p tw 3 2\n1 2\n2 3\n")
    suite = 'graphs = "path.gr"\nalgorithms = "connectivity/p-*"\n'
    suite += 'timeout = 3\nmemory_limit = "600M"\n'
    for mode in "behaves", "hangs", "hoards", "fails", "dies":
        command = json.dumps([sys.executable, "-S", SCRIPT, mode, *SHELL_WORDS, "--in={graph}"])
        suite += f'[[program]]\nproblem = "connectivity"\nname = "p-{mode}"\n'
        suite += f'format = "col"\ncommand = {command}\n'
    (folder / "suite.toml").write_text(suite)
    command = [*COMMAND, "run", "suite.toml", "-o", "run.jsonl"]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert result.returncode == 1, result.stderr
    return folder, cb.load_results(folder / "run.jsonl").set_index("algorithm")


@pytest.mark.parametrize(
    ("mode", "status", "message"),
    [
        ("behaves", "ok", ""),
        ("hangs", "timeout", "no answer within 3 s"),
        ("hoards", "memory", "over the memory limit of 600 MiB"),
        ("fails", "error", r"exited with status 1: out of \x1b[2Jluck"),
        ("dies", "error", "was killed by signal 9"),
    ],
)
def test_each_program_gets_its_status(outcome, mode, status, message):
    row = outcome[1].loc[f"connectivity/p-{mode}"]
    assert row.status == status, row.message
    assert message in row.message
    assert not row.self_reported


@pytest.mark.parametrize("mode", ["hangs", "hoards"])
def test_a_programs_children_die_with_it(outcome, mode):
    def is_gone():
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    pid = int((outcome[0] / f"{mode}.pid").read_text())
    wait_until(is_gone, seconds=30)


def test_no_shell_sees_the_arguments(outcome):
    assert (outcome[0] / "arguments.txt").read_text().splitlines() == SHELL_WORDS


@pytest.fixture
def registry(monkeypatch):
    cb.solve("peo", cb.Graph.from_edges(0, []))  # so that the built-ins outlast the copy
    monkeypatch.setattr(ALGORITHMS, "entries", dict(ALGORITHMS.entries))


def test_a_plugin_declares_a_program_that_solve_can_call(registry, tmp_path):
    command = [sys.executable, SCRIPT, "behaves"]
    cb.program("connectivity", "mine", command, format="col", folder=tmp_path)
    assert cb.solve("connectivity/mine", cb.Graph.from_edges(3, [(0, 1), (1, 2)])) == 1


def test_a_program_that_is_not_there_says_how_to_get_it(registry):
    cb.program("peo", "unbuilt", ["./solver"])
    assert ALGORITHMS["peo/unbuilt"].missing == f"build {Path(__file__).parent / 'solver'}"
    cb.program("peo", "absent", ["no-such-solver"])
    assert shutil.which("no-such-solver") is None
    with pytest.raises(cb.InputError, match="put no-such-solver on the PATH"):
        cb.solve("peo/absent", cb.Graph.from_edges(1, []))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"command": "./solver --fast"}, "must be a list of words"),
        ({"command": []}, "must be a list of words"),
        ({"command": ["./solver", 3]}, "must be a list of words"),
        ({"format": "xml"}, "unknown program format 'xml'"),
        ({"problem": "colouring"}, "did you mean 'coloring'"),
        ({"name": "mcs"}, "registered twice"),
        ({"exact": "no"}, "exact must be true or false"),
        ({"folder": 3}, "folder must be a path"),
    ],
)
def test_a_bad_declaration_is_named(registry, changes, message):
    with pytest.raises(cb.InputError, match=message):
        cb.program(**{"problem": "peo", "name": "mine", "command": ["./solver"]} | changes)
