"""How often `run` names a winner among twins, and how often a rival with 30% more work loses.

    python tests/speed/winner_experiment.py idle
    python tests/speed/winner_experiment.py busy
    python tests/speed/winner_experiment.py quality

`idle` and `busy` each have 200 cells, from four runs of 50: two of a compiled search, and two of a
search in plain Python. The twins repeat their search 10 times, and the rival 13 times. A cell has
one instance, which is the least evidence that a user can ask for. The runs are held to one core,
which they share with three busy loops in the condition `busy`. Linux only.

`quality` has 20 runs of one randomised heuristic under four names, which should share a rank.

A run whose results are already in `--folder` is not repeated.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

sys.path.append(str(Path(__file__).parents[1]))

from stopwatch import busy_loops

GENERATORS = ("contraction-minimal", "growing-subtree", "connecting-nodes", "k-tree", "interval")
SIZES = {"compiled": range(200, 1200, 100), "python": range(40, 140, 10)}
RUNS_EACH = 2
BUSY_LOOPS = {"idle": 0, "busy": 3}
MOST_TWIN_WINNERS, LEAST_RIVAL_LOSSES = 0.05, 0.9
QUALITY_RUNS, LEAST_SHARED_RANKS = 20, 19

HEURISTIC = """\
import random
import chordalbench as cb

for name in "abcd":
    @cb.algorithm("min-fill", name=f"twin-{name}", exact=False)
    def shuffled(graph):
        return random.sample(range(graph.n), graph.n)
"""

PLUGIN = """\
import chordalbench as cb

def compiled(graph):
    return cb.solve("peo/mcs", graph, check=False)

def python(graph):
    weight, order = dict.fromkeys(graph, 0), []
    while weight:
        order.append(vertex := max(weight, key=weight.get))
        del weight[vertex]
        for neighbor in graph[vertex]:
            if neighbor in weight:
                weight[neighbor] += 1
    return order[::-1]

def add(search, name, repeats, **options):
    @cb.algorithm("peo", name=f"{search.__name__}-{name}", **options)
    def repeated(graph):
        for _ in range(repeats):
            order = search(graph)
        return order

for name, repeats in ("twin-a", 10), ("twin-b", 10), ("rival", 13):
    add(compiled, name, repeats)
    add(python, name, repeats, input="networkx")
"""


def chordalbench(*arguments):
    command = [sys.executable, "-m", "chordalbench", *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def measure(folder, condition):
    """Give the kind of search and the results file of each run."""
    (plugin := folder / "twins.py").write_text(PLUGIN)
    files = []
    with busy_loops(BUSY_LOOPS[condition]):
        for search, sizes in SIZES.items():
            for seed in range(RUNS_EACH):
                files.append((search, path := folder / f"{condition}-{search}-{seed}.jsonl"))
                if not path.exists():
                    chordalbench(
                        *("run", "--plugin", plugin, "-a", f"peo/{search}-*", "-o", path),
                        *(f"--generator={generator}" for generator in GENERATORS),
                        *("-n", ",".join(map(str, sizes)), "--instances", 1, "--seed", seed),
                    )
    return files


def cells(path, *names):
    """Give the cells of a report on these algorithms alone, with a column for each."""
    chosen = [f"--algorithm=peo/*-{name}" for name in names]
    report = chordalbench("report", path, *chosen, "--table", "timings", "--format", "json")
    timings = pd.DataFrame(json.loads(report)["timings"])
    timings["name"] = timings["algorithm"].str.partition("-")[2]
    return timings.pivot(index=["family", "n"], columns="name", values=["fastest", "seconds"])


def outcomes(search, path):
    twins, rivals = cells(path, "twin-a", "twin-b"), cells(path, "twin-a", "rival")
    return pd.DataFrame(
        {
            "search": search,
            "twin_wins": twins["fastest"].any(axis=1),
            "rival_loses": rivals["fastest", "twin-a"].astype(bool),
            "ratio": rivals["seconds", "rival"] / rivals["seconds", "twin-a"],
        }
    )


def times_are_ranked_well(folder, condition):
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [max(cores)])  # child processes inherit this
    files = measure(folder, condition)
    os.sched_setaffinity(0, cores)
    found = pd.concat([outcomes(*file) for file in files])
    for name, part in [*found.groupby("search"), ("all", found)]:
        print(
            f"{condition}, {name}: in {len(part)} cells, a twin won "
            f"{part['twin_wins'].sum()} and the rival lost {part['rival_loses'].sum()}; "
            f"its median ratio was {part['ratio'].median():.2f}"
        )
    twin_wins, rival_loses = found[["twin_wins", "rival_loses"]].mean()
    return twin_wins <= MOST_TWIN_WINNERS and rival_loses >= LEAST_RIVAL_LOSSES


def values_are_ranked_well(folder):
    (plugin := folder / "heuristic.py").write_text(HEURISTIC)
    shared = 0
    for run in range(QUALITY_RUNS):
        if not (path := folder / f"quality-{run}.jsonl").exists():
            chordalbench(
                *("run", "--plugin", plugin, "-a", "min-fill/twin-*", "-o", path),
                *("-g", "partial-k-tree:k=3", "-n", 100, "--instances", 3, "--seed", 3 * run),
            )
        report = chordalbench("report", path, "--table", "quality", "--format", "json")
        ranks = [row["rank"] for row in json.loads(report)["quality"]]
        shared += ranks == [1] * 4
    print(f"quality: the four twins shared a rank in {shared} of {QUALITY_RUNS} runs")
    return shared >= LEAST_SHARED_RANKS


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("condition", choices=[*BUSY_LOOPS, "quality"])
    parser.add_argument("--folder", type=Path, help="where to keep the results")
    options, start = parser.parse_args(), time.monotonic()
    with tempfile.TemporaryDirectory() as temporary:
        (folder := options.folder or Path(temporary)).mkdir(parents=True, exist_ok=True)
        if options.condition == "quality":
            is_met = values_are_ranked_well(folder)
        else:
            is_met = times_are_ranked_well(folder, options.condition)
    print(f"{time.monotonic() - start:.0f} s")
    return int(not is_met)


if __name__ == "__main__":
    sys.exit(main())
