"""A real count under Callgrind."""

import json
import os
import shutil
import subprocess
import sys

import pytest

import chordalbench as cb
from chordalbench.bench.worker.callgrind import under_callgrind

PLUGIN = """
import functools
import multiprocessing
import os
import threading
import chordalbench as cb

def spin(graph, steps: int = 0):
    total = 0
    for _ in range(steps):
        total ^= 1
    return 1

@cb.algorithm("connectivity")
def threaded(graph):
    thread = threading.Thread(target=spin, args=(graph, 20_000))
    thread.start()
    thread.join()
    return 1

@cb.algorithm("connectivity")
def forking(graph):
    spin(graph, 200_000)
    if not os.fork():
        spin(graph, 200_000)
        os._exit(0)
    os.wait()
    return 1

@cb.algorithm("connectivity")
def pooled(graph, pools=[]):
    if not pools:
        pools.append(multiprocessing.get_context("fork").Pool(1))
    return pools[0].apply(sum, [range(10**5)]) and 1

cb.algorithm("connectivity", name="spin")(spin)(spin)
cb.algorithm("connectivity", name="cached")(functools.cache(lambda graph: spin(graph, 20_000)))
cb.algorithm("connectivity", name="wrong")(lambda graph: 7)
for steps in "100000", "300000":
    cb.program("connectivity", f"c{steps}", ["./spin", steps], stdin=True)
for mode in "forks", "execs", "deep", "kills":
    cb.program("connectivity", mode, ["./spin", "3000000", mode], stdin=True)
cb.program("connectivity", "stripped", ["./stripped", "3000000", "forks"], stdin=True)
"""

PROGRAM = r"""
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>
void spin(long steps) {
    __asm__ volatile("1: dec %0; jnz 1b" : "+r"(steps));  /* two instructions in each step */
}
long descend(int depth) {
    volatile char frame[1 << 16];
    frame[0] = 1;
    return depth ? descend(depth - 1) + frame[0] : 0;
}
int main(int count, char **words) {
    char mode = count > 2 ? words[2][0] : 0;
    spin(atol(words[1]));
    for (int child = 0; mode == 'f' && child < 2; child++) {
        if (!fork()) spin(atol(words[1])), _exit(0);
        wait(0);
    }
    if (mode == 'e') execl(words[0], words[0], words[1], words[2][1] == 'x' ? "e" : "", NULL);
    if (mode == 'd') descend(500);
    if (mode == 'k') {
        int child = fork();
        if (!child) pause();
        kill(child, SIGKILL);
        wait(0);
    }
    puts("1");
}
"""


pytestmark = pytest.mark.skipif(
    not (shutil.which("valgrind") and shutil.which("cc")), reason="needs Valgrind and a C compiler"
)


def test_the_count_is_that_of_the_call_in_python_and_in_a_program(cli, tmp_path):
    (tmp_path / "plugin.py").write_text(PLUGIN)
    (tmp_path / "spin.c").write_text(PROGRAM)
    cb.write_graph(cb.Graph.from_edges(20, [(v, v + 1) for v in range(19)]), tmp_path / "path.gr")
    (tmp_path / ".valgrindrc").write_text("--leak-check=full\n")
    subprocess.run(["cc", "spin.c", "-o", "spin"], cwd=tmp_path, check=True)
    subprocess.run(["cc", "spin.c", "-static", "-s", "-o", "stripped"], cwd=tmp_path, check=True)
    names = ["spin:steps=20000,20600", "cached", "threaded", "wrong", "c100000", "c300000"]
    names += ["forking", "forks", "execs", "deep", "kills", "stripped", "pooled"]
    chosen = [word for name in names for word in ("-a", f"connectivity/{name}")]
    options = ["--graph", "path.gr", "--metric", "instructions", "-o", "run.jsonl"]
    result = cli("run", "--plugin", "plugin.py", *chosen, *options)
    assert result.returncode == 1, result.stdout + result.stderr
    rows = cb.load_results(tmp_path / "run.jsonl").set_index("algorithm")
    count = {name.partition("/")[2]: value for name, value in rows["instructions"].items()}
    assert rows.loc["connectivity/wrong", "status"] == "wrong"
    assert count["spin:steps=20600"] / count["spin:steps=20000"] == pytest.approx(1.03, abs=0.005)
    assert count["cached"] == pytest.approx(count["spin:steps=20000"], rel=0.02)
    assert count["threaded"] == pytest.approx(count["spin:steps=20000"], rel=0.1)
    assert count["c300000"] - count["c100000"] == pytest.approx(400_000, abs=200)
    assert count["forking"] == pytest.approx(20 * count["spin:steps=20000"], rel=0.05)
    start_up = count["c100000"] - 200_000
    assert count["forks"] == pytest.approx(18e6 + start_up, rel=0.002)
    assert count["execs"] == pytest.approx(18e6 + 3 * start_up, rel=0.002)
    assert count["deep"] == pytest.approx(6e6 + start_up, rel=0.005)
    for name, why in ("kills", "was killed"), ("stripped", "symbols"), ("pooled", "outlives"):
        assert why in rows.loc[f"connectivity/{name}", "message"]


def test_each_function_of_a_child_program_has_its_own_count_and_no_symbols_are_fetched(tmp_path):
    script = """
import json, subprocess
from chordalbench.bench.measure.instructions import counted_by_function
_, counts = counted_by_function(lambda: subprocess.run(["./spin", "50000", "forks"]))
print(json.dumps([[*key, count] for key, count in counts.items() if key.name == "spin"]))
"""
    (tmp_path / "spin.c").write_text(PROGRAM)
    subprocess.run(["cc", "-g", "spin.c", "-o", "spin"], cwd=tmp_path, check=True)
    (tmp_path / "debuginfod-find").write_text(f"#!/bin/sh\n: > '{tmp_path}/asked'; exit 1\n")
    (tmp_path / "debuginfod-find").chmod(0o755)
    (scratch := tmp_path / "100% scratch").mkdir()
    words, variables = under_callgrind(scratch)
    variables |= {"DEBUGINFOD_URLS": tmp_path.as_uri(), "PATH": f"{tmp_path}:{os.environ['PATH']}"}
    command = [*words, sys.executable, "-c", script]
    printed = subprocess.check_output(command, cwd=tmp_path, env=os.environ | variables, text=True)
    ((_, file, line, binary, count),) = json.loads(printed.splitlines()[-1])
    assert (file, binary) == (str(tmp_path / "spin.c"), str(tmp_path / "spin"))
    assert PROGRAM.splitlines()[line - 1].startswith("void spin(")
    assert count == pytest.approx(300_000, abs=50)
    assert not (tmp_path / "asked").exists()
