"""Real gates on cores, programs, other environments and what cannot be compared."""

import json
import os
import shutil
import sys

import pytest
from repositories import commit, write

SMALL = ["-g", "tree", "-n", "30", "--instances", "1"]

PAUSING = """
import time
import chordalbench as cb
import library

@cb.algorithm("peo")
def mine(graph):
    time.sleep(library.PAUSE)
    return cb.solve("peo", graph)
"""

# It starts a thread for each core that it has, and they share a fixed wait.
THREADED = """
import os, threading, time
import chordalbench as cb

PARALLEL = True

@cb.algorithm("peo")
def mine(graph):
    cores = len(os.sched_getaffinity(0))
    assert os.environ["OMP_NUM_THREADS"] == os.environ["NUMBA_NUM_THREADS"] == os.environ["CORES"]
    count = min(cores, int(os.environ["CORES"])) if PARALLEL else 1
    with open(os.environ["LOG"], "a") as log:
        print(cores, file=log)
    threads = [threading.Thread(target=time.sleep, args=[0.1 / count]) for _ in range(count)]
    for step in threading.Thread.start, threading.Thread.join:
        for thread in threads:
            step(thread)
    return cb.solve("peo", graph)
"""

HEURISTIC = """
import chordalbench as cb

WASTEFUL = False

@cb.algorithm("coloring", exact=False)
def mine(graph):
    return list(range(graph.n)) if WASTEFUL else cb.solve("coloring", graph)
"""

LOOPING = """
import chordalbench as cb

def loop():
    for step in range(ROUNDS):
        step * step

@cb.algorithm("coloring", exact=False)
def mine(graph):
    loop()
    return list(range(graph.n))
"""

PROGRAM = """\
#include <stdio.h>
__attribute__((noinline)) long spin(long rounds) {
    volatile long sum = 0;
    for (long step = 0; step < rounds; step++) sum += step;
    return sum;
}
int main(void) {
    int n;
    if (scanf("%d", &n) != 1) return 1;
    spin(ROUNDS);
    for (int v = 1; v <= n; v++) printf("%d\\n", v);
}
"""

PROGRAM_SUITE = """
build = "cc -g -O1 -o colour src/colour.c"

[[program]]
problem = "coloring"
name = "c"
command = ["./colour"]
stdin = true
format = "pairs"
exact = false
"""


@pytest.fixture
def gate(launch):
    def run(*arguments, env=None):
        result = launch("regress", *SMALL, "--format=json", *arguments, env=env)
        assert result.returncode in (0, 1), result.stderr
        document = json.loads(result.stdout)
        assert result.returncode == document["regression"]
        return document

    return run


@pytest.mark.skipif(
    not hasattr(os, "sched_getaffinity") or len(os.sched_getaffinity(0)) < 2,
    reason="it needs two cores that a process can be pinned to",
)
@pytest.mark.parametrize(("cores", "verdict"), [(1, "same"), (2, "slower")])
def test_lost_parallelism_is_a_slowdown_on_two_cores_and_a_warning_on_one(
    gate, tmp_path, cores, verdict
):
    repo, log = tmp_path, tmp_path / "log"
    write(commit(repo, {"mine.py": THREADED}), {"mine.py": THREADED.replace("True", "False")})
    flags = "--plugin=mine.py", f"--cores={cores}", "--threshold=30%", "--budget=300"
    document = gate("--base=HEAD", *flags, env={"CORES": str(cores), "LOG": str(log)})
    assert [cell["verdict"] for cell in document["cells"]] == [verdict]
    assert any("Give --cores" in warning for warning in document["warnings"]) == (cores == 1)
    seen = log.read_text().split()  # the calls that warm up and profile are not pinned
    assert seen.count(str(cores)) > len(seen) / 2


def test_worse_answers_can_be_accepted_and_a_pattern_must_match(gate, refusal, tmp_path):
    write(
        commit(tmp_path, {"mine.py": HEURISTIC}), {"mine.py": HEURISTIC.replace("= False", "= 1")}
    )
    flags = "--base=HEAD", "--plugin=mine.py", "-acoloring/mine", "--budget=0"
    document = gate(*flags, "--accept=coloring", "-gk-tree", "--jobs=2", "--threshold=1000%")
    assert [cell["generator"] for cell in document["cells"]] == ["tree", "k-tree"]
    cell = document["cells"][0]
    assert (cell["verdict"], cell["accepted"], document["regression"]) == ("worse", True, False)
    line = refusal("regress", *SMALL, *flags, "--accept=colouring")
    assert "to accept 'colouring'; did you mean 'coloring'?" in line


