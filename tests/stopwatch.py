"""Timing for the benchmarks in `speed/`. No other test may depend on a clock."""

import os
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from statistics import median

_BUSY_LOOP = """\
import os, sys
while os.getppid() == int(sys.argv[1]):
    sum(range(100_000))
"""


def timed(call):
    start = time.perf_counter()
    answer = call()
    return time.perf_counter() - start, answer


def medians(*calls, rounds):
    """Time the calls turn by turn."""
    return map(median, zip(*([timed(c)[0] for c in calls] for _ in range(rounds)), strict=True))


def breadth_first_search(graph):
    """Give a call of SciPy's search, which reads each row once: the floor of a linear algorithm."""
    from scipy.sparse.csgraph import breadth_first_order

    matrix = graph.to_scipy().astype(float)  # or the search would convert it
    start = (graph.indptr[1:] - graph.indptr[:-1]).argmax()
    return lambda: breadth_first_order(matrix, start, return_predecessors=False)


def milliseconds(seconds):
    """Write a time with three digits, for a table."""
    return f"{float(f'{seconds * 1e3:.3g}'):,g}"


@contextmanager
def busy_loops(count):
    """Keep so many other processes busy within a block."""
    with ExitStack() as stack:
        for _ in range(count):
            command = [sys.executable, "-c", _BUSY_LOOP, str(os.getpid())]
            stack.callback(stack.enter_context(subprocess.Popen(command)).kill)
        yield
