"""Sparse graphs from `contraction-minimal`, beside the same graphs from earlier releases."""

import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from statistics import median

import pytest
from repositories import lay_out_release
from stopwatch import milliseconds

LEAST_SPEEDUP = {"825964b": 2, "f743959": 0.95}  # by the commit of a release; 5% is noise
SHAPES = [  # n, measure, value, graphs in a turn
    (1000, "density", 0.01, 100),
    (10_000, "density", 0.01, 20),
    (1_000_000, "degree", 16, 1),
]
PAIRS, TURNS = 7, 4  # two processes with the same code can differ by 7%, so one pair is not enough
# Each line of input asks for some graphs. The answer is the CPU time, and their fingerprints.
SERVER = """
import sys, time, chordalbench as cb
print(cb.__file__, flush=True)
for line in sys.stdin:
    n, measure, value, first, count = line.split()
    target, seconds, fingerprints = {measure: float(value)}, 0, []
    for seed in range(int(first), int(first) + int(count)):
        start = time.process_time()
        graph = cb.generate("contraction-minimal", int(n), seed=seed, **target)
        seconds += time.process_time() - start
        fingerprints.append(graph.fingerprint())
        del graph
    print(seconds / int(count), *fingerprints, flush=True)
"""


@contextmanager
def versions(tmp_path):
    """Start the base and the installed version, each in its own process."""
    command = [sys.executable, "-P", "-c", SERVER]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with ExitStack() as stack:
        old, new = (
            stack.enter_context(subprocess.Popen(command, env=os.environ | extra, **pipes))
            for extra in ({"PYTHONPATH": str(tmp_path)}, {})
        )
        assert old.stdout.readline().startswith(str(tmp_path))
        assert not new.stdout.readline().startswith(str(tmp_path))
        yield old, new


def ask(version, *request):
    print(*request, file=version.stdin, flush=True)
    seconds, *fingerprints = version.stdout.readline().split()
    return float(seconds), fingerprints


def take_turns(old, new, *shape, count):
    """Yield both times and their ratio for each turn. Each version goes first equally often."""
    for turn in range(1 + TURNS):
        order = (old, new) if turn % 2 else (new, old)
        answers = {version: ask(version, *shape, turn * count, count) for version in order}
        (before, expected), (after, found) = answers[old], answers[new]
        assert found == expected
        if turn:  # the first compiles and tunes
            yield before, after, before / after


@pytest.mark.parametrize("base", LEAST_SPEEDUP)
def test_the_same_sparse_graphs_come_no_slower(base, tmp_path, table):
    lay_out_release(base, tmp_path)
    times, rows, speedups = {shape: [] for shape in SHAPES}, [], []
    for _ in range(PAIRS):
        with versions(tmp_path) as pair:
            for shape in SHAPES:
                times[shape] += take_turns(*pair, *shape[:3], count=shape[3])
    for (n, measure, value, _), turns in times.items():
        before, after, speedup = map(median, zip(*turns, strict=True))
        shown = (f"{milliseconds(seconds)} ms" for seconds in (before, after))
        rows.append([f"n = {n:,}, {measure} {value}", *shown, f"{speedup:.2f} ×"])
        speedups.append(speedup)
    header = ["shape", base, "now", "speed-up"]
    table("CPU time for a graph from `contraction-minimal`", header, rows)
    assert min(speedups) >= LEAST_SPEEDUP[base]
