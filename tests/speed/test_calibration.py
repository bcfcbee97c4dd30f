"""Workloads of known cost get their true time, CPU time and peak, idle and beside busy loops.

A figure may also be unknown, and a time that is marked as including load may be too high.
"""

import os
import shutil
import subprocess
import sys
from typing import NamedTuple

import pandas as pd
import pytest
from stopwatch import busy_loops

import chordalbench as cb

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or not shutil.which("cc"), reason="needs Linux and a C compiler"
)

WORK, BLOCK = 0.1, 2**26  # CPU seconds of each thread, and bytes of each workload
TOLERANCE = 0.1

# Each thread works until its own CPU clock says that it has done enough.
PROGRAM = f"""
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static void *work(void *bytes) {{
  struct timespec used;
  char *volatile block = malloc((size_t) bytes);
  memset(block, 1, (size_t) bytes);
  free(block);
  do clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
  while (used.tv_sec + used.tv_nsec / 1e9 < {WORK});
  return NULL;
}}

int main(int count, char **words) {{
  pthread_t helper;
  int has_helper = atoi(words[1]) == 2;
  if (has_helper) pthread_create(&helper, NULL, work, (void *) 1);
  work((void *) {BLOCK});
  if (has_helper) pthread_join(helper, NULL);
  puts("1");
}}
"""

JOB = f"""
import hashlib, time
import numpy as np

def work(size={BLOCK}):
    end = time.thread_time() + {WORK}
    np.ones(size, np.uint8)
    while time.thread_time() < end:
        hashlib.md5(bytes(2**17))  # without Python's lock
"""

PLUGIN = f"""
import functools, multiprocessing, pathlib, subprocess, threading, time
import chordalbench as cb
from calibration_job import work

PROGRAM = str(pathlib.Path(__file__).with_name("program"))

def workload(function):
    cb.algorithm("connectivity", name=function.__name__)(lambda graph: function() or 1)

@functools.cache
def kept_pool():
    return multiprocessing.get_context("fork").Pool(1)

@workload
def loop():
    work()

@workload
def sleep():
    time.sleep({WORK})

@workload
def threads():
    (helper := threading.Thread(target=work, args=(1,))).start()
    work()
    helper.join()

@workload
def pool():
    kept_pool().apply(work)

@workload
def child():
    subprocess.run([PROGRAM, "1"], check=True)

cb.program("connectivity", "program", [PROGRAM, "1"])
cb.program("connectivity", "threaded-program", [PROGRAM, "2"])
"""


class Truth(NamedTuple):
    description: str
    threads: int  # that work at the same time
    peak: int


TRUTHS = {
    "loop": Truth("a loop", 1, BLOCK),
    "sleep": Truth("a sleep", 0, 0),
    "threads": Truth("two threads", 2, BLOCK),
    "pool": Truth("a pool that is kept", 1, BLOCK),
    "child": Truth("a child process", 1, BLOCK),
    "program": Truth("a program", 1, BLOCK),
    "threaded-program": Truth("a program with two threads", 2, BLOCK),
}


@pytest.fixture
def measure(launch, tmp_path):
    (tmp_path / "program.c").write_text(PROGRAM)
    (tmp_path / "calibration_job.py").write_text(JOB)
    (tmp_path / "workloads.py").write_text(PLUGIN)
    subprocess.run(
        ["cc", "-O1", "-pthread", "program.c", "-o", "program"], cwd=tmp_path, check=True
    )

    def run(loops):
        chosen = [f"--algorithm=connectivity/{name}" for name in TRUTHS]
        suite = ["--plugin", "workloads.py", "-g", "tree", "-n", 10, "--instances", 1]
        with busy_loops(loops):
            result = launch("run", *suite, *chosen, "-o", f"{loops}.jsonl")
        assert result.returncode == 0, result.stdout + result.stderr
        return cb.load_results(tmp_path / f"{loops}.jsonl").set_index("algorithm")

    return run


def figures(row, truth, cores):
    """Yield each figure of a row with its truth, its scale, and whether load may be in it."""
    seconds = WORK * max(truth.threads / cores, 1)
    yield row.seconds * 1e3, seconds * 1e3, seconds * 1e3, row.concurrent
    yield (
        row.cpu_seconds * 1e3,
        WORK * truth.threads * 1e3,
        WORK * max(truth.threads, 1) * 1e3,
        False,
    )
    yield row.peak_bytes / 2**20, truth.peak / 2**20, BLOCK / 2**20, False


def test_each_figure_is_true_or_unknown_or_marked(measure, table):
    cores = len(os.sched_getaffinity(0))
    runs = {"idle": measure(0), "busy": measure(2 * cores)}
    lines, false = [], []
    for name, truth in TRUTHS.items():
        columns = [
            figures(rows.loc[f"connectivity/{name}"], truth, cores) for rows in runs.values()
        ]
        line = [truth.description]
        for figure in zip(*columns, strict=True):
            shown = [f"{figure[0][1]:.0f}"]
            for condition, (found, true, scale, has_load) in zip(runs, figure, strict=True):
                shown.append("?" if pd.isna(found) else f"{found:.0f}{'+' * bool(has_load)}")
                error = 0 if pd.isna(found) else (found - true) / scale
                if error < -TOLERANCE or (error > TOLERANCE and not has_load):
                    false.append((name, condition, found, true))
            line.append(" / ".join(shown))
        lines.append(line)
    title = (
        f"Calibration on {cores} cores: the truth / idle / beside {2 * cores} busy loops. "
        "+ is marked as including load, and ? is unknown."
    )
    table(title, ["workload", "time, ms", "CPU time, ms", "peak, MiB"], lines)
    assert not false
