"""The error rates of `regress` and `compare`, and whether planted steps are found in a history.

    python tests/speed/gate_experiment.py time [--busy]
    python tests/speed/gate_experiment.py instructions --at-once 3
    python tests/speed/gate_experiment.py compare
    python tests/speed/gate_experiment.py ranges

Each trial calls the command as a user does, in a repository with one search in three forms: plain
Python, a Numba kernel and a C++ program. The file `repeats.txt` says how often they repeat it, and
so plants an exact amount of work. With `--busy`, a busy loop runs on each core. With `--at-once`,
the trials are each other's load.

Trials are kept in a file as they end, so the command goes on after a stop. For a quick check by
time, `--trials 14` has ten unchanged cells and four slower ones, in all three forms.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd

sys.path.append(str(Path(__file__).parents[1]))

from repositories import commit, git, write
from stopwatch import busy_loops

PLUGIN = """\
from pathlib import Path
import numba, numpy as np
import chordalbench as cb

REPEATS = int(Path(__file__).with_name("repeats.txt").read_text())

def search(indptr, indices, weight, order, repeats):
    n = len(order)
    for _ in range(repeats):
        for v in range(n):
            weight[v] = 0
        for step in range(n):
            best = 0
            for v in range(n):
                if weight[v] > weight[best]:
                    best = v
            order[n - 1 - step], weight[best] = best, -n
            for entry in range(indptr[best], indptr[best + 1]):
                weight[indices[entry]] += 1
    return order

compiled = numba.njit(search, cache=True)

@cb.algorithm("peo")
def python(g):
    return search(g.indptr.tolist(), g.indices.tolist(), [0] * g.n, [0] * g.n, REPEATS)

@cb.algorithm("peo")
def kernel(g):
    return compiled(g.indptr, g.indices, np.empty(g.n, int), np.empty(g.n, int), 30 * REPEATS)
"""

PROGRAM = """\
#include <cstdio>
#include <vector>
int main() {
    int n, m, u, v;
    scanf("%d %d", &n, &m);
    std::vector<std::vector<int>> rows(n);
    while (scanf("%d %d", &u, &v) == 2) rows[u].push_back(v), rows[v].push_back(u);
    std::vector<int> order(n);
    for (int repeat = 0; repeat < 100 * REPEATS; repeat++) {
        std::vector<int> weight(n);
        for (int step = 0; step < n; step++) {
            int best = 0;
            for (v = 0; v < n; v++) if (weight[v] > weight[best]) best = v;
            order[n - 1 - step] = best, weight[best] = -n;
            for (int w : rows[best]) weight[w]++;
        }
    }
    for (int w : order) printf("%d ", w);
}
"""

SUITE = """\
plugins = ["searches.py"]
generators = ["contraction-minimal"]
n = 20
density = 0.3

