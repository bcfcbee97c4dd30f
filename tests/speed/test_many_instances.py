"""What the harness costs for each row, beside a plain loop that measures and stores nothing."""

import time
from statistics import median

from stopwatch import timed

import chordalbench as cb
from chordalbench.bench.run.runner import Options, run_suite
from chordalbench.bench.suite.definition import load_suite
from chordalbench.bench.worker.handle import Watcher

ALGORITHMS = ("peo/mcs", "coloring/mcs", "max-clique/mcs")
INSTANCES, BLOCK = 10_000, 1000  # a block of rows is timed as one
MOST_FLOORS, MOST_GROWTH = 15, 1.25


class Laps(Watcher):
    def __init__(self):
        self.ends = []

    def count(self, done, total):
        if done and done % BLOCK == 0:
            self.ends.append(time.perf_counter())


def plain_loop():
    for seed in range(BLOCK):
        graph, name = cb.generate("k-tree", 50, seed=seed), ALGORITHMS[seed % len(ALGORITHMS)]
        cb.verify(name.partition("/")[0], graph, cb.solve(name, graph))


def test_a_further_row_costs_little_however_many_there_are(tmp_path, figure):
    keys = {"generators": "k-tree", "n": 50, "algorithms": ALGORITHMS, "calls": 1}
    suite, laps = load_suite(None, keys | {"instances": INSTANCES}, "run"), Laps()
    floors = [timed(plain_loop)[0] for _ in range(4)][1:]
    running, run = timed(lambda: run_suite(suite, Options(tmp_path / "run.jsonl"), laps))
    floors += [timed(plain_loop)[0] for _ in range(3)]
    reporting, _ = timed(lambda: str(cb.report(run.frame)))
    assert set(run.frame.status) == {"ok"}

    blocks = [end - start for start, end in zip(laps.ends, laps.ends[1:], strict=False)]
    ratio, growth = median(blocks) / median(floors), median(blocks[-10:]) / median(blocks[:10])
    figure(f"{running:.0f}, {reporting:.0f}", label="seconds to run and to report")
    figure(median(blocks) / BLOCK * 1e3, label="ms for a row")
    figure(ratio, f"at most {MOST_FLOORS}", "over a plain loop")
    figure(growth, f"at most {MOST_GROWTH}", "late rows over early ones")
    assert ratio <= MOST_FLOORS
    assert growth <= MOST_GROWTH