@pytest.mark.skipif(not shutil.which("cc"), reason="it needs a C compiler")
@pytest.mark.parametrize("metric", ["time", "instructions"])
def test_only_a_count_can_name_the_function_of_a_program(gate, tmp_path, metric):
    if metric == "instructions" and not shutil.which("valgrind"):
        pytest.skip("it needs Valgrind")
    files = {"suite.toml": PROGRAM_SUITE, "src/colour.c": PROGRAM.replace("ROUNDS", "1000000")}
    write(commit(tmp_path, files), {"src/colour.c": PROGRAM.replace("ROUNDS", "30000000")})
    (cell,) = gate("suite.toml", "--base=HEAD", "-acoloring/c", f"--metric={metric}")["cells"]
    places = [(spot["function"], spot["file"]) for spot in cell["hotspots"]]
    assert cell["verdict"] == "slower"
    assert places == ([("spin", "src/colour.c")] if metric == "instructions" else [])
    assert all(spot["line"] in (2, 3) for spot in cell["hotspots"])  # its first with instructions
    assert ("cannot see inside a program" in cell["hotspots_note"]) == (metric == "time")


@pytest.mark.skipif(not shutil.which("valgrind"), reason="it needs Valgrind")
def test_a_count_that_has_grown_in_python_names_the_python_function(gate, tmp_path):
    commit(tmp_path, {"mine.py": LOOPING.replace("ROUNDS", "1000")})
    write(tmp_path, {"mine.py": LOOPING.replace("ROUNDS", "50000")})
    (cell,) = gate("--base=HEAD", "--plugin=mine.py", "--metric=instructions")["cells"]
    first = cell["hotspots"][0]
    assert (first["function"], first["file"], first["line"]) == ("loop", "mine.py", 4)
    assert "Callgrind cannot see" in cell["hotspots_note"]


def test_a_hang_is_a_regression_against_another_environment(launch, tmp_path):
    libraries = {"new/library.py": "PAUSE = 600", "old/library.py": "PAUSE = 0"}
    write(tmp_path, {"mine.py": PAUSING, "triangle.gr": "p tw 3 3\n1 2\n2 3\n1 3\n", **libraries})
    python = tmp_path / "python"
    python.write_text(f'#!/bin/sh\nPYTHONPATH="{tmp_path}/old" exec "{sys.executable}" "$@"\n')
    python.chmod(0o755)
    arguments = ["--plugin", "mine.py", "-a", "peo/mine", "--timeout", "5", "-o", "gate.md"]
    arguments += ["--base-python", "./python", "--graph", "triangle.gr", "--accept", "peo"]
    result = launch("regress", *arguments, env={"PYTHONPATH": str(tmp_path / "new")})
    assert result.returncode == 1, result.stderr
    assert "was ok, is now timeout" in result.stdout
    prose = [line for line in result.stdout.splitlines() if "chordalbench run" not in line]
    assert max(map(len, prose)) <= 80
    assert "| **timeout** |  |  | **❌ broken** |" in (tmp_path / "gate.md").read_text()


def test_a_gate_that_measures_no_code_of_the_repository_is_an_error(cli, tmp_path):
    commit(tmp_path, {"library.py": ""})
    result = cli("regress", "--base", "HEAD", "-a", "peo/mcs", *SMALL)
    assert result.returncode == 2
    assert "no code from this repository is measured" in result.stderr


def test_a_relative_search_path_means_the_same_for_both_versions(launch, tmp_path):
    write(tmp_path, {"shared.py": "FACTOR = 1"})
    plugin = PAUSING.replace("library.PAUSE", "library.PAUSE * __import__('shared').FACTOR")
    repo = commit(tmp_path / "repo", {"mine.py": plugin, "odd/library.py": "PAUSE = 0.002"})
    write(repo, {"odd/library.py": "PAUSE = 0.04"})
    path = os.pathsep.join(["..", "odd"])
    arguments = "--base=HEAD", "--plugin=mine.py", "--budget=0", *SMALL
    result = launch("regress", *arguments, cwd=repo, env={"PYTHONPATH": path})
    assert "1 slower" in result.stdout, result.stderr