[[program]]
problem = "peo"
name = "program"
command = ["./search"]
stdin = true
format = "pairs"
first_vertex = 0
"""

BUILD = "g++ -O1 -static -w -DREPEATS=$(cat repeats.txt) -o search search.cpp"
FORMS = "python", "kernel", "program"
GENERATORS = "contraction-minimal", "growing-subtree", "connecting-nodes", "pruned-tree", "interval"


def repository(folder, *repeats):
    """Make a commit for each number of repeats, and give their ids."""
    write(folder, {"searches.py": PLUGIN, "search.cpp": PROGRAM, "suite.toml": SUITE})
    for number, count in enumerate(repeats):
        commit(folder, {"repeats.txt": str(count), "number.txt": str(number)})
    subprocess.run(BUILD, shell=True, cwd=folder, check=True)
    return git(folder, "rev-list", "--reverse", "main").split()


def chordalbench(folder, *arguments):
    command = [sys.executable, "-m", "chordalbench", *map(str, arguments)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1) or not done.stdout:
        sys.exit(done.stderr)
    return done.stdout


def on_suite(folder, command, forms, *arguments):
    chosen = [f"--algorithm=peo/{form}" for form in forms]
    chosen += ["--build", BUILD] if "program" in forms else []
    text = chordalbench(folder, command, *arguments, "suite.toml", *chosen, "--format=json")
    return json.loads(text)


def changes(document):
    cells = document["cells"]
    found = Counter(cell["verdict"] for cell in cells)
    ratios = [cell["ratio"] for cell in cells]
    failed = sum(cell["regression"] for cell in cells)
    return {"cells": len(cells), "fail": failed, "undecided": found["inconclusive"]} | {
        "least": min(ratios),
        "most": max(ratios),
    }


def gate(folder, base, new, forms, *arguments):
    repository(folder, base)
    write(folder, {"repeats.txt": str(new)})
    return changes(on_suite(folder, "regress", forms, "--base=HEAD", *arguments))


def by_time():
    """A run is one cell of three instances."""
    for number in range(50):
        form = FORMS[number % 3]
        base = 100 if form == "program" else 10  # so that starting it is a small part of its time
        arguments = [form], "--threshold=5%", f"--seed={3 * number}"
        yield "unchanged", gate, base, base, *arguments
        if number % 5 < 2:
            yield "10% more", gate, base, base + base // 10, *arguments


def by_instructions():
    counting = "--metric=instructions", "--instances=1"
    yield "one cell", gate, 33, 33, ["kernel"], "--metric=instructions"
    families = [f"--generator={name}" for name in GENERATORS]
    for seed in range(7):
        yield "3% more", gate, 33, 34, FORMS, *counting, f"--seed={seed}"
    sizes = "-n" + ",".join(map(str, range(15, 45, 3)))
    for seed in range(20):  # 50 cells each
        form = [FORMS[seed % (3 if seed < 6 else 2)]]  # a program takes three times as long
        yield "unchanged", gate, 3, 3, form, *counting, f"--seed={seed}", sizes, *families


def two_runs(folder, base, new):
    repository(folder, base)
    for name, repeats in ("base", base), ("new", new):
        write(folder, {"repeats.txt": str(repeats)})
        chosen = "-apeo/python", "-apeo/kernel"
        chordalbench(folder, "run", "suite.toml", *chosen, "-o", f"{name}.jsonl")
    found = json.loads(chordalbench(folder, "compare", "base.jsonl", "new.jsonl", "--format=json"))
    return changes(found) | {"cells": 1, "fail": int(found["regression"])}


def by_compare():
    """A pair of runs counts as one cell, which fails if either algorithm or the generator does."""
    for number in range(20):
        yield "unchanged", two_runs, 10, 10
        if number % 4 == 0:
            yield "doubled", two_runs, 10, 20


def bisect(folder, base, new, *arguments):
    commits = repository(folder, *[base] * 41, *[new] * 24)
    found = on_suite(folder, "bisect", ["kernel"], f"{commits[0]}..main", *arguments)
    return {"right": found["commit"] == commits[41]}


def history(folder, *repeats):
    commits = repository(folder, *repeats)
    planted = {commits[at] for at in range(1, len(repeats)) if repeats[at] != repeats[at - 1]}
    found = on_suite(folder, "history", ["kernel"], f"{commits[0]}..main", "--store=kept")
    return {"right": {step["commit"] for step in found["steps"]} == planted}


def in_ranges():
    yield "bisect, 20% by time", bisect, 10, 12
    yield "history, two steps", history, *[10] * 4, *[13] * 4, *[10] * 4
    yield "history, flat", history, *[10] * 12
    yield "bisect, 3% by instructions", bisect, 33, 34, "--metric=instructions", "--instances=1"


EXPERIMENTS = {
    "time": by_time,
    "instructions": by_instructions,
    "compare": by_compare,
    "ranges": in_ranges,
}
TOTALS = dict.fromkeys(("cells", "fail", "undecided", "right"), "sum")
TOTALS |= {"least": "min", "most": "max", "seconds": ["median", "max"]}


def run_trial(planned):
    kind, trial, *arguments = planned
    with tempfile.TemporaryDirectory() as folder:
        start, found = time.monotonic(), trial(Path(folder), *arguments)
    return found | {"kind": kind, "seconds": time.monotonic() - start}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("experiment", choices=EXPERIMENTS)
    parser.add_argument("--busy", action="store_true")
    parser.add_argument("--at-once", type=int, default=1, metavar="TRIALS")
    parser.add_argument("--trials", type=int, metavar="N", help="run only the first N")
    kept = Path(".benchmarks")
    parser.add_argument("--folder", type=Path, default=kept, help="where to keep the trials")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    load = "-busy" if options.busy or options.at_once > 1 else ""
    file = options.folder / f"gate-{options.experiment}{load}.jsonl"
    with file.open("a+") as journal, busy_loops(os.cpu_count() if options.busy else 0):
        journal.seek(0)
        left = list(EXPERIMENTS[options.experiment]())[len(journal.readlines()) : options.trials]
        for found in ThreadPoolExecutor(options.at_once).map(run_trial, left):
            print(json.dumps(found), file=journal, flush=True)
    trials = pd.read_json(file, lines=True)
    totals = {name: how for name, how in TOTALS.items() if name in trials}
    print(trials.groupby("kind").agg(totals).round(4).to_string())


if __name__ == "__main__":
    main()
