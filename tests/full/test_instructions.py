"""A real count under Callgrind."""

import shutil
import subprocess

import pytest

import chordalbench as cb

PLUGIN = """
import functools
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

cb.algorithm("connectivity", name="spin")(spin)
cb.algorithm("connectivity", name="cached")(functools.cache(lambda graph: spin(graph, 20_000)))
cb.algorithm("connectivity", name="wrong")(lambda graph: 7)
for steps in "100000", "300000":
    cb.program("connectivity", f"c{steps}", ["./spin", steps], stdin=True)
"""

PROGRAM = r"""
#include <stdio.h>
#include <stdlib.h>
int main(int count, char **words) {
    long steps = atol(words[1]);
    __asm__ volatile("1: dec %0; jnz 1b" : "+r"(steps));  /* two instructions in each step */
    puts("1");
}
"""


@pytest.mark.skipif(not (shutil.which("valgrind") and shutil.which("cc")), reason="needs both")
def test_the_count_is_that_of_the_call_in_python_and_in_a_program(cli, tmp_path):
    (tmp_path / "plugin.py").write_text(PLUGIN)
    (tmp_path / "spin.c").write_text(PROGRAM)
    (tmp_path / "path.gr").write_text("p tw 4 3\n1 2\n2 3\n3 4\n")
    subprocess.run(["cc", "spin.c", "-o", "spin"], cwd=tmp_path, check=True)
    names = ["spin:steps=20000,20600", "cached", "threaded", "wrong", "c100000", "c300000"]
    chosen = [word for name in names for word in ("-a", f"connectivity/{name}")]
    options = ["--graph", "path.gr", "--no-shuffle", "--metric", "instructions", "-o", "run.jsonl"]
    result = cli("run", "--plugin", "plugin.py", *chosen, *options)
    assert result.returncode == 1, result.stdout + result.stderr
    rows = cb.load_results(tmp_path / "run.jsonl").set_index("algorithm")
    count = {name.partition("/")[2]: value for name, value in rows["instructions"].items()}
    assert rows.loc["connectivity/wrong", "status"] == "wrong"
    assert count["spin:steps=20600"] / count["spin:steps=20000"] == pytest.approx(1.03, abs=0.005)
    assert count["cached"] == pytest.approx(count["spin:steps=20000"], rel=0.02)
    assert count["threaded"] == pytest.approx(count["spin:steps=20000"], rel=0.1)
    assert count["c300000"] - count["c100000"] == pytest.approx(400_000, abs=200)
